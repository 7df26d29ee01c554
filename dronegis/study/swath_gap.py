"""The formulas of Campbell et al. (2017) beside a simulated run, and the reasons why they differ."""

import math
from dataclasses import dataclass

import numpy as np
import shapely

from dronegis.dispatch.registry import policy_class
from dronegis.dispatch.trucks.swath import best_width_km, covered_km2
from dronegis.errors import InputError
from dronegis.flight.airframe import Airframe
from dronegis.results.figures.pricing import costs
from dronegis.results.run import Run
from dronegis.theory import swath as theory

GRID_CIRCUITY = 4 / math.pi
"""Distance at right angles over straight distance, as a mean over all directions."""


@dataclass(frozen=True)
class Figures:
    """Totals for the delivered parcels.

    Attributes:
        between_stops_km: The distance driven from one stop to the next.
        linehaul_km: The distance driven from the depot to each tour's first stop, and back from its last.
        drone_km: The distance flown.
        flown_share: The share of the parcels that drones deliver.
        makespan_min: The minutes until the last truck is back.
        cost: The total cost, in the scenario's currency.
    """

    between_stops_km: float
    linehaul_km: float
    drone_km: float
    flown_share: float
    makespan_min: float
    cost: float


@dataclass(frozen=True)
class SwathGap:
    """The prediction of the formulas, the simulated result, and the effects that the formulas leave out.

    Attributes:
        formula: The totals that the formulas predict.
        simulated: The totals of the run.
        density_per_km2: Delivered parcels per square kilometre.
        width_km: The width of the strips (swaths) along which the trucks drive.
        drone_ratio: Drone deliveries per truck delivery, as given to the formulas.
        circuity: Road distance divided by straight distance, between stops.
        truck_wait_min: The total time for which trucks waited.
        handling_min: The drivers' total time for launches and recoveries.
        drone_hover_min: The total time for which drones waited in the air.
        flight_km: The length of one flight according to the formulas.
        range_km: How far a drone can fly with no load and no hovering.
        too_heavy_share: The share of the parcels that are too heavy for a drone.
    """

    formula: Figures
    simulated: Figures
    density_per_km2: float
    width_km: float
    drone_ratio: float
    circuity: float
    truck_wait_min: float
    handling_min: float
    drone_hover_min: float
    flight_km: float
    range_km: float
    too_heavy_share: float

    def __str__(self) -> str:
        formula, simulated = self.formula, self.simulated
        rows = [
            ("Truck km between stops", formula.between_stops_km, simulated.between_stops_km),
            ("Truck km from and to depot", formula.linehaul_km, simulated.linehaul_km),
            ("Drone km", formula.drone_km, simulated.drone_km),
            ("Time to finish (min)", formula.makespan_min, simulated.makespan_min),
            ("Cost", formula.cost, simulated.cost),
        ]
        lines = [
            f"Comparison with the swath formula: {self.density_per_km2:,.3g} parcels per km2, "
            f"strips {self.width_km:,.2f} km wide, drone ratio {self.drone_ratio:g}",
            "",
            f"  {'':<26} {'Formula':>10} {'Simulated':>10} {'Gap':>6}",
            *(f"  {name:<26} {a:>10,.1f} {b:>10,.1f} {b / a - 1:>+6.0%}" for name, a, b in rows if a),
            "",
            f"  Circuity  drives are {self.circuity:.2f} times as long as straight lines; a fine grid gives "
            f"{GRID_CIRCUITY:.2f}",
        ]
        if self.drone_ratio:
            lines += [
                f"  Waiting   drivers wait {self.truck_wait_min:,.0f} min and handle drones for "
                f"{self.handling_min:,.0f} min, and drones hover for {self.drone_hover_min:,.0f} min; "
                "the formula ignores these",
                f"  Range     the formula's flight is {self.flight_km:,.2f} km, and an empty drone can fly "
                f"{self.range_km:,.1f} km",
                f"  Flown     {simulated.flown_share:.0%} of parcels, against the formula's "
                f"{formula.flown_share:.0%}; {self.too_heavy_share:.0%} are too heavy for a drone",
            ]
        return "\n".join(lines)


def formula_beside(run: Run) -> SwathGap | None:
    """Compare a run of trucks, with or without drones, with the swath formulas of Campbell et al. (2017).

    The formulas are given the run's density over the convex hull of its delivered parcels, its number of tours
    and its mean driving speed. Their result is priced in the same way as the run.

    Args:
        run: A finished run of a policy that plans the trucks, such as `truck-only`, `swath` or `tandem`.

    Returns:
        The comparison, which `print` shows as a table. None if the parcels or the drives cover no area.
    """
    scenario, summary, trucks = run.scenario, run.summary, run.scenario.trucks
    orders = run.orders[run.orders.status == "delivered"]
    if len(orders) < 3 or not summary["truck_km"]:
        return None
    area_km2 = covered_km2(run.projection.to_xy(orders[["lon", "lat"]].to_numpy()))
    driving = _driving(run)
    if not (area_km2 > 1e-6 and driving.straight_km):
        return None

    frame, density, options = Airframe.of(scenario.drones), len(orders) / area_km2, scenario.dispatch.options
    drones = trucks.drones_per_truck if _launches_drones(run) else 0
    ratio = float(options.get("drone_ratio", drones))
    width_km = float(options.get("width_km") or best_width_km(density, ratio, scenario.costs, trucks, frame))
    linehaul_km = driving.tours * theory.Region(area=area_km2 / driving.depots).linehaul_length
    activity = run.legs.activity[run.legs.kind == "truck"]
    launches, recoveries = (activity == "launch").sum(), (activity == "recover").sum()
    handling_s = launches * trucks.launch_s + recoveries * trucks.recovery_s
    level_wh = frame.usable_wh - frame.delivery_wh(0)
    return SwathGap(
        formula=_predicted(run, driving, density, width_km, ratio, linehaul_km),
        simulated=Figures(
            driving.between_stops_km,
            summary["truck_km"] - driving.between_stops_km,
            summary["drone_km"],
            summary["delivered_by_drone"] / len(orders),
            summary["makespan_min"],
            summary["cost"],
        ),
        density_per_km2=density,
        width_km=width_km,
        drone_ratio=ratio,
        circuity=driving.between_stops_km / driving.straight_km,
        truck_wait_min=summary["truck_wait_min"],
        handling_min=float(handling_s) / 60,
        drone_hover_min=summary["drone_hover_min"],
        flight_km=theory.flight_length(density, width_km, ratio),
        range_km=frame.cruise_range_m(max(level_wh, 0)) / 1000,
        too_heavy_share=float((orders.weight_kg > frame.payload_kg).mean()),
    )


def _launches_drones(run: Run) -> bool:
    try:
        return policy_class(run.scenario.dispatch.policy).launches_drones is not False
    except InputError:  # a user's policy that cannot be imported here, as in a run saved elsewhere
        return bool(run.summary["delivered_by_drone"])


@dataclass(frozen=True)
class _Driving:
    between_stops_km: float
    straight_km: float
    """The same drives as straight lines."""
    min_per_km: float
    tours: int
    depots: int


def _driving(run: Run) -> _Driving:
    drives = run.legs[run.legs.activity == "drive"]
    starts, ends = (
        run.projection.to_xy(shapely.get_coordinates(shapely.get_point(drives.geometry.to_numpy(), end)))
        for end in (0, -1)
    )
    _, first_drives, truck = np.unique(drives.vehicle_id.astype(str), return_index=True, return_inverse=True)
    homes = starts[first_drives]
    leaving, returning = (np.hypot(*(xy - homes[truck]).T) < 0.01 for xy in (starts, ends))
    between = ~leaving & ~returning
    return _Driving(
        between_stops_km=float(drives.km[between].sum()),
        straight_km=float(np.hypot(*(ends - starts)[between].T).sum()) / 1000,
        min_per_km=float((drives.end_min - drives.start_min).sum() / drives.km.sum()),
        tours=int(leaving.sum()),
        depots=len(np.unique(homes.round(), axis=0)),
    )


def _predicted(
    run: Run, driving: _Driving, density: float, width_km: float, ratio: float, linehaul_km: float
) -> Figures:
    trucks, parcels, frame = run.scenario.trucks, run.summary["delivered"], Airframe.of(run.scenario.drones)
    between_stops_km = parcels * theory.truck_distance(density, width_km, ratio)
    truck_km, drone_km = (
        between_stops_km + linehaul_km,
        parcels * theory.drone_distance(density, width_km, ratio),
    )
    truck_stops = parcels / (ratio + 1)
    work_min = (
        truck_km * driving.min_per_km
        + truck_stops * (trucks.parking_min + trucks.stop_min)
        + driving.tours * trucks.load_min
    )
    hover_wh = (parcels - truck_stops) * frame.drop_off_wh(0)
    usage = {
        "makespan_min": work_min / trucks.count,
        "truck_km": truck_km,
        "drone_km": drone_km,
        "delivered_by_truck": truck_stops,
        "delivered_by_drone": parcels - truck_stops,
        "drone_energy_kwh": (frame.cruise_wh(1000 * drone_km) + hover_wh) / 1000,
        "energy_kwh": truck_km * trucks.kwh_per_km + (frame.cruise_wh(1000 * drone_km) + hover_wh) / 1000,
    }
    cost = costs(run.scenario, run.summary | usage)["cost"]
    return Figures(between_stops_km, linehaul_km, drone_km, ratio / (ratio + 1), usage["makespan_min"], cost)

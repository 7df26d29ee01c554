"""Rodrigues et al. (2021), on measured flights: the energy of a calibrated drone, predicted and simulated."""

import math
from collections.abc import Mapping
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from dronegis.api import simulate
from dronegis.calibration import calibrate
from dronegis.calibration.drone_table import Keys, predicted_wh
from dronegis.calibration.flights import CONDITION_NAMES
from dronegis.errors import InputError
from dronegis.palette import COLOURS
from dronegis.reproduce.findings import Claim, Findings, Options, check_limit
from dronegis.scenario import Scenario
from dronegis.viz.charts import new_figure
from dronegis.viz.report import Chart, Section, Table

FILE = "matrice-100.csv"

_MAX_ERROR = 0.04
_MAX_BIAS = 0.015
_MAX_SIMULATION_GAP = 0.001
_AMPLE_BATTERY_WH = 1e5
"""The flights do not give the battery, and it must not be what limits a simulated delivery."""
_EARTH_RADIUS_M = 6_371_000
_METHOD = (
    "The fit is that of `dronegis calibrate` with no options, so the drone's mass is fitted too. A prediction uses "
    "only the payload, the speed, the height and the distance.",
    "An error is the predicted energy divided by the measured one, minus 1. The bias is the mean error. "
    "Outliers count in both.",
    "Each flight is simulated as the outward flight of one delivery in calm air: one take-off, one straight leg of the "
    "whole distance and one landing. The measured flights are triangles, so the fitted drone includes their turns.",
    "The default drone flies with each flight's payload, speed and height, and keeps all its other keys.",
)


def run(options: Options) -> Findings:
    """Calibrate a drone on the measured flights, simulate each of them, and judge our targets."""
    calibration = calibrate(_file(options.data))
    flights = calibration.flights.rename(columns={"predicted_wh": "cross_validated_wh"})
    flights["default_drone_wh"] = predicted_wh({}, flights)
    flights["fitted_wh"] = predicted_wh(calibration.drones, flights)
    simulated = [simulate_flight(calibration.drones, row) for _, row in flights[CONDITION_NAMES].iterrows()]
    flights[["simulated_wh", "violations"]] = simulated
    keys = pd.DataFrame(
        [(key, str(value), calibration.sources[key]) for key, value in calibration.drones.items()],
        columns=["key", "value", "source"],
    )
    return Findings(
        title="Rodrigues et al. (2021): the energy of measured flights",
        claims=judge(flights),
        sections=[
            Section(
                "Energy",
                [
                    Chart(
                        "energy",
                        "Each flight's energy. A correct prediction lies on the line.",
                        _chart(flights),
                    ),
                    Table("drone", "The [drones] table that is fitted to all flights.", keys),
                    Table("flights", "Every flight.", flights, folded=True),
                ],
            )
        ],
        assumptions=[
            f"{calibration.report.title}. The cross-validation has {flights['fold'].nunique()} folds, and holds out "
            f"one {calibration.held_out_by} as a whole.",
            *_METHOD,
        ],
    )


def judge(flights: pd.DataFrame) -> list[Claim]:
    """Judge our targets for the cross-validated error, its bias, and the energy in the simulation."""
    errors, default_errors = flights["error"], flights["default_drone_wh"] / flights["energy_wh"] - 1
    gap = (flights["simulated_wh"] / flights["fitted_wh"] - 1).abs().max()
    sound = flights["violations"] == 0
    return [
        Claim.own_target(
            f"Cross-validated, the energy of a flight is predicted within {_MAX_ERROR:.0%} on average",
            f"{flights['energy_wh'].mean():.1f} Wh measured on average",
            f"{errors.abs().mean():.1%} mean absolute error; the default drone has {default_errors.abs().mean():.1%}",
            check_limit(bool(errors.abs().mean() <= _MAX_ERROR)),
        ),
        Claim.own_target(
            f"The bias of those predictions is under {_MAX_BIAS:.1%}",
            "not in the paper",
            f"{errors.mean():+z.1%}; the default drone has {default_errors.mean():+z.1%}",
            check_limit(bool(abs(errors.mean()) < _MAX_BIAS)),
        ),
        Claim.own_target(
            f"A simulated flight of the fitted drone uses the predicted energy, within {_MAX_SIMULATION_GAP:.1%}",
            "not in the paper",
            f"at most {gap:.4%} apart, over {len(flights):,} flights",
            check_limit(bool(gap <= _MAX_SIMULATION_GAP)),
        ),
        Claim.own_target(
            "Every run passes the audit",
            "not in the paper",
            f"{sound.sum():,} of {len(flights):,}",
            check_limit(bool(sound.all())),
        ),
    ]


def simulate_flight(drones: Keys, flight: Mapping[str, float]) -> tuple[float, int]:
    """Simulate one delivery. Returns the Wh of the flight to the customer, and the number of audit violations."""
    customer_lon = math.degrees(flight["distance_m"] / _EARTH_RADIUS_M)
    scenario = Scenario.from_dict(
        {
            "area": {
                "square_km": 3 * flight["distance_m"] / 1000,
                "square_centre": [0, 0],
                "earth_radius_m": _EARTH_RADIUS_M,
            },
            "depots": {"sites": [{"lon": 0, "lat": 0}]},
            "demand": {
                "listed": [{"id": "1", "lon": customer_lon, "lat": 0, "weight_kg": flight["payload_kg"]}]
            },
            "drones": {
                **drones,
                "count": 1,
                "battery_wh": _AMPLE_BATTERY_WH,
                "speed_kmh": flight["speed_kmh"],
                "altitude_m": flight["altitude_m"],
            },
            "trucks": {"count": 0},
        }
    )
    result = simulate(scenario)
    legs = result.legs[result.legs["end_min"] <= result.orders["delivered_min"].iloc[0]]
    return float((legs["battery_start_wh"] - legs["battery_end_wh"]).sum()), len(result.audit())


def _file(data: Path | None) -> Path:
    for folder in (data / "flights", data) if data else ():
        if (folder / FILE).is_file():
            return folder / FILE
    raise InputError(
        f"measured-flights needs --data DIR, a folder with {FILE}, as docs/background/validation.md describes"
    )


def _chart(flights: pd.DataFrame) -> Figure:
    figure, grid = new_figure()
    axes, measured_wh = grid[0, 0], flights["energy_wh"]
    axes.axline((0, 0), slope=1, color=COLOURS["muted"], linewidth=1)
    axes.plot(
        measured_wh, flights["cross_validated_wh"], "o", markersize=4, label="Calibrated, cross-validated"
    )
    axes.plot(measured_wh, flights["default_drone_wh"], "s", markersize=4, label="Default drone")
    axes.set(xlabel="Measured energy (Wh)", ylabel="Predicted energy (Wh)", xlim=(0, None), ylim=(0, None))
    axes.legend(frameon=False)
    return figure

"""No flight is above the cap on the ground risk class, or is given a lower class than the people under it require."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from dronegis.arrays import Floats, Ints
from dronegis.errors import InputError
from dronegis.geo.ground_risk.density import CELLS_PER_SIDE
from dronegis.geo.ground_risk.sora import buffer_m, class_name, missing_keys, risk_classes
from dronegis.results.audit.evidence import SLACK_MIN, Evidence, Fault, figure_faults, leg_faults


def ground_risk(evidence: Evidence) -> Iterator[Fault]:
    """Compare each `fly` leg with the saved population, with its row of `flights`, and with the cap."""
    run, cap = evidence.run, evidence.scenario.airspace.max_ground_risk_class
    if run.population is None or run.flights is None or missing_keys(evidence.scenario.drones):
        if cap is not None or evidence.summary.get("ground_risk_class") is not None:
            raise InputError("the run cannot be audited, since it lacks the inputs of its ground risk class")
        return
    yield from figure_faults(
        evidence, {"ground_risk_class": run.flights["ground_risk_class"].max()}, "the flights give"
    )
    legs = evidence.legs[(evidence.legs["activity"] == "fly") & (evidence.legs["metres"] > 0)]
    if legs.empty:
        return
    legs = legs.assign(least=_least_classes(evidence, legs, evidence.in_metres(run.population)))
    legs = _with_stated_classes(legs, run.flights)
    yield from leg_faults(legs, legs["stated"].notna(), "starts a flight that the table of flights lacks")
    yield from leg_faults(
        legs.assign(name=legs["least"].map(class_name)),
        ~(legs["stated"] < legs["least"]),
        "starts a flight that is listed as class {stated:.0f}, but the people under it make it {name} or worse",
    )
    if cap is not None:
        classes = np.fmax(legs["least"], legs["stated"])
        yield from leg_faults(
            legs.assign(name=[class_name(each) for each in classes]),
            classes <= cap,
            f"starts a flight that is {{name}}, above the cap of class {cap}",
        )


def _least_classes(evidence: Evidence, legs: pd.DataFrame, squares: pd.DataFrame) -> Ints:
    """The highest class among the cells that the buffer of each leg touches, or 0 if there is none."""
    classes = np.zeros(len(legs), dtype=np.int64)
    if squares.empty:
        return classes
    centres_xy, cell_m, per_km2 = _cells_of(squares)
    cell_classes = risk_classes(evidence.scenario.drones, per_km2)
    reach_m = buffer_m(evidence.scenario) + cell_m / 2
    points_xy, leg_of = shapely.get_coordinates(
        shapely.segmentize(legs["shape"].to_numpy(), cell_m / 2), return_index=True
    )
    for risk_class in np.unique(cell_classes)[::-1]:
        is_open = classes[leg_of] == 0
        cells = KDTree(centres_xy[cell_classes == risk_class])
        distance_m, _ = cells.query(points_xy[is_open], distance_upper_bound=reach_m)
        classes[leg_of[is_open][np.isfinite(distance_m)]] = risk_class
    return classes


def _cells_of(squares: pd.DataFrame) -> tuple[Floats, float, Floats]:
    """The centres of the cells of all squares, the side of a cell in metres, and the cells' people per km²."""
    try:
        per_km2 = np.array([str(text).split() for text in squares["cell_people_per_km2"]], dtype=float)
        per_km2 = per_km2.reshape(len(squares) * CELLS_PER_SIDE**2)
    except ValueError:
        raise InputError(
            "the run cannot be audited, since its column cell_people_per_km2 is damaged"
        ) from None
    shapes = squares["shape"].to_numpy()
    cell_m = float(np.sqrt(np.median(shapely.area(shapes)))) / CELLS_PER_SIDE
    steps_m = cell_m * (np.arange(CELLS_PER_SIDE) - CELLS_PER_SIDE // 2)
    offsets_xy = np.stack(np.meshgrid(steps_m, steps_m), axis=-1).reshape(-1, 2)
    centres_xy = shapely.get_coordinates(shapely.centroid(shapes))[:, None] + offsets_xy
    return centres_xy.reshape(-1, 2), cell_m, per_km2


def _with_stated_classes(legs: pd.DataFrame, flights: pd.DataFrame) -> pd.DataFrame:
    """Add the column `stated`: the class of the flight that each leg is part of, or NaN if there is none."""
    types = {"vehicle_id": str, "start_min": float}
    flights = flights[["vehicle_id", "start_min", "end_min", "ground_risk_class"]].astype(types)
    legs = pd.merge_asof(
        legs.astype(types).sort_values("start_min"),
        flights.sort_values("start_min"),
        on="start_min",
        by="vehicle_id",
        suffixes=("", "_of_flight"),
    )
    is_part = legs["end_min"] <= legs["end_min_of_flight"] + SLACK_MIN
    return legs.assign(stated=legs["ground_risk_class"].where(is_part))

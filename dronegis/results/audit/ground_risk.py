"""No flight is above the cap on the ground risk class, or is given a lower class than the people under it require."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import shapely

from dronegis.arrays import Ints
from dronegis.errors import InputError
from dronegis.geo.ground_risk.sora import buffer_m, class_name, missing_keys, risk_classes
from dronegis.results.audit.evidence import SLACK_M, SLACK_MIN, Evidence, Fault, figure_faults, leg_faults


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
    legs = evidence.legs[evidence.legs["activity"] == "fly"]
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
    """The highest class among the squares whose centres are in the buffer of each leg, or 0 if there is none.

    The run's own classes use finer cells than the saved squares, so they can be higher, but never lower.
    """
    drones, reach_m = evidence.scenario.drones, max(buffer_m(evidence.scenario) - SLACK_M, 0)
    centres = shapely.STRtree(shapely.centroid(squares["shape"].to_numpy()))
    leg, square = centres.query(legs["shape"].to_numpy(), "dwithin", reach_m)
    classes = np.zeros(len(legs), dtype=np.int64)
    np.maximum.at(classes, leg, risk_classes(drones, squares["people_per_km2"].to_numpy(dtype=float))[square])
    return classes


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

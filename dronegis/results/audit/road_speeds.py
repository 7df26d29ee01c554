"""The speeds that the scenario gives trucks and feeder vans, by the hour and by the class of road."""

import numpy as np
import pandas as pd

from dronegis.arrays import Floats
from dronegis.results.audit.evidence import Evidence
from dronegis.scenario import Scenario, Trucks
from dronegis.scenario.feeder_vans import with_feeder_vans

_SAME_SPEED_AS = {
    "road": "unclassified",
    "living_street": "service",
    "pedestrian": "service",
    **dict.fromkeys(("track", "footway", "bridleway", "dismount"), "path"),
}


def usual_minutes(scenario: Scenario, legs: pd.DataFrame) -> Floats:
    """How long each drive would have taken at a speed factor of 1: its minutes, each weighted by its hour's factor."""
    factors = np.array(scenario.trucks.speed_by_hour)
    if not len(factors):
        return legs["minutes"].to_numpy(dtype=float)
    by_hour = np.append(0.0, factors.cumsum())
    days, hours = np.divmod(
        legs[["start_min", "end_min"]].to_numpy(float) / 60 + scenario.demand.start_hour, 24
    )
    since_midnight = days * by_hour[-1] + np.interp(hours, np.arange(25), by_hour)
    return np.asarray(60 * (since_midnight[:, 1] - since_midnight[:, 0]))


def top_speeds_kmh(evidence: Evidence, legs: pd.DataFrame) -> Floats:
    """The highest mean speed that each leg could have, if it is a drive."""
    scenario, minutes = evidence.scenario, legs["minutes"].to_numpy(dtype=float)
    fastest = max(scenario.trucks.speed_by_hour, default=1.0)
    # A drive is cut off by its mean speed, which may be that of a later hour.
    is_whole = (minutes > 0) & ~legs["cut_off"].to_numpy(dtype=bool)
    factors = np.divide(
        usual_minutes(scenario, legs), minutes, out=np.full(len(legs), fastest), where=is_whole
    )
    van_kmh = with_feeder_vans(scenario).trucks.speed_kmh
    return np.asarray(factors * np.where(legs["kind"] == "feeder", van_kmh, scenario.trucks.speed_kmh))


def street_speeds_kmh(vehicle: Trucks, streets: pd.DataFrame, is_rural: bool) -> Floats:
    """The speed of a vehicle on each row of the `streets` layer, at a speed factor of 1."""
    classes = streets["highway"].astype(str).str.removesuffix("_link").replace(_SAME_SPEED_AS)
    limit_kmh = streets["speed_kmh"].to_numpy(dtype=float)
    speed_kmh = limit_kmh * vehicle.share_of_speed_limit
    for name, typical_kmh in vehicle.class_speeds_on_kmh(is_rural).items():
        speed_kmh = np.where(classes == name, np.minimum(limit_kmh, typical_kmh), speed_kmh)
    return np.asarray(np.minimum(speed_kmh, vehicle.speed_kmh))

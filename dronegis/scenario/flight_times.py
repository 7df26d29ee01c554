"""The times of the phases of a flight, as they follow from the keys of `[drones]`."""

from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from dronegis.scenario.drones import Drones


class FlightTimes(NamedTuple):
    """The seconds of each part of a flight that does not depend on the distance.

    Attributes:
        takeoff_s: From the ground to cruising height.
        landing_s: From cruising height to the ground.
        stop_climb_s: From a customer or a pickup to cruising height.
        stop_descent_s: From cruising height to a customer or a pickup.
        acceleration_s: The time that a flight loses by speeding up and slowing down.
        drop_off_s: The handover at a customer.
        pickup_s: The handover at a pickup.
    """

    takeoff_s: float
    landing_s: float
    stop_climb_s: float
    stop_descent_s: float
    acceleration_s: float
    drop_off_s: float
    pickup_s: float

    @staticmethod
    def of(drones: "Drones") -> "FlightTimes":
        """The times of a scenario's drones."""
        takeoff_s, stop_climb_s = _vertical_s(drones, drones.takeoff_s, drones.climb_m_per_s)
        landing_s, stop_descent_s = _vertical_s(drones, drones.landing_s, drones.descent_m_per_s)
        # Reaching the speed v takes v / a and covers half the distance of a cruise. Stopping loses as much again.
        acceleration = drones.acceleration_m_per_s2
        acceleration_s = drones.speed_kmh / 3.6 / acceleration if acceleration else 0.0
        line_s = 2 * hover_height_m(drones) / drones.winch_m_per_s if drones.winch_m_per_s else 0.0
        return FlightTimes(
            takeoff_s=takeoff_s,
            landing_s=landing_s,
            stop_climb_s=stop_climb_s,
            stop_descent_s=stop_descent_s,
            acceleration_s=acceleration_s,
            drop_off_s=drones.drop_off_s + line_s,
            pickup_s=(drones.load_s if drones.pickup_s is None else drones.pickup_s) + line_s,
        )


_USUAL_HOVER_HEIGHT_M = {"land": 0.0, "winch": 7.0, "drop": 4.0}


def hover_height_m(drones: "Drones") -> float:
    """The height of a handover above the ground. It is 0 for a drone that lands."""
    return drones.handover_height_m or min(_USUAL_HOVER_HEIGHT_M[drones.handover], drones.altitude_m)


def _vertical_s(drones: "Drones", fixed_s: float, m_per_s: float | None) -> tuple[float, float]:
    """The seconds between cruising height and the ground, and between cruising height and a handover."""
    whole_s = fixed_s + drones.altitude_m / m_per_s if m_per_s else fixed_s
    if drones.handover == "land":
        return whole_s, whole_s
    height_m = drones.altitude_m - hover_height_m(drones)
    return whole_s, height_m / m_per_s if m_per_s else whole_s * height_m / drones.altitude_m

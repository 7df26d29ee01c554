"""The `[drones]` table. docs/background/model.md gives the source of each default."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ModelWrapValidatorHandler, model_validator

from dronegis.scenario.data_sheet import PHASE_POWERS, estimated_keys
from dronegis.scenario.section import Section

Seconds = Annotated[float, Field(ge=0, le=86_400)]

_RANGE_KEYS = ("range_km", "range_payload_kg", "range_trip")
_KEYS_THAT_CHANGE_THE_RANGE = (
    *PHASE_POWERS,
    *("speed_kmh", "payload_kg", "mass_kg", "power_w", "power_law", "battery_wh", "reserve", "altitude_m"),
    *("takeoff_s", "landing_s", "climb_m_per_s", "descent_m_per_s", "acceleration_m_per_s2"),
    *("handover", "handover_height_m", "winch_m_per_s", "drop_off_s"),
)


class Drones(Section):
    """The drones. All drones are identical."""

    preset: Literal["matrice-100", "light-winged", "medical", "heavy-lift"] | None = Field(
        default=None, examples=["light-winged"]
    )
    """A type of drone. It fills the keys of this table that are not given, and the drone's weather limits."""
    count: int = Field(default=12, ge=0, le=100_000)
    """The number of drones that are based at depots.

    At the start, they are divided among the depots in proportion to demand.
    """
    speed_kmh: float = Field(default=30, ge=0.1, le=1000)
    """The cruising speed through the air, in km/h."""
    top_speed_kmh: float | None = Field(default=None, ge=0.1, le=2000, examples=[70])
    """The highest airspeed that the drone can be commanded to fly, in km/h. It only sets the ground risk class.

    If it is not set, no class is calculated, because the cruising speed could give too low a class. If it is below
    `speed_kmh`, that speed is used instead.
    """
    size_m: float | None = Field(default=None, ge=0.01, le=1000, examples=[1.3])
    """The drone's largest dimension, in metres: its wingspan, or the greatest distance between the tips of its rotors.

    It only sets the ground risk class. If it is not set, no class is calculated.
    """
    speed_deviation: float = Field(default=0, ge=0, le=0.3)
    """The standard deviation of the speed of each flight, as a share of `speed_kmh`.

    Speeds follow a normal distribution that is cut off at three standard deviations. With 0, the speed never
    varies.
    """
    confidence: float = Field(default=0.97, ge=0.5, le=0.9999)
    """The required probability that a planned trip does not use the battery's `reserve`.

    It applies only if `speed_deviation` is above 0.
    """
    flat_risk: float = Field(default=0.01, ge=0.0001, le=0.5)
    """The highest accepted probability that the battery runs empty on the way back to a depot.

    A drone turns back before the risk exceeds this. It applies only if `speed_deviation` is above 0.
    """
    breakdowns_per_100h: float = Field(default=0, ge=0, le=1000)
    """The mean number of breakdowns of one drone in 100 hours of the run.

    Drones that are carried on trucks do not break down.
    """
    repair_min: float = Field(default=120, ge=0, le=1e6)
    """The time for which a drone is out of service after a breakdown, in minutes."""
    home_by_min: float | None = Field(default=None, ge=0, le=1e8, examples=[540])
    """The end of the drones' working day, in minutes from the start of the run.

    A trip is accepted only if, when it is planned, the drone could be at a depot by this minute at `speed_kmh`.
    Waiting for wind or a charger, slow flights and the return rule can make it later. It does not apply to drones
    on trucks. If not set, there is no limit. In a run of several working days, it is at the same time of day on each.
    """
    payload_kg: float = Field(default=2.3, gt=0, le=1e5)
    """The maximum weight that a drone can carry, in kg."""
    range_km: float | None = Field(default=None, ge=0.01, le=10_000, examples=[20])
    """The range on the drone's data sheet, in km: how far it flies in calm air before it reaches its `reserve`.

    With it, `mass_kg`, the powers, `battery_wh` and `charger_w` are estimated if they are not given.
    """
    range_payload_kg: float | None = Field(default=None, ge=0, le=1e5, examples=[2])
    """The load with which the drone flies `range_km`, in kg. If not set, it is `payload_kg`."""
    range_trip: Literal["one-way", "round-trip"] | None = Field(default=None, examples=["round-trip"])
    """The flight that `range_km` describes. If not set, it is `one-way`.

    `one-way`: one flight with the load, from take-off to landing. `round-trip`: half of the distance with the
    load, a handover, and the other half empty.
    """
    mass_kg: float = Field(default=3.0, ge=0.01, le=1e5)
    """The mass of a drone with its battery and without parcels, in kg."""
    power_w: float = Field(default=525, ge=0.01, le=1e7)
    """The power used in a cruise without parcels, in watts. It applies to the power laws `rotor` and `constant`."""
    climb_power_w: float | None = Field(default=None, ge=0.01, le=1e7, examples=[600])
    """The power used in a climb without parcels, in watts. If not set, it is the power of the cruise."""
    descent_power_w: float | None = Field(default=None, ge=0.01, le=1e7, examples=[500])
    """The power used in a descent without parcels, in watts. If not set, it is the power of the cruise."""
    hover_power_w: float | None = Field(default=None, ge=0.01, le=1e7, examples=[550])
    """The power used in a hover without parcels, in watts. If not set, it is the power of the cruise."""
    power_law: Literal["rotor", "constant", "thrust", "thrust-drag", "multirotor"] = "rotor"
    """How the power used in flight is calculated.

    `rotor`: the given powers, increasing with the load. `constant`: the given powers at any load. `thrust`: from
    `mass_kg`, the speed and a constant drag. `thrust-drag`: like `thrust`, but the drag increases with speed.
    `multirotor`: the power of each phase from `mass_kg`, the load and the speeds, only for drones that are
    carried on trucks.
    """
    drag_n: float = Field(default=0.889, ge=0, le=1e5)
    """The drag (air resistance), in newtons. It applies to the power laws `thrust` and `thrust-drag`."""
    drag_at_kmh: float = Field(default=36, ge=0.1, le=1000)
    """The speed at which the drag equals `drag_n`, in km/h.

    It applies to the power law `thrust-drag`, in which drag is proportional to the square of the speed.
    """
    battery_wh: float = Field(default=405, ge=0.01, le=1e9)
    """The battery capacity, in watt-hours.

    The default comes from the DRPUDEC benchmark files that accompany Beraldi et al. (2024): a 1.5 kg battery
    with 0.27 kWh per kg.
    """
    reserve: float = Field(default=0.1, ge=0, lt=1)
    """The safety reserve: the share of the battery capacity that a planned trip must leave unused."""
    charger_w: float = Field(default=1215, ge=0.01, le=1e12)
    """The power with which a battery is charged, in watts."""
    altitude_m: float = Field(default=50, ge=1, le=10_000)
    """The cruising height above the ground, in metres."""
    turn_s: Seconds = 0
    """The part of `takeoff_s` that is spent turning instead of climbing, in seconds.

    It applies to the power law `multirotor`.
    """
    takeoff_s: Seconds = 13
    """The time to climb to cruising height, in seconds. With `climb_m_per_s`, it is only the fixed part."""
    landing_s: Seconds = 13
    """The time to descend from cruising height, in seconds. With `descent_m_per_s`, it is only the fixed part."""
    climb_m_per_s: float | None = Field(default=None, ge=0.01, le=1000, examples=[3])
    """The vertical speed of a climb, in m/s. A take-off then lasts `takeoff_s` plus `altitude_m` at this speed."""
    descent_m_per_s: float | None = Field(default=None, ge=0.01, le=1000, examples=[2.5])
    """The vertical speed of a descent, in m/s. A landing then lasts `landing_s` plus `altitude_m` at this speed."""
    acceleration_m_per_s2: float | None = Field(default=None, ge=0.001, le=1e6, examples=[2])
    """The rate of speeding up and slowing down, in m/s². If not set, they take no time.

    Each flight lasts longer by its speed divided by this rate, at the power of the cruise.
    """
    handover: Literal["land", "winch", "drop"] = "land"
    """How a parcel is handed over at a customer and taken at a pickup.

    `land`: the drone lands, and uses no energy on the ground. `winch`: it hovers at `handover_height_m` and
    lowers a line. `drop`: it hovers at `handover_height_m` and releases or takes the parcel there. A drone that
    hovers does not wait in the air if it can avoid it: it leaves its depot later.
    """
    handover_height_m: float | None = Field(default=None, gt=0, le=10_000, examples=[7])
    """The height of the hover at a handover, in metres. If not set, it is 7 for `winch` and 4 for `drop`."""
    winch_m_per_s: float | None = Field(default=None, ge=0.01, le=1000, examples=[2])
    """The speed of the winch, in m/s. Lowering and raising the line then add to `drop_off_s` and `pickup_s`."""
    load_s: Seconds = 60
    """The time to load a drone at a depot, in seconds."""
    pickup_s: Seconds | None = Field(default=None, examples=[20])
    """The time that a drone spends at a pickup, on the ground or in a hover, in seconds. If not set, it is `load_s`."""
    drop_off_s: Seconds = 60
    """The time that a drone spends at a customer, on the ground or in a hover, in seconds."""
    noise_sel_db: float | None = Field(default=None, ge=20, le=140, examples=[61])
    """The sound exposure level (SEL) of one overflight at `speed_kmh`, directly under the path, in dBA.

    It needs `noise_height_m`. If not set, noise is not estimated.
    """
    noise_height_m: float | None = Field(default=None, ge=1, le=10_000, examples=[50])
    """The height of the drone above the microphone for `noise_sel_db` and `noise_hover_db`, in metres."""
    noise_hover_db: float | None = Field(default=None, ge=10, le=140, examples=[60])
    """The sound level under a drone that hovers at `noise_height_m`, in dBA.

    It also applies to take-offs and landings. If not set, the drone is as loud in these as in its cruise.
    """
    per_depot: tuple[Annotated[int, Field(ge=0, le=100_000)], ...] = ()
    """The number of drones that start at each depot, instead of a division in proportion to demand.

    `count` is then the sum of this list.
    """
    allocation: Literal["shared", "dedicated"] = "shared"
    """Which depots a drone may use. `shared`: any depot. `dedicated`: only the depot at which it started."""
    return_rule: Literal["closest", "random", "probabilities", "live-queue"] = "closest"
    """Which depot a shared drone returns to after a delivery, if the dispatch policy does not choose one.

    `closest`: the nearest depot. `random`: any depot, with equal probability. `probabilities`: a random depot,
    weighted by `return_probabilities`. `live-queue`: the best depot when both the flight time and the current
    queue for charging are counted.
    """
    return_probabilities: tuple[Annotated[float, Field(ge=0, le=1e9)], ...] = ()
    """The relative probability of returning to each depot. It applies to the return rule `probabilities`."""

    @classmethod
    def displaced_by(cls, key: str) -> tuple[str, ...]:
        if key in _RANGE_KEYS:
            return ("battery_wh",)
        displaced = {
            "count": ("per_depot",),
            "per_depot": ("count",),
            "handover": ("handover_height_m", "winch_m_per_s"),
        }.get(key, ())
        # The estimated battery stays, so the drone is the same and its range is no longer that of the data sheet.
        return displaced + _RANGE_KEYS if key in _KEYS_THAT_CHANGE_THE_RANGE else displaced

    @staticmethod
    def void_keys(values: Mapping[str, Any]) -> dict[str, str]:
        """List the keys that would have no effect beside some values. A preset must not fill them.

        Args:
            values: Values of this table, by key.

        Returns:
            For each such key, the condition under which it applies.
        """
        handover, power_law = values.get("handover", "land"), values.get("power_law", "rotor")
        void = {}
        if handover == "land":
            void["handover_height_m"] = "handover winch or drop"
        if handover != "winch":
            void["winch_m_per_s"] = "handover winch"
        if power_law == "multirotor":
            void |= dict.fromkeys(PHASE_POWERS, "a power_law other than multirotor")
        if values.get("range_km") is None:
            void |= dict.fromkeys(("range_payload_kg", "range_trip"), "range_km")
        if power_law not in ("rotor", "constant"):
            void["range_km"] = "power_law rotor or constant"
        return void

    @model_validator(mode="before")
    @classmethod
    def _set_count_from_per_depot(cls, values: Any) -> Any:
        split = values.get("per_depot") if isinstance(values, dict) else None
        if split and isinstance(split, list | tuple) and all(isinstance(drones, int) for drones in split):
            # A number out of range is then reported under per_depot, where the user wrote it.
            return {"count": sum(drones for drones in split if 0 <= drones <= 100_000)} | values
        return values

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.per_depot and sum(self.per_depot) != self.count:
            raise ValueError(f"per_depot adds up to {sum(self.per_depot)}, but count is {self.count}")
        if self.power_law == "multirotor" and self.count:
            raise ValueError(
                "power_law multirotor is only for drones that are carried on trucks; set count = 0"
            )
        for key, condition in self.void_keys(vars(self)).items():
            if getattr(self, key) is not None:
                raise ValueError(f"{key} applies only with {condition}")
        if (self.handover_height_m or 0) > self.altitude_m:
            raise ValueError(
                f"handover_height_m is {self.handover_height_m:g}, which is above altitude_m ({self.altitude_m:g})"
            )
        if (self.range_payload_kg or 0) > self.payload_kg:
            raise ValueError(
                f"range_payload_kg is {self.range_payload_kg:g}, which is above payload_kg ({self.payload_kg:g})"
            )
        if self.noise_sel_db is not None and self.noise_height_m is None:
            raise ValueError("noise_sel_db needs noise_height_m, the height at which that level was measured")
        if self.noise_hover_db is not None and self.noise_sel_db is None:
            raise ValueError("noise_hover_db needs noise_sel_db, the level of an overflight")
        climbs = self.climb_m_per_s or self.takeoff_s > self.turn_s
        if self.power_law == "multirotor" and not (climbs and (self.descent_m_per_s or self.landing_s)):
            raise ValueError(
                "power_law multirotor needs takeoff_s greater than turn_s, and landing_s greater than 0"
            )
        if self.return_rule == "probabilities" and not any(self.return_probabilities):
            raise ValueError("return_rule probabilities needs return_probabilities, one for each depot")
        return self

    @model_validator(mode="wrap")
    @classmethod
    def _estimate_from_data_sheet(cls, values: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        drones = validate(values)
        if drones.range_km is None or not isinstance(values, dict):
            return drones
        given = set(drones.model_fields_set)
        # A file that spells out the default drone says nothing about the drone of the data sheet.
        defaults = {key for key in given if getattr(drones, key) == cls.model_fields[key].default}
        if {"mass_kg", "power_w"} <= defaults:
            given -= defaults
        for key, value in estimated_keys(drones, given).items():
            vars(drones)[key] = value  # the table is frozen, and nobody has seen it yet
        return drones

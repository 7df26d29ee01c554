"""The `[trucks]` table. docs/background/model.md gives the source of each default."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from dronegis.scenario.section import FilePath, Section

_HOURS_IN_DAY = 24
_Speed = Annotated[float | None, Field(ge=0.1, le=300)]


class RoadSpeeds(Section):
    """Typical driving speeds by OpenStreetMap's road class, in km/h. They allow for junctions and traffic."""

    motorway: _Speed = None
    """Motorways and their slip roads."""
    trunk: _Speed = None
    """Trunk roads and their slip roads."""
    primary: _Speed = None
    """Primary roads and their slip roads."""
    secondary: _Speed = None
    """Secondary roads and their slip roads."""
    tertiary: _Speed = None
    """Tertiary roads and their slip roads."""
    unclassified: _Speed = None
    """Minor through roads."""
    residential: _Speed = None
    """Residential streets."""
    service: _Speed = None
    """Service roads, such as alleys and driveways."""
    cycleway: _Speed = None
    """Cycleways. Only bicycles use them."""
    path: _Speed = None
    """Paths, tracks and footways that are open to bicycles."""


class Trucks(Section):
    """The trucks, which deliver the orders that drones cannot. All trucks are identical."""

    preset: Literal["van", "car", "cargo-bike"] | None = Field(default=None, examples=["van"])
    """A kind of vehicle: van, car or cargo-bike. It gives values to the keys of this table that you do not set."""
    count: int = Field(default=1, ge=0, le=10_000)
    """The number of trucks. They are divided among the depots in proportion to demand."""
    speed_kmh: float = Field(default=50, ge=0.1, le=300)
    """The maximum speed, in km/h. On a plain square, trucks always drive at this speed."""
    share_of_speed_limit: float = Field(default=0.7, ge=0.01, le=2)
    """The mean driving speed as a share of each street's speed limit. It allows for junctions and traffic."""
    network: Literal["drive", "bike"] = "drive"
    """The ways of the map that the vehicles use: "drive" for those open to vans, "bike" for those open to bicycles."""
    road_speeds_kmh: RoadSpeeds | None = Field(default=None, examples=[{"primary": 27, "residential": 15}])
    """Typical speeds by road class, in km/h, used instead of `share_of_speed_limit` on the classes that you list.

    The classes are motorway, trunk, primary, secondary, tertiary, unclassified, residential and service, and for
    bicycles also cycleway and path. `speed_kmh` is still the maximum.
    """
    rural_road_speeds_kmh: RoadSpeeds | None = Field(default=None, examples=[{"primary": 55}])
    """Speeds that replace those of `road_speeds_kmh` on a rural map, in km/h, on the classes that you list.

    A map is rural if its streets cover at least 16 cells of 2 km by 2 km, with less than 8 km of streets per km².
    """
    speed_by_hour: tuple[Annotated[float, Field(ge=0.01, le=10)], ...] = ()
    """Factors on all driving speeds, one for each of the 24 hours from midnight.

    For example, 0.5 halves the speed in that hour. The factor is applied after `speed_kmh`, and also to a
    `travel_table`. An empty list gives the same speeds all day.
    """
    travel_table: FilePath | None = Field(default=None, examples=["travel.csv"])
    """A CSV file of your own driving times and distances, used instead of the streets.

    Its columns are from, to, seconds and metres. A place is named by its order id or depot name.
    """
    capacity_kg: float = Field(default=1000, gt=0, le=1e9)
    """The maximum load on one tour, in kg. A tour is one round trip from the depot."""
    capacity_parcels: int = Field(default=100, ge=1, le=100_000)
    """The maximum number of parcels on one tour."""
    load_min: float = Field(default=5, ge=0, le=1440)
    """The time to load a truck for a tour, in minutes."""
    pickup_min: float | None = Field(default=None, ge=0, le=1440, examples=[4])
    """The time that a truck stops to collect parcels at a pickup, in minutes. If not set, it is `stop_min`."""
    stop_min: float = Field(default=1, ge=0, le=1440)
    """The time that a truck stops at each customer, in minutes."""
    parking_min: float = Field(default=0, ge=0, le=1440)
    """The time to park after each drive to a customer or a pickup, in minutes.

    It is spent once for all the orders at one place, while `stop_min` is spent for each of them. A truck needs no
    time to park at a depot.
    """
    hold_min: float = Field(default=15, ge=0, le=1e5)
    """How long a free truck waits for more orders before it starts a tour, in minutes.

    The time is counted from the oldest waiting order.
    """
    max_tour_min: float = Field(default=120, gt=0, le=1e6)
    """The maximum duration of a tour, in minutes.

    No further stop is added if it would make the tour longer than this.
    """
    max_walk_m: float = Field(default=300, ge=0, le=1e5)
    """The maximum walking distance from the place where a truck stops to a customer or depot, in metres."""
    kwh_per_km: float = Field(default=0.3, ge=0, le=1000)
    """The energy used for driving, in kWh per km."""
    shift_min: float | None = Field(default=None, gt=0, le=1e8, examples=[480])
    """The end of the drivers' shift, in minutes from the start of the run.

    Every truck is back at a depot by then. If not set, there is no limit. In a run of several working days, it is
    at the same time of day on each.
    """
    drones_per_truck: int = Field(default=0, ge=0, le=8)
    """The number of drones that each truck carries, in addition to `drones.count`.

    The `[drones]` table describes these drones too.
    """
    launch_s: float = Field(default=60, ge=0.001, le=86_400)
    """The time that the driver needs to give a drone a parcel and a full battery and to launch it, in seconds."""
    recovery_s: float = Field(default=30, ge=0.001, le=86_400)
    """The time that the driver needs to take a drone back on board, in seconds."""
    return_to_launch_stop: bool = False
    """If true, a drone may return to the stop from which it was launched, while the truck waits there.

    If false, it must meet the truck at a later stop.
    """

    @field_validator("speed_by_hour")
    @classmethod
    def _check_hours(cls, factors: tuple[float, ...]) -> tuple[float, ...]:
        if len(factors) not in (0, _HOURS_IN_DAY):
            raise ValueError(f"give 24 factors, one for each hour from midnight, not {len(factors)}")
        return factors

    @property
    def class_speeds_kmh(self) -> dict[str, float]:
        """The speed on each road class that `road_speeds_kmh` lists, in km/h."""
        return self.road_speeds_kmh.model_dump(exclude_none=True) if self.road_speeds_kmh else {}

    def class_speeds_on_kmh(self, is_rural: bool) -> dict[str, float]:
        """Return the speed on each listed road class, in km/h.

        Args:
            is_rural: Whether the map is rural, so that `rural_road_speeds_kmh` applies.

        Returns:
            The speeds by the name of the road class.
        """
        rural = self.rural_road_speeds_kmh if is_rural else None
        return self.class_speeds_kmh | (rural.model_dump(exclude_none=True) if rural else {})

    @property
    def fastest_kmh(self) -> float:
        """The maximum speed in the fastest hour of the day, in km/h."""
        return self.speed_kmh * max(self.speed_by_hour, default=1.0)

    @property
    def pickup_stop_min(self) -> float:
        """The time that a truck stops at a pickup, in minutes."""
        return self.stop_min if self.pickup_min is None else self.pickup_min

"""The `[demand]` table: random orders, or the user's own."""

from typing import Annotated, ClassVar, Literal, Self, get_args

from pydantic import BeforeValidator, Field, model_validator

from dronegis.scenario.order_columns import OrderColumns
from dronegis.scenario.section import FilePath, Latitude, Longitude, Section

MAX_ORDERS = 20_000_000
MAX_HOURS = 1_000_000

DateFormat = Literal["spreadsheet", "unix_s", "unix_ms", "date_digits"]
TimeFormat = Literal[
    "minutes",
    "seconds",
    "hh.mm",
    "hhmm",
    "hhmmss",
    "hours_of_day",
    "minutes_of_day",
    "seconds_of_day",
    "day_fraction",
    DateFormat,
]
DeadlineFormat = Literal[TimeFormat, "minutes_after", "hours_after", "days_after"]
PopulationUnit = Literal["people", "per_km2", "per_ha"]


PlaceKind = Literal[
    "restaurant", "fast_food", "cafe", "supermarket", "shop", "pharmacy", "clinic", "hospital", "laboratory"
]


class ListedPlace(Section):
    """A pickup or a destination of random orders, at a given position or street address."""

    name: str = Field(default="", max_length=200)
    """The name of the place, which is shown on maps and in tables."""
    lon: Longitude | None = None
    """The longitude of the place, in degrees."""
    lat: Latitude | None = None
    """The latitude of the place, in degrees."""
    address: str | None = Field(default=None, min_length=1)
    """The street address, which is looked up on the city's map if `lon` and `lat` are not given."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.lon is None) != (self.lat is None) or (self.lon is None and self.address is None):
            raise ValueError("give both lon and lat, or an address")
        return self


def _text_or_place(value: object) -> object:
    """Validate a table here, so that an error is about its keys and not about both types of the union."""
    if isinstance(value, str) and value.strip():
        return value
    if not isinstance(value, dict | ListedPlace):
        raise ValueError(f"{value!r} is not a name, or a table such as {{ lon = 24.94, lat = 60.17 }}")
    return ListedPlace.model_validate(value)


def _kind_or_place(value: object) -> object:
    if not isinstance(value, str):
        return _text_or_place(value)
    kind = "_".join(value.lower().replace("-", " ").split())
    if kind not in get_args(PlaceKind):
        raise ValueError(f"{value!r} is not a kind of place; choose from {', '.join(get_args(PlaceKind))}")
    return kind


def _as_list(value: object) -> object:
    return [part for part in value.split(",") if part.strip()] if isinstance(value, str) else value


class ListedOrder(Section):
    """One order that is written in the scenario. Times are in minutes from the start of the run."""

    id: str = Field(min_length=1, max_length=200)
    """The name or number of the order. Each order must have a different one."""
    lon: Longitude
    """The customer's longitude, in degrees."""
    lat: Latitude
    """The customer's latitude, in degrees."""
    weight_kg: float = Field(default=1, ge=0, le=1e6)
    """The weight of the parcel, in kg."""
    placed_min: float = Field(default=0, ge=0, le=1e8)
    """The minute at which the order is placed."""
    deadline_min: float | None = Field(default=None, ge=0, le=1e8)
    """The minute by which the order should be delivered. If not set, it has no deadline."""
    truck_only: bool = False
    """If true, only a truck may deliver the order."""
    pickup_lon: Longitude | None = None
    """The longitude of the shop, restaurant or clinic at which the parcel is collected, in degrees."""
    pickup_lat: Latitude | None = None
    """The latitude of that pickup, in degrees."""
    origin: str | None = Field(default=None, min_length=1)
    """The name of the one depot that has the parcel."""
    ready_min: float | None = Field(default=None, ge=0, le=1e8)
    """The minute before which the parcel cannot be loaded."""
    pickup_deadline_min: float | None = Field(default=None, ge=0, le=1e8)
    """The minute by which loading should begin at the pickup."""
    earliest_min: float | None = Field(default=None, ge=0, le=1e8)
    """The start of the delivery window: the handover cannot begin earlier. The window ends at `deadline_min`."""
    priority: float = Field(default=1, ge=0, le=1e6)
    """The weight of the order's lateness. An order of priority 3 counts as three of priority 1."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.pickup_lon is None) != (self.pickup_lat is None):
            raise ValueError("give both pickup_lon and pickup_lat, or neither")
        if self.pickup_lon is not None and self.origin:
            raise ValueError("give a pickup or an origin, not both")
        if self.deadline_min is not None and (self.earliest_min or 0) > self.deadline_min:
            raise ValueError("earliest_min is after deadline_min")
        return self


class Demand(Section):
    """The orders. They are generated at random, unless you give your own in `listed` or `file`."""

    alternatives: ClassVar = ("hours", "orders", "listed", "file")

    orders_per_hour: float = Field(default=39, ge=0.001, le=1e6)
    """The mean number of orders per hour.

    Random orders arrive at this rate, as a Poisson process. Dispatch policies use it as their forecast of
    demand and never see future orders, so with your own orders, set it to the rate that you expect.
    """
    hours: float | None = Field(default=8, gt=0, le=MAX_HOURS)
    """The number of hours during which random orders are placed.

    Dispatch policies expect no orders after that, unless `cutoff_min` is set.
    """
    days: int = Field(default=1, ge=1, le=3660)
    """The number of days in a row on which random orders are placed, each for `hours` from `start_hour`.

    `profile` and `at_once` then apply to each day. Orders also come on a day when `[schedule]` is closed, and
    wait for the next opening.
    """
    orders: int | None = Field(default=None, ge=0, le=MAX_ORDERS, examples=[1000])
    """A fixed number of random orders, instead of a number of `hours`."""
    listed: tuple[ListedOrder, ...] | None = Field(
        default=None, examples=[[{"id": "A1", "lon": 26.95, "lat": 60.53, "weight_kg": 1.2, "placed_min": 5}]]
    )
    """Your own orders, written in the scenario. Each may also have `deadline_min` and `truck_only`."""
    file: FilePath | None = Field(default=None, examples=["orders.csv"])
    """A file of your own orders: CSV, a spreadsheet, Parquet, JSON, KML, GPX or a GIS layer, zipped or not."""
    columns: OrderColumns | None = Field(default=None, examples=[{"id": "Parcel", "weight": "Paino"}])
    """The headings of the order file's columns, if they are not recognised automatically.

    The keys include `id`, `lon`, `lat`, `position`, `address`, `weight`, `weight_unit`, `date`, `time`, `deadline`,
    `deadline_date`, `truck_only`, `pickup_lon`, `pickup_lat`, `origin`, `ready`, `earliest`, `latest`, `window` and
    `priority`. `ignore` lists headings that must not be read.
    """
    weight_unit: Literal["kg", "g", "lb", "oz"] | None = Field(default=None, examples=["lb"])
    """The unit of the weights in the order file.

    If not set, the unit in the column's heading is used, or kg if the heading has none. A unit in a row's own
    cells always applies to that row.
    """
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(default=None, examples=["dmy"])
    """The order of day (d), month (m) and year (y) in the order file, for dates such as 01/02/2025."""
    time_format: TimeFormat | None = Field(default=None, examples=["hhmm"])
    """What plain numbers in the order file's time column, ready times and windows mean.

    `minutes` and `seconds` count from the start of the run. 08:30 is 8.30 in `hh.mm`, 830 in `hhmm`, 83000 in
    `hhmmss`, 8.5 in `hours_of_day`, 510 in `minutes_of_day`, 30600 in `seconds_of_day` and 0.35417 in
    `day_fraction`. The values of `date_format` are also allowed. If not set, the format is decided from the
    column and its heading, and a doubtful column is an error.
    """
    deadline_format: DeadlineFormat | None = Field(default=None, examples=["minutes_after"])
    """What plain numbers in the order file's deadline column mean.

    It has the values of `time_format`, and also `minutes_after`, `hours_after` and `days_after` for a duration
    that starts when the order is placed.
    """
    date_format: DateFormat | None = Field(default=None, examples=["spreadsheet"])
    """What plain numbers in the order file's date columns mean.

    `spreadsheet` counts days from 1899-12-30, `unix_s` and `unix_ms` are Unix time in seconds and
    milliseconds, and `date_digits` is a date without separators, such as 20250331.
    """
    time_zone: str | None = Field(default=None, min_length=1, max_length=60, examples=["Europe/Helsinki"])
    """The local time zone, as a name or as an offset such as UTC+2.

    Unix times and times with a UTC offset in the order file are converted to it. If not set, the first offset
    in the file is used, or for Unix times an estimate from the longitude.
    """
    decimal: Literal[".", ","] | None = Field(default=None, examples=[","])
    """The decimal separator in the order file. It decides whether 1,180 means 1.18 or 1180."""
    crs: str | None = Field(default=None, min_length=1, examples=["EPSG:3067"])
    """The coordinate reference system of the order file.

    If not set, the system that the file declares is used, or longitude and latitude in degrees if it declares
    none.
    """
    encoding: str | None = Field(default=None, pattern=r"^[\w -]+$", examples=["cp1250"])
    """The text encoding of the order file. Set it only if the encoding is detected wrongly."""
    skip_bad_rows: bool = False
    """If true, invalid rows of the order file are reported and skipped. If false, they are an error."""
    cutoff_min: float | None = Field(default=None, ge=0, le=1e8, examples=[420])
    """The minute of the run after which dispatch policies expect no more orders.

    It is only a forecast: later orders are still placed. If not set, it is the end of `hours`, or minute 0 for
    an order file with no time or date column. In all other cases, policies then do not know when orders stop.
    """
    at_once: bool = False
    """If true, all random orders are placed at minute 0, as when the day's parcels are known in the morning."""
    truck_only_share: float = Field(default=0, ge=0, le=1)
    """The share of random orders, from 0 to 1, that only a truck may deliver, whatever they weigh."""
    start_hour: float = Field(default=8, ge=0, lt=24)
    """The time of day at which the run starts (minute 0), in hours. For example, 8.5 is 08:30."""
    profile: tuple[Annotated[float, Field(ge=0, le=1e9)], ...] = ()
    """The relative order rate in each hour of the run.

    The list repeats if the run is longer, and it is scaled so that its mean is 1. An empty list gives a
    constant rate.
    """
    population: FilePath | None = Field(default=None, examples=["population.csv"])
    """A file of the people who live at each point, in each polygon or in each cell of a raster.

    It can be a table, a GIS layer or a GeoTIFF. Random orders and the placement of depots follow it, and ground
    risk and noise use it, also with your own orders. If not set, all addresses order equally often.
    """
    population_column: str | None = Field(default=None, min_length=1, examples=["pop_2020"])
    """The heading of the column of people in the population file, if it is not recognised automatically."""
    population_unit: PopulationUnit | None = Field(default=None, examples=["per_km2"])
    """Whether the values of the population file are counts of `people`, or densities `per_km2` or `per_ha`.

    If not set, they are counts, unless the column's heading or the raster's name says otherwise.
    """
    population_crs: str | None = Field(default=None, min_length=1, examples=["EPSG:3035"])
    """The coordinate reference system of the population file. If not set, the file's own is used."""
    population_gaps: Literal["unknown", "empty"] = "unknown"
    """What it means if the population file has no figure for some land.

    With `unknown`, addresses there order as often as similar addresses elsewhere, and the land has no density.
    Set `empty` only for a file that leaves out the cells in which nobody lives.
    """
    population_total: float | None = Field(default=None, ge=1, le=1e8, examples=[12000])
    """The number of people who live in the area, if you have no population file.

    They are shared among the buildings by use, footprint and floors. The result is an estimate.
    """
    weight_median_kg: float = Field(default=1.0, gt=0, le=10_000)
    """The median weight of a random parcel, in kg. Weights follow a log-normal distribution."""
    weight_spread: float = Field(default=0.75, ge=0, le=5)
    """The standard deviation of the logarithm of the weight. With 0, all parcels weigh the same."""
    deadline_min: float = Field(default=60, ge=0, le=1e7)
    """The promised time from order to delivery, in minutes. 0 means no deadline. A late order is still delivered."""
    pickups: Annotated[
        tuple[Annotated[PlaceKind | ListedPlace, BeforeValidator(_kind_or_place)], ...],
        BeforeValidator(_as_list),
    ] = Field(default=(), examples=[["restaurant", "pharmacy"]])
    """The places at which random orders are collected. If empty, they start at the depots.

    Each entry is a kind of place on the map: `restaurant`, `fast_food`, `cafe`, `supermarket`, `shop`,
    `pharmacy`, `clinic`, `hospital` or `laboratory`. It can also be a place of your own: a table with a `name`,
    and `lon` and `lat` or an `address`.
    """
    pickup_distance_km: float = Field(default=2.1, ge=0.001, le=1e6)
    """How far from home customers order, in km. A nearer pickup is chosen more often.

    It is the median distance from pickup to customer in a large city whose pickups are spread evenly. On a
    small map the distances are shorter. A very large value makes all pickups equally likely.
    """
    destination: Annotated[str | ListedPlace, BeforeValidator(_text_or_place)] | None = Field(
        default=None, examples=["hospital"]
    )
    """The one place to which all random orders go from their `pickups`, such as a laboratory.

    Give the name of one of your own depots, the name or the kind of a place on the map, a street address, or a
    table with `lon` and `lat`. `centre` is the middle of the pickups. If not set, orders go to the addresses.
    """
    preparation_min: float = Field(default=0, ge=0, le=1e6)
    """The median time from a random order until its parcel is ready, in minutes. The promised time includes it."""
    preparation_spread: float = Field(default=0, ge=0, le=5)
    """The standard deviation of the logarithm of the preparation time. With 0, it is always the same."""
    window_share: float = Field(default=0, ge=0, le=1)
    """The share of random orders, from 0 to 1, that have a delivery window.

    The promised time, `deadline_min`, is cut into slots of `window_min`, and such an order gets one at random.
    """
    window_min: float = Field(default=120, ge=1, le=1e7)
    """The length of a random order's delivery window, in minutes."""
    saturated: bool = False
    """If true, measure the maximum throughput (deliveries per hour).

    For the given `hours`, each order that a drone delivers is at once replaced by a new one, so the drones
    never run out of work.
    """

    @property
    def is_given(self) -> bool:
        """Whether the orders are the user's own, from `listed` or `file`, and not random."""
        return self.listed is not None or self.file is not None

    @classmethod
    def displaced_by(cls, key: str) -> tuple[str, ...]:
        """List the keys of this table that lose their value when another key is set.

        Args:
            key: The key that is set, without the table's name.

        Returns:
            The other sources of orders, and the keys that describe only those.
        """
        if key in ("listed", "file"):
            return (*cls.alternatives, "days", "pickups", "destination")
        return (*cls.alternatives, "days") if key == "orders" else super().displaced_by(key)

    @model_validator(mode="after")
    def _check_random_orders(self) -> Self:
        if self.is_given:
            return self
        if self.days > 1 and (self.hours is None or self.hours > 24 or self.saturated):
            raise ValueError("days needs hours of at most 24 for each day, and cannot be used with saturated")
        if self.destination is not None and not self.pickups:
            raise ValueError("destination needs pickups, the places from which orders are sent")
        if self.window_share and self.window_min > self.deadline_min:
            raise ValueError(
                "windows lie within the promised time, so deadline_min must be at least window_min"
            )
        return self

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.listed and len({order.id for order in self.listed}) < len(self.listed):
            raise ValueError("two listed orders have the same id")
        if self.saturated and self.hours is None:
            raise ValueError("saturated needs hours; it cannot be used with orders, listed or file")
        if self.population and self.population_total:
            raise ValueError("give population (a file) or population_total (for an estimate), not both")
        if self.profile and not any(self.profile):
            raise ValueError("profile needs at least one hour with a value above 0")
        if self.hours and self.days * self.hours * self.orders_per_hour > MAX_ORDERS:
            raise ValueError(f"hours x orders_per_hour is over the limit of {MAX_ORDERS:,} orders")
        if self.orders and not self.at_once and self.orders / self.orders_per_hour > MAX_HOURS:
            raise ValueError(
                f"orders / orders_per_hour is over the limit of {MAX_HOURS:,} hours; "
                "increase orders_per_hour or reduce orders"
            )
        return self

"""The current state, as a policy may see it. It gives no access to an agent, a future order or the seed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from dronegis import reasons
from dronegis.arrays import Floats
from dronegis.dispatch.actions import Action, Charge, Deliver, Fly, Load
from dronegis.dispatch.forecast import DemandForecast
from dronegis.dispatch.places import Order, Site
from dronegis.dispatch.state.closed_airspace import why_customer_is_blocked, why_pickup_is_blocked
from dronegis.dispatch.state.estimates import Estimates
from dronegis.dispatch.state.fleet_state import FleetState
from dronegis.dispatch.state.return_rule import ReturnRule
from dronegis.dispatch.state.weather import WeatherView
from dronegis.dispatch.vehicles import DroneView, TruckView, staffed_bases
from dronegis.flight.airframe import SLACK_WH, Airframe
from dronegis.geo import Roads
from dronegis.geo.air.airways import Airways
from dronegis.geo.air.zones import Zones
from dronegis.geo.roads.reach import why_unreachable
from dronegis.scenario import Charging, Costs, Drones, Trucks
from dronegis.working_days import WorkingDays


class Job(NamedTuple):
    """The time that one drone would take for one order if it loaded at one depot. `View.jobs` makes these.

    Attributes:
        drone: The drone.
        depot: The depot at which it would load.
        backlog_min: The minutes until the drone has finished its earlier plans.
        fetch_min: The minutes of the flight to the depot.
        charge_min: The minutes of charging there, if there is no queue.
        carry_min: The minutes from there until the customer has the parcel, with any wait for its ready time or window.
    """

    drone: DroneView
    depot: Site
    backlog_min: float
    fetch_min: float
    charge_min: float
    carry_min: float

    @property
    def added_min(self) -> float:
        """The minutes of work that the job adds to the drone's plans."""
        return self.fetch_min + self.charge_min + self.carry_min

    @property
    def delivery_min(self) -> float:
        """The minutes from now until the customer has the parcel."""
        return self.backlog_min + self.added_min

    def __str__(self) -> str:
        stages = (
            ("busy", self.backlog_min),
            ("to depot", self.fetch_min),
            ("charge", self.charge_min),
            ("deliver", self.carry_min),
        )
        return ", ".join(f"{name} {minutes:.1f}" for name, minutes in stages if minutes >= 0.05)


@dataclass(frozen=True, slots=True, eq=False)
class View:
    """All that a policy may know: the time, the depots, the fleet, and estimates of flights.

    The engine passes a view to each hook of a `Policy`. Most policies need only `jobs`, to compare the ways to
    serve an order, and `trip`, to turn the chosen one into actions.

    Attributes:
        depots: All depots.
        drones: The depots' drones that are in service. A grounded drone is left out until it is back.
        trucks: All trucks.
        demand_shares: For each depot, the share of the demand that is nearest to it.
        airframe: The drones' speed, power and battery. Its methods give the minutes and Wh of a flight
            (`flight_min`, `flight_wh`) and the minutes of a charge (`charge_min`).
        drone_type: The scenario's `drones` table.
        charging: The scenario's `charging` table.
        costs: The scenario's `costs` table.
        cost_per_hour: The cost of wages and equipment for each hour that the run lasts.
        demand: The expected `orders_per_hour`, and the `cutoff_min` at which orders stop.
        truck_type: The scenario's `trucks` table.
        airways: Flight distances in metres, as in `airways.distance_m(depot.xy, order.xy)`. They go around
            no-fly zones, and over terrain they include the cost of height, which depends on the direction.
            In wind they are distances through the air of the present hour, so do not keep
            them beyond `Policy.weather_changed`.
        estimates: Flight times and energies for the whole fleet at once, as arrays.
        return_rule: The rule that chooses a depot for a drone with no plan. `home_of` applies it.
        dedicated: Whether each drone may use only its base.
        roads: Driving times and distances.
        rng: Random numbers for breaking ties. Using them changes no order.
        too_windy: Whether the weather grounds the drones in every hour.
        weather: The weather of each hour, past and future, and when drones can fly.
        explain: Whether an `Explain` will be kept. If not, a policy can save the time of making one.
        working_days: The opening hours and shifts. No hook is called while the depots are closed.
    """

    depots: tuple[Site, ...]
    drones: tuple[DroneView, ...]
    trucks: tuple[TruckView, ...]
    demand_shares: Floats
    airframe: Airframe
    drone_type: Drones
    charging: Charging
    costs: Costs
    cost_per_hour: float
    demand: DemandForecast
    truck_type: Trucks
    airways: Airways
    estimates: Estimates
    return_rule: ReturnRule
    dedicated: bool
    roads: Roads
    rng: np.random.Generator
    too_windy: bool
    explain: bool
    _fleet_state: FleetState = field(repr=False)
    working_days: WorkingDays = field(default_factory=WorkingDays)
    weather: WeatherView = field(kw_only=True)
    _zones: Zones = field(default_factory=Zones, kw_only=True, repr=False)
    _last_trip: list[Any] = field(default_factory=lambda: [None, None, 0.0], repr=False)
    """The depot, order and Wh of the last `trip_wh`. The engine and the policy usually ask for the same trip."""

    @property
    def now_min(self) -> float:
        """Minutes since the start of the run."""
        return self._fleet_state.now_min

    @property
    def day_end_min(self) -> float:
        """The minute of the run by which every drone must be at a depot; infinite if there is no such limit.

        It is `drones.home_by_min`, or the minute at which the weather next grounds the drones if that is earlier.
        """
        limit_min = self.working_days.daily_limit_min(self.drone_type.home_by_min, self.now_min)
        return min(limit_min, self._fleet_state.grounded_from_min)

    @property
    def opening_min(self) -> float:
        """The minute of the run at which the present working day opened; 0 if the run has no working days."""
        return max(self.working_days.opening.period_at(self.now_min).start_min, 0.0)

    @property
    def closing_min(self) -> float:
        """The minute of the run from which no trip or tour starts today; infinite if the depots never close."""
        return self.working_days.opening.period_at(self.now_min).end_min

    @property
    def shift_left_min(self) -> float:
        """Minutes until every truck must be back; infinite if there is no shift."""
        return self.working_days.daily_limit_min(self.truck_type.shift_min, self.now_min) - self.now_min

    def outlooks(self) -> Floats:
        """The outlooks of all `drones` as one array, which is faster than asking each drone.

        Returns:
            A row for each drone. The columns are x and y in metres, `free_min`, `charge_wh`, `airborne` (1 or 0),
            and the index of a dedicated drone's depot (-1 for a shared drone).
        """
        return self._fleet_state.outlooks()

    def home_of(self, drone: DroneView) -> Site:
        """Choose the depot to which a drone should fly after its plans, by the scenario's return rule.

        Args:
            drone: The drone.

        Returns:
            A depot that it can reach. Under a random rule, each call draws again.
        """
        return self.depots[self.return_rule.choose(drone.index)]

    def vacancies(self) -> Floats:
        """How many more drones each depot could serve at once.

        Returns:
            For each depot, its free chargers or full spare batteries, minus the drones in its queue. The number
            is infinite if there is no limit.
        """
        return self._fleet_state.vacancies.copy()

    def between_depots_min(self) -> Floats:
        """The flight times between depots.

        Returns:
            The minutes from each depot (row) to each depot (column), with take-off and landing.
        """
        metres = self.airways.to_depots_m(np.array([depot.xy for depot in self.depots]))
        return self.airframe.flights_min(metres)

    def trip_wh(self, depot: Site, order: Order) -> float:
        """The energy to deliver an order and fly on to its `recovery_depot`, or back if drones are dedicated.

        Args:
            depot: The depot at which the parcel is loaded, or from which the drone flies to its pickup.
            order: The order.

        Returns:
            The Wh, with the margin for uncertain speeds and without the reserve. It is infinite if no-fly zones
            block the way.
        """
        last_depot, last_order, wh = self._last_trip
        if order is not last_order or depot is not last_depot:
            pickup = order.pickup
            out_m = self.airways.distance_m((pickup or depot).xy, order.xy)
            back_m = self.airways.distance_m(order.xy, (depot if self.dedicated else order.recovery_depot).xy)
            to_pickup_m = self.airways.distance_m(depot.xy, pickup.xy) if pickup else None
            wh = self.airframe.trip_wh(out_m, back_m, order.weight_kg, to_pickup_m)
            self._last_trip[:] = depot, order, wh
        return wh

    def forget_last_trip(self) -> None:
        """Drop the result that `trip_wh` has kept. The engine calls this when the wind changes."""
        self._last_trip[0] = None

    def trip(self, depot: Site, order: Order) -> tuple[Action, ...]:
        """The actions with which a drone delivers one order.

        Args:
            depot: The depot at which to load, such as `job.depot`.
            order: The order.

        Returns:
            The actions for a `Plan`: fly to the depot, charge as much as the trip needs, fly to the pickup if
            there is one, load, fly to the customer and deliver.
        """
        needed_wh = self.airframe.reserve_wh + self.trip_wh(depot, order)
        if order.pickup:
            return (
                Fly(depot),
                Charge(needed_wh),
                Fly(order.pickup),
                Load((order,)),
                Fly(order),
                Deliver(order),
            )
        return Fly(depot), Charge(needed_wh), Load((order,)), Fly(order), Deliver(order)

    def jobs(self, drone: DroneView, order: Order, depots: Sequence[Site] | None = None) -> list[Job]:
        """The ways in which a drone could serve an order after its earlier plans.

        Args:
            drone: The drone.
            order: The order.
            depots: The depots at which it might load. All of them by default.

        Returns:
            A job for each of those depots that the drone may use and can reach, and from which a full battery
            is enough for the trip. The list may be empty.
        """
        airframe, (xy, free_min, charge_wh, airborne) = self.airframe, drone.outlook
        jobs = []
        for depot in depots or self.depots:
            if self.dedicated and depot is not drone.base:
                continue
            if order.stocked_at and depot not in order.stocked_at:
                continue
            fetch_min = airframe.flight_min(self.airways.distance_m(xy, depot.xy), airborne)
            spare_wh = charge_wh - airframe.energy_wh(fetch_min, airborne=airborne) - airframe.reserve_wh
            trip_wh = self.trip_wh(depot, order)
            if spare_wh >= -SLACK_WH and trip_wh <= airframe.usable_wh:
                charge_min = airframe.charge_min(trip_wh - spare_wh)
                carry_min = self._carry_min(depot, order, free_min + fetch_min + charge_min)
                jobs.append(Job(drone, depot, free_min - self.now_min, fetch_min, charge_min, carry_min))
        return jobs

    def _carry_min(self, depot: Site, order: Order, start_min: float) -> float:
        airframe, distance_m, source = self.airframe, self.airways.distance_m, order.pickup or depot
        collects = order.pickup is not None
        to_pickup_min = (
            airframe.flight_min(distance_m(depot.xy, source.xy), to_stop=True) if collects else 0.0
        )
        loaded_min = max(to_pickup_min, order.ready_min - start_min)
        loaded_min += airframe.pickup_min if collects else airframe.load_min
        arrival_min = loaded_min + airframe.flight_min(distance_m(source.xy, order.xy), False, collects, True)
        return max(arrival_min, order.earliest_min - start_min) + airframe.drop_off_min

    def why_not_by_drone(self, order: Order, check_range: bool = True) -> str:
        """Why no drone from a depot can deliver an order in the present weather.

        Args:
            order: The order.
            check_range: Whether to check that a full battery is enough from the order's `loading_depot`.

        Returns:
            A `Reason`, which is a string, or "" if nothing rules the drones out.
        """
        if not self._fleet_state.has_drones:
            return reasons.NO_DRONES
        if self.too_windy:
            return self._why_grounded()
        if order.truck_only:
            return reasons.FOR_TRUCKS_ONLY
        if order.weight_kg > self.airframe.payload_kg:
            return reasons.TOO_HEAVY_FOR_DRONE
        trip_wh = self.trip_wh(order.loading_depot, order)
        is_grounded = self._fleet_state.wind is None
        if trip_wh <= self.airframe.usable_wh:
            return self._why_grounded() if is_grounded else ""
        if pickup := order.pickup:
            to_pickup_m = self.airways.distance_m(order.loading_depot.xy, pickup.xy)
            if math.isinf(to_pickup_m):
                return why_pickup_is_blocked(self._zones, pickup.xy)
            if self.airframe.trip_wh(to_pickup_m, to_pickup_m, order.weight_kg) > self.airframe.usable_wh:
                return reasons.PICKUP_OUT_OF_DRONE_RANGE
        if math.isinf(trip_wh):
            return why_customer_is_blocked(self._zones, order.xy)
        return reasons.OUT_OF_DRONE_RANGE if check_range or is_grounded else ""

    def _why_grounded(self) -> str:
        return reasons.GROUNDED_BY[self.weather.at(self.now_min).grounded_by]

    def nearest_truck_base(self, order: Order) -> Site:
        """Find the depot with trucks that is nearest to a customer, in a straight line.

        A truck that no shift staffs does not count.

        Args:
            order: The customer's order.

        Returns:
            The depot. The scenario must have at least one truck.
        """
        return min(staffed_bases(self.trucks), key=lambda site: math.dist(site.xy, order.xy))

    def why_not_by_truck(self, order: Order) -> str:
        """Why no truck can deliver an order.

        Args:
            order: The order.

        Returns:
            A `Reason`, which is a string, or "" if nothing rules the trucks out.
        """
        if not self.trucks:
            return reasons.NO_TRUCKS
        if order.weight_kg > self.truck_type.capacity_kg:
            return reasons.TOO_HEAVY_FOR_TRUCK
        sources = (order.pickup,) if order.pickup else order.stocked_at or ()
        points_xy = np.array([order.xy, *(source.xy for source in sources)])
        at_customer, *at_sources = why_unreachable(self.roads, points_xy, self.truck_type.max_walk_m)
        if at_sources and all(at_sources):
            return reasons.PICKUP_OUT_OF_TRUCK_REACH if order.pickup else reasons.ORIGIN_OUT_OF_TRUCK_REACH
        return at_customer

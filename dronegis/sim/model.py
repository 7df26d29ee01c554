"""The one model that every run, experiment and page uses."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import mesa
import numpy as np

from dronegis.demand import generate_orders
from dronegis.dispatch import Pickup, Policy, Site
from dronegis.dispatch.registry import make_policy, name_of
from dronegis.dispatch.state.estimates import Estimates
from dronegis.dispatch.state.fleet_state import FleetState
from dronegis.dispatch.state.return_rule import ReturnRule
from dronegis.dispatch.state.steady_wind_airways import SteadyWindAirways
from dronegis.dispatch.state.terrain_airways import in_wind, over_terrain
from dronegis.dispatch.state.weather import WeatherView
from dronegis.errors import InputError
from dronegis.files.reading_report import announce
from dronegis.flight.airframe import SLACK_WH, Airframe
from dronegis.flight.terrain import TerrainFollowing
from dronegis.flight.wind import Forecast
from dronegis.journal import Journal, Record, vehicle_id
from dronegis.reasons import NEVER_ASSIGNED
from dronegis.scenario import Scenario, load_scenario
from dronegis.sim.agents.breakdowns import Breakdowns
from dronegis.sim.agents.carried_drone import CarriedDrone
from dronegis.sim.agents.depot import Depot
from dronegis.sim.agents.drone import Drone
from dronegis.sim.agents.stations import SwapStation, build_stations
from dronegis.sim.agents.truck import Truck
from dronegis.sim.agents.vehicle import Vehicle
from dronegis.sim.agents.weather_drone import WeatherDrone
from dronegis.sim.agents.weather_truck import WeatherTruck
from dronegis.sim.compatibility import check_compatibility, check_orders
from dronegis.sim.dispatcher import Dispatcher
from dronegis.sim.events import Calendar
from dronegis.sim.flight.speed_noise import SpeedNoise
from dronegis.sim.metrics import collect, new_collector
from dronegis.sim.orders.order_book import OrderBook
from dronegis.sim.orders.release import Release
from dronegis.sim.orders.saturation import Saturation
from dronegis.sim.orders.supply import Supply
from dronegis.sim.shifts import ShiftChanges
from dronegis.sim.weather_changes import WeatherChanges
from dronegis.sim.world import World


class _Seeds(NamedTuple):
    """One random stream for each source of randomness. Add a new one at the end, or every seeded run would change."""

    demand: np.random.SeedSequence
    tie_breaks: np.random.SeedSequence
    rushes: np.random.SeedSequence
    charging: np.random.SeedSequence
    returns: np.random.SeedSequence
    speed_noise: np.random.SeedSequence
    breakdowns: np.random.SeedSequence


class DeliveryModel(mesa.Model):
    """Drones, trucks, depots and customers, in continuous time.

    `step()` advances `step_min` minutes, `step_event()` one event and `run_model()` to the end. How the model
    is advanced never changes a result.

    Args:
        scenario: What to simulate; the demo by default.
        step_min: The simulated minutes of one `step()`.
        policy: A policy object to use in place of the one that the scenario names.
        world: The scenario's city and depots, if they have been prepared already (another model's `world`).
        explain: Whether each customer keeps the alternatives that the policy considered.

    Attributes:
        scenario: The scenario that is being run.
        running: Whether anything is still to happen.
        depots: The `Depot` agents.
        drones: The `Drone` agents: those of the depots first, then those that trucks carry.
        trucks: The `Truck` agents.
        feeders: The `Feeder` agents, which supply the hubs.
        pickups: The pickups of the orders that have been placed so far.
        datacollector: A Mesa DataCollector of the backlog, delivery time, fleet activity and charge.

    Raises:
        InputError: If the scenario cannot be loaded, or cannot be run with the policy.
    """

    # A plain attribute, in place of the property that Mesa 3.5 keeps for scenarios of its own kind.
    scenario: Scenario = Scenario()

    def __init__(
        self,
        scenario: Scenario | None = None,
        *,
        step_min: float = 1.0,
        policy: Policy | None = None,
        world: World | None = None,
        explain: bool = False,
    ) -> None:
        scenario = load_scenario() if scenario is None else scenario
        if not 0.001 <= step_min < math.inf:
            raise InputError(f"step_min must be a number of minutes from 0.001 up, not {step_min}")
        scenario, policy = _with_policy(scenario, policy)
        check_compatibility(scenario, policy)
        self._seeds = seeds = _Seeds(*np.random.SeedSequence(scenario.seed).spawn(len(_Seeds._fields)))
        super().__init__(rng=np.random.default_rng(seeds.tie_breaks))
        self.running: bool = True
        self._agent_ids: dict[DeliveryModel, Iterator[int]] = {self: count(1)}
        self.scenario = scenario
        self.step_min = step_min

        self.world = world = world or World.of(scenario)
        check_orders(scenario, policy, world)
        self.working_days = world.working_days(scenario)
        self.airframe = Airframe.of(scenario.drones, scenario.charging)
        longitude = world.longitude
        self.forecast = forecast = Forecast(scenario, self.working_days.first_date, longitude)
        self._weather_reports = (forecast.from_file.report,) if forecast.from_file else ()
        announce(self._weather_reports)
        self.following = TerrainFollowing.over(world.terrain, self.airframe)
        self.calm_airways = self.airways = over_terrain(world.airways, self.following)
        if not forecast.is_calm:
            windy = SteadyWindAirways if forecast.is_steady and not self.following else in_wind
            self.airways = windy(self.calm_airways, forecast.next_wind(0.0))
        self.roads = world.roads(scenario)
        self.calendar = Calendar()
        self.journal = Journal()
        if self.working_days.note:
            self.journal.notes[self.working_days.note] = 1
        if not forecast.is_ever_flyable and scenario.all_drones > scenario.drones.count:
            self.journal.notes["The weather never lets drones fly, so the trucks' drones stay on board."] = 1
        if world.order_file and world.order_file.report.skipped:
            self.journal.notes["a bad row of the order file was skipped"] = len(
                world.order_file.report.skipped
            )
        self.fleet_state = FleetState(
            scenario.drones.count, scenario.all_drones, scenario.trucks.count, len(world.depots.xy)
        )
        dedicated = scenario.drones.allocation == "dedicated"
        self.estimates = Estimates(self.airframe, self.airways, self.fleet_state, dedicated)
        self.return_rule = ReturnRule(
            scenario,
            len(world.depots.xy),
            self.estimates,
            self.fleet_state,
            np.random.default_rng(seeds.returns),
        )
        self.charging_rng = np.random.default_rng(seeds.charging)
        self.speed_noise = (
            SpeedNoise(scenario.drones, seeds.speed_noise) if scenario.drones.speed_deviation else None
        )
        if self.speed_noise:
            self.fleet_state.slowest_pace = self.speed_noise.slowest_pace
        self.top_up_wh = scenario.charging.top_up_share * self.airframe.battery_wh - SLACK_WH

        named = zip(world.depots.names, world.depots.xy.tolist(), strict=True)
        self.sites = tuple(
            Site(index, name, (x, y), world.has_hubs and index not in world.depots.warehouses)
            for index, (name, (x, y)) in enumerate(named)
        )
        self.stations = build_stations(self)
        self.depots = [Depot(self, site) for site in self.sites]
        bases = world.bases(scenario, self.roads)
        self.weather = WeatherView(
            forecast,
            self.calm_airways,
            self.airframe,
            scenario.drones,
            bases[: scenario.drones.count],
            self.working_days,
            self.fleet_state,
        )
        self.vehicles = [self._new_vehicle(*pair) for pair in enumerate(bases)]
        self.drones = [vehicle for vehicle in self.vehicles if isinstance(vehicle, Drone)]
        self.trucks = [vehicle for vehicle in self.vehicles if isinstance(vehicle, Truck)]
        for number, drone in enumerate(drone for drone in self.drones if isinstance(drone, CarriedDrone)):
            drone.truck = self.trucks[number // scenario.trucks.drones_per_truck]
            drone.truck.drones.append(drone)

        self.dispatcher = Dispatcher(self, policy, explain)
        self.supply, self.release = Supply(self), Release(self)
        self.feeders = self.supply.feeders
        self.pickups: list[Pickup] = []
        self.book = OrderBook(self)
        ShiftChanges(self)
        WeatherChanges(self)
        self.saturation = Saturation(self, seeds.demand) if scenario.demand.saturated else None
        self.order_count = 0
        """The number of orders in the whole run, without those of a rush or of saturated demand."""
        if self.saturation is None:
            orders = world.orders
            if orders is None:
                orders = generate_orders(scenario.demand, world.addresses, seeds.demand)
            self.order_count = len(orders)
            self.book.expect(orders)
        self.enrols_customers = True
        """Whether customers are added to `agents`. A run that nobody watches is faster without that."""
        Breakdowns(self, seeds.breakdowns)
        self.datacollector = new_collector()

    @property
    def now_min(self) -> float:
        """Simulated minutes since the start. (Mesa's own `time` counts steps.)"""
        return self.calendar.now_min

    def step(self) -> None:
        """Advance by `step_min` simulated minutes, and add a row to `datacollector`."""
        self.advance_to(self.now_min + self.step_min)
        self.collect()

    def collect(self) -> None:
        """Add a row for the present minute to `datacollector`."""
        collect(self)

    def step_event(self) -> None:
        """Advance to the next event, and carry out only that one."""
        self.calendar.run_next()
        self._pause()

    def advance_to(self, minute: float) -> None:
        """Advance to a minute of the run, or to its end if that comes first.

        Args:
            minute: Simulated minutes since the start. The events of that minute are carried out too.
        """
        while self.running:
            self.calendar.run_until(minute)
            self._pause()
            if (next_min := self.calendar.next_min) is not None and next_min > minute:
                break
        if self.running:
            self.calendar.now_min = max(self.now_min, float(minute))

    def run_model(self) -> None:
        """Advance until every order is delivered or given up, and every vehicle has finished."""
        self.advance_to(math.inf)

    def ground(self, drone: Drone, minutes: float | None = None) -> None:
        """Take a drone out of service, for some minutes or until `restore`.

        It finishes the plan that it has begun and flies home. Its other orders are offered to the policy again.

        Args:
            drone: One of `drones` that works from a depot.
            minutes: The simulated minutes until it is back in service; None to wait for `restore`.

        Raises:
            InputError: If the drone is carried by a truck.
        """
        if isinstance(drone, CarriedDrone):
            raise InputError(f"{drone.name} is part of its truck's plan, so it cannot be grounded")
        if self.running:
            self.dispatcher.ground(drone.index)
            if minutes is not None:
                self.calendar.add(self.now_min + max(minutes, 0), lambda: self.restore(drone))

    def restore(self, drone: Drone) -> None:
        """Put a grounded drone back in service.

        Args:
            drone: One of `drones`. Nothing happens if it is in service, or is stranded after a forced landing.
        """
        if self.running and not drone.is_stranded:
            self.dispatcher.restore(drone.index)

    def rush(self, orders: int, over_min: float = 0.0) -> None:
        """Add extra random orders, drawn like the scenario's. The scenario's own orders do not change.

        Args:
            orders: The number of orders to add.
            over_min: The simulated minutes, from now, over which they are evenly spread. At 0, all come now.

        Raises:
            InputError: If the run has ended, or an argument is out of range.
        """
        if not self.running:
            raise InputError("the run has ended, so it can take no more orders")
        if not 0 <= over_min < math.inf:
            raise InputError(f"a rush cannot last {over_min} minutes")
        demand = self.scenario.with_values({"demand.orders": orders, "demand.saturated": False}).demand
        drawn = generate_orders(demand, self.world.addresses, self._seeds.rushes.spawn(1)[0])
        placed_min = self.now_min + np.linspace(0, over_min, len(drawn))
        deadline_min = placed_min + (drawn.deadline_min - drawn.placed_min)
        moved = drawn.delayed(placed_min - drawn.placed_min)
        self.book.expect(replace(moved, placed_min=placed_min, deadline_min=deadline_min))

    def record(self) -> Record:
        """Take a snapshot of everything that has happened so far.

        Returns:
            The raw rows from which all results are derived. A flight or a drive that is under way is cut off
            at the present minute. For tables and a summary, use `dronegis.run_of(model)`.
        """
        journal = self.journal
        if self.running:
            begun = (vehicle.leg_so_far() for vehicle in self.vehicles)
            legs = journal.legs.snapshot(*(leg for leg in begun if leg and leg.end_min > leg.start_min))
            outcomes = journal.outcomes.snapshot(
                *(customer.outcome() for customer in self.book.open.values())
            )
        else:
            legs, outcomes = journal.legs.sealed(), journal.outcomes.sealed()
        feeder_legs, transfers = journal.feeder_legs.snapshot(), journal.transfers.snapshot()
        if self.running:  # a van writes its whole run when it leaves
            feeder_legs = feeder_legs[feeder_legs["end_min"] <= self.now_min]
            transfers = transfers[transfers["unloaded_min"] <= self.now_min]
        swap_stations = (station for station in self.stations if isinstance(station, SwapStation))
        record = Record(
            scenario=self.scenario,
            city=self.world.city,
            roads=self.roads,
            depots=self.world.depots,
            bases=tuple(vehicle.base.index for vehicle in self.vehicles),
            legs=legs,
            outcomes=outcomes,
            stays=journal.stays.snapshot(
                *(stay for station in swap_stations for stay in station.open_stays())
            ),
            incidents=journal.incidents.snapshot(),
            carries=journal.carries.snapshot(),
            order_ids=dict(journal.order_ids),
            order_extras=self.world.order_file.extras if self.world.order_file else {},
            notes=dict(journal.notes),
            reasons=tuple(journal.reasons),
            finished=not self.running,
            zones=self.world.zones,
            input_reports=(*self.world.reports, *self._weather_reports),
            terms=journal.terms.snapshot(),
            pickup_names=tuple(journal.pickup_names),
            transfers=transfers,
            feeder_legs=feeder_legs,
            feeder_bases=tuple(feeder.base.index for feeder in self.feeders),
            working_days=self.working_days,
            forecast=self.forecast,
            population=self.world.population,
            terrain=self.world.terrain,
        )
        gaps = self.forecast.from_file.gap_notes(record.last_min) if self.forecast.from_file else []
        return replace(record, notes={**record.notes, **dict.fromkeys(gaps, 1)}) if gaps else record

    def _pause(self) -> None:
        if self.enrols_customers:
            self.book.enrol_customers()
        if self.calendar.next_min is None:
            self.dispatcher.pass_on_held_orders()
        if self.running and self.calendar.next_min is None:
            for customer in list(self.book.open.values()):
                customer.give_up(NEVER_ASSIGNED)
            self.running = False

    def _new_vehicle(self, index: int, base: int) -> Vehicle:
        scenario, forecast = self.scenario, self.forecast
        kind: type[Vehicle]
        if index < scenario.drones.count:
            kind = Drone if forecast.is_steady else WeatherDrone
        elif index < scenario.all_drones:
            kind = CarriedDrone
        else:
            always_flies = forecast.is_steady and forecast.is_ever_flyable
            kind = WeatherTruck if scenario.trucks.drones_per_truck and not always_flies else Truck
        return kind(self, index, vehicle_id(index, scenario.all_drones), self.sites[base])


def _with_policy(scenario: Scenario, policy: Policy | None) -> tuple[Scenario, Policy]:
    """The policy to run, and a scenario that names it."""
    if policy is None:
        return scenario, make_policy(scenario.dispatch)
    if not isinstance(policy, Policy):
        raise InputError(f"policy must be a Policy object, not {policy!r}; a name goes in dispatch.policy")
    return scenario.with_values({"dispatch.policy": name_of(type(policy))}), policy

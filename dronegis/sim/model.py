"""The one model that every run, experiment and page uses."""

import math
from collections.abc import Callable
from copy import deepcopy
from dataclasses import replace
from functools import cached_property
from itertools import count
from pathlib import Path
from typing import Any

import mesa
import numpy as np

from dronegis.demand import generate_orders
from dronegis.dispatch import Pickup, Policy, Site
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
from dronegis.scenario import Scenario
from dronegis.sim.agents.base import DeliveryAgent
from dronegis.sim.agents.breakdowns import Breakdowns
from dronegis.sim.agents.carried_drone import CarriedDrone
from dronegis.sim.agents.depot import Depot
from dronegis.sim.agents.drone import Drone
from dronegis.sim.agents.stations import SwapStation, build_stations
from dronegis.sim.agents.truck import Truck
from dronegis.sim.agents.vehicle import Vehicle
from dronegis.sim.agents.weather_drone import WeatherDrone
from dronegis.sim.agents.weather_truck import WeatherTruck
from dronegis.sim.arguments import loaded, with_changes, with_policy, world_for
from dronegis.sim.batch_runner import SignatureForBatches, batch_run_of
from dronegis.sim.compatibility import check_compatibility, check_orders
from dronegis.sim.dispatcher import Dispatcher
from dronegis.sim.events import Calendar
from dronegis.sim.flight.speed_noise import SpeedNoise
from dronegis.sim.orders.order_book import OrderBook
from dronegis.sim.orders.release import Release
from dronegis.sim.orders.saturation import Saturation
from dronegis.sim.orders.supply import Supply
from dronegis.sim.reporting.collector import DeliveryCollector
from dronegis.sim.seeds import RandomSource, Streams
from dronegis.sim.shifts import ShiftChanges
from dronegis.sim.user_schedule import ScheduledEvent, UserSchedule
from dronegis.sim.weather_changes import WeatherChanges
from dronegis.sim.world import World


class DeliveryModel(mesa.Model):
    """Drones, trucks, depots and customers, in continuous time.

    `step()` advances `step_min` minutes, `step_event()` one event and `run_model()` to the end. How the model
    is advanced never changes a result. A `mesa.Agent` of your own is stepped every `step_min` minutes. The model
    works with `mesa.batch_run`: see docs/guides/mesa.md.

    Args:
        scenario: What to simulate: a `Scenario`, a path or a bundled scenario's name. The default is the demo.
        step_min: The simulated minutes of one `step()`.
        policy: A policy object to use in place of the one that the scenario names.
        world: The scenario's city and depots, if they have been prepared already (another model's `world`).
        explain: Whether each customer keeps the alternatives that the policy considered.
        seed: A seed to use in place of the scenario's.
        rng: Mesa's other name for `seed`. If it is a NumPy generator, the seed is drawn from it.
        report_agents: Whether `datacollector` has agent reporters. By default it has, except in `mesa.batch_run`,
            where they would give one row for each agent instead of one for each run.
        **values: Scenario keys to change, as in `**{"drones.count": 8}`.

    Attributes:
        scenario: The scenario that is being run, with its changed keys and its seed.
        running: Whether anything is still to happen.
        depots: The `Depot` agents.
        drones: The `Drone` agents: those of the depots first, then those that trucks carry.
        trucks: The `Truck` agents.
        feeders: The `Feeder` agents, which supply the hubs.
        pickups: The pickups of the orders that have been placed so far.

    Raises:
        InputError: If the scenario cannot be loaded, or cannot be run with the policy.
    """

    # A plain attribute, in place of the property that Mesa 3.5 keeps for scenarios of its own kind.
    scenario: Scenario = Scenario()
    __signature__ = SignatureForBatches()
    _reports_in_full = True
    """Whether the collector has agent reporters and a final summary. The live page's charts need neither."""

    def __init__(
        self,
        scenario: Scenario | str | Path | None = None,
        *,
        step_min: float = 1.0,
        policy: Policy | None = None,
        world: World | None = None,
        explain: bool = False,
        seed: int | None = None,
        rng: RandomSource | None = None,
        report_agents: bool | None = None,
        **values: Any,
    ) -> None:
        self._batch = batch = batch_run_of(self)
        original = loaded(scenario)
        scenario = with_changes(original, values, seed, rng, batch.repetition if batch else 0)
        if not 0.001 <= step_min < math.inf:
            raise InputError(f"step_min must be a number of minutes from 0.001 up, not {step_min}")
        # The runs of a batch are all given one policy object, and none may inherit the state of another.
        scenario, policy = with_policy(scenario, deepcopy(policy) if batch else policy)
        check_compatibility(scenario, policy)
        self._seeds = seeds = Streams.of(scenario.seed)
        super().__init__(rng=np.random.default_rng(seeds.tie_breaks))
        self.running: bool = True
        self._agent_ids = count(1)
        self._user_schedule = UserSchedule(self)
        self._grounded_until_restored: set[Drone] = set()
        self.scenario = scenario
        self.step_min = step_min

        if world and values:
            world = world_for(scenario, original, world)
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
        self._reports_agents = self._reports_in_full and not batch if report_agents is None else report_agents
        self._has_final_row = False
        self._is_row_deferred = batch is not None and batch.last_step <= 0

    @cached_property
    def datacollector(self) -> mesa.DataCollector:
        """A `DeliveryCollector`: the Mesa DataCollector of the fleet's state, the agents and the run's summary."""
        # It is created when it is first used, so that a run whose collector nobody reads does not pay for it.
        collector = DeliveryCollector(self, self._batch, self._reports_agents)
        if self._is_row_deferred:
            collector.collect(self)
        return collector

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
        self.datacollector.collect(self)
        self._has_final_row = not self.running

    def step_event(self) -> None:
        """Advance to the next event, and carry out only that one. A step of your own agents counts as one event."""
        next_min = self.calendar.next_min
        due_min = None if next_min is None else self._user_schedule.due_min(next_min)
        if due_min is not None and due_min != next_min:
            self.calendar.now_min = max(self.now_min, due_min)
            self._user_schedule.run_next()
        else:
            self.calendar.run_next()
        self._pause()

    def advance_to(self, minute: float) -> None:
        """Advance to a minute of the run, or to its end if that comes first.

        Args:
            minute: Simulated minutes since the start. The events of that minute are carried out too.
        """
        while self.running and (due_min := self._user_schedule.due_min(minute)) is not None:
            self._run_calendar(due_min)
            if self.running:
                self._user_schedule.run_next()
        self._run_calendar(minute)

    def run_model(self) -> None:
        """Advance until every order is delivered or given up, and every vehicle has finished.

        It adds the final row to `datacollector`. If the model has agents of your own, a `step` of your own or events
        in Mesa's own event list, it calls `step()` until the end, so there is a row for each step.
        """
        while self.running and self._needs_steps():
            self.step()
        self.advance_to(math.inf)
        if "datacollector" not in vars(self):
            self._is_row_deferred = self._has_final_row = True
        elif not self._has_final_row:
            self.collect()

    def schedule_at(
        self, minute: float, function: Callable[[], object], *, keep_running: bool | None = None
    ) -> ScheduledEvent:
        """Have a function called at a minute of the run, however the model is advanced.

        Args:
            minute: Simulated minutes since the start. The vehicles' events of that minute come first.
            function: What to call, without arguments. A lambda or a `functools.partial` will do.
            keep_running: Whether the run waits for the event even if all its work is done. By default it waits,
                unless the event is scheduled by another event or by an agent's `step`. So an event can repeat
                itself for as long as the run lasts.

        Returns:
            The event, which you can cancel.

        Raises:
            InputError: If the minute is in the past, or the run has ended.
        """
        return self._user_schedule.add_event(minute, function, keep_running)

    def schedule_after(
        self, minutes: float, function: Callable[[], object], *, keep_running: bool | None = None
    ) -> ScheduledEvent:
        """Have a function called some minutes from now.

        Args:
            minutes: Simulated minutes from now.
            function: What to call, without arguments.
            keep_running: Whether the run waits for the event. See `schedule_at`.

        Returns:
            The event, which you can cancel.

        Raises:
            InputError: If `minutes` is negative, or the run has ended.
        """
        return self.schedule_at(self.now_min + minutes, function, keep_running=keep_running)

    def register_agent(self, agent: mesa.Agent) -> None:
        """Add an agent to `agents`. Mesa calls this when an agent is created.

        Args:
            agent: The new agent. If it is of a class of your own, it is stepped from now on.
        """
        # Mesa 3.3 numbers agents from a global table, whose entry would keep the model alive for ever.
        getattr(mesa.Agent, "_ids", {}).pop(self, None)
        agent.unique_id = next(self._agent_ids)
        super().register_agent(agent)
        if not isinstance(agent, DeliveryAgent):
            self._user_schedule.add_agent(agent)

    def deregister_agent(self, agent: mesa.Agent) -> None:
        """Take an agent out of `agents`. Mesa calls this for `agent.remove()`.

        Args:
            agent: The agent, which is no longer stepped.
        """
        super().deregister_agent(agent)
        self._user_schedule.agents.pop(agent, None)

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
            if minutes is None:
                self._grounded_until_restored.add(drone)
            else:
                self.calendar.add(self.now_min + max(minutes, 0), lambda: self.restore(drone))

    def restore(self, drone: Drone) -> None:
        """Put a grounded drone back in service.

        Args:
            drone: One of `drones`. Nothing happens if it is in service, or is stranded after a forced landing.
        """
        if self.running and not drone.is_stranded:
            self._grounded_until_restored.discard(drone)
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

    def _run_calendar(self, minute: float) -> None:
        while self.running:
            self.calendar.run_until(minute)
            self._pause()
            if (next_min := self.calendar.next_min) is not None and next_min > minute:
                break
        if self.running:
            self.calendar.now_min = max(self.now_min, float(minute))

    def _needs_steps(self) -> bool:
        """Whether any of the user's code depends on the calls of `step()`."""
        has_mesa_events = len(getattr(self, "_event_list", ())) > 1  # Mesa 3.5 keeps the next step there too.
        return (
            bool(self._user_schedule.agents) or has_mesa_events or type(self).step is not DeliveryModel.step
        )

    def _pause(self) -> None:
        if self.enrols_customers:
            self.book.enrol_customers()
        if self._grounded_until_restored and self.book.open and self.calendar.next_min is None:
            self._user_schedule.wait_for_pending_events()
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

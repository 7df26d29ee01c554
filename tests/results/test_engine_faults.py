"""Each rule of the audit catches a fault that is seeded into the engine.

A fault is a function of pytest's `monkeypatch` and a model that has not started. Each case is also run without
its fault, to show that the fault causes the violation.
"""

import json
import math
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
import shapely

from dronegis import DeliveryModel, PolicyError, run_of
from dronegis.dispatch import Deliver, Drive, Fly, Launch, Load, Order, Plan, Policy, Recover, Wait
from dronegis.flight.model import FlightModel
from dronegis.flight.terrain import TerrainFollowing
from dronegis.flight.wind import CALM
from dronegis.geo import Projection
from dronegis.geo.roads.traffic import Traffic
from dronegis.journal import ACTIVITIES
from dronegis.results import summary, tables
from dronegis.results.audit import _RULES
from dronegis.results.figures import working_time
from dronegis.results.risk import ground_risk
from dronegis.routing.driving import Driving
from dronegis.sim.agents.aircraft import Aircraft
from dronegis.sim.agents.carried_drone import CarriedDrone
from dronegis.sim.agents.customer import Customer
from dronegis.sim.agents.drone import Drone
from dronegis.sim.agents.feeder import Feeder
from dronegis.sim.agents.stations import Station, SwapStation
from dronegis.sim.agents.truck import Truck
from dronegis.sim.agents.vehicle import Vehicle
from dronegis.sim.agents.weather_drone import WeatherDrone
from dronegis.working_days import Hours
from tests.builders import keys, listed, model_with, place, square
from tests.results.layers import crowd_keys, ridge_keys

# Each step has a different time, so that a check cannot pass by using the time of another step.
TIMES = {"drones__takeoff_s": 10, "drones__landing_s": 20, "drones__load_s": 40, "drones__drop_off_s": 50}
NEAR, FAR, HEAVY = (0, 3000, 2000), (0, 3900, 3900), (0, 3000, 3000, 9)


# Models. The depot is at (2000, 2000) unless stated, and a drone flies 500 m a minute.


def drone(*orders, policy=None, **changes):
    return model_with(square(**TIMES | changes), *orders or [NEAR], policy=policy)


def drone_with_instant_stops(**changes):
    return drone(drones__load_s=0, drones__drop_off_s=0, **changes)


def winch():
    return drone(drones__handover="winch", drones__handover_height_m=20, drones__climb_m_per_s=2)


def truck(**changes):
    return drone(HEAVY, trucks__count=1, **changes)


def charging(**changes):
    """Two drones that each use a third of their battery, and then refill it at the same time."""
    return drone(FAR, FAR, drones__count=2, charging__chargers=1, charging__top_up_below=1, **changes)


swapping = partial(charging, charging__strategy="swap", charging__swap_s=70)


class FromTheSecondDepot(Policy):
    def order_placed(self, view, order):
        yield Plan(view.drones[0], view.trip(view.depots[1], order))


def sent_to_another_depot():
    fleet = {"drones__per_depot": [1, 0], "drones__allocation": "dedicated"}
    return drone(depots=[(1000, 2000), (3200, 2000)], policy=FromTheSecondDepot(), **fleet)


def zone_in_the_way():
    wall = shapely.transform(shapely.box(2400, 1600, 2600, 2400), Projection(0.0, 0.0).to_lonlat)
    feature = {"type": "Feature", "properties": {}, "geometry": shapely.geometry.mapping(wall)}
    Path("zones.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": [feature]}))
    return drone(airspace__no_fly=["zones.geojson"])


def over_a_ridge(**changes):
    return drone(**ridge_keys(Path()) | changes)


def past_a_crowd(*orders, **changes):
    return drone(*orders, **crowd_keys(Path()) | changes)


class OneSortie(Policy):
    """The truck serves the first customer and launches its drone to the second. They meet at the depot."""

    commands_trucks = True

    def order_placed(self, view, order):
        base = view.trucks[0].base
        if order.index == 0:
            self.first = order
        else:
            visit = [Drive(self.first), Launch(0, order, base), Deliver(self.first)]
            yield Plan(view.trucks[0], [Load((self.first, order)), *visit, Drive(base), Recover(0)])


def tandem(**changes):
    fleet = {"drones__count": 0, "trucks__count": 1, "trucks__drones_per_truck": 1}
    return drone(NEAR, (0, 3000, 3000), policy=OneSortie(), trucks__launch_s=80, **fleet | changes)


class BothAtOnce(Policy):
    """Puts the first two parcels on one drone, whatever they weigh."""

    def order_placed(self, view, order):
        if order.index == 0:
            self.first = order
        else:
            visits = [Fly(self.first), Deliver(self.first), Fly(order), Deliver(order)]
            yield Plan(view.drones[0], [Load((self.first, order)), *visits])


def overloaded():
    return drone((*NEAR, 2), (*NEAR, 2), policy=BothAtOnce())


class FromAnywhere(Policy):
    """The first vehicle loads each parcel where it is, or else at the depot of a given index, and comes home."""

    commands_trucks = commands_drones = True
    collects_pickups = respects_origins = works_with_hubs = plans_time_windows = True
    wrong_depot = None
    uses_hubs = True
    idle_until_min = 0

    def sends_through_hub(self, view, order, hub, available_min):
        return self.uses_hubs

    def order_placed(self, view, order):
        vehicle, go = (view.trucks[0], Drive) if view.trucks else (view.drones[0], Fly)
        source = order.pickup or order.loading_depot
        if self.wrong_depot is not None:
            source = view.depots[self.wrong_depot]
        steps = [go(source), Load((order,)), go(order), Deliver(order), go(view.depots[0])]
        yield Plan(vehicle, [Wait(self.idle_until_min), *steps])


def with_orders(*rows, **changes):
    scenario = square(**TIMES).with_values(keys(changes) | {"demand.listed": list(rows)})
    return DeliveryModel(scenario, policy=FromAnywhere())


SITES = [{"name": "Main", **place(500, 500)}, {"name": "East", **place(3000, 2000)}]
BY_TRUCK = {"drones__count": 0, "trucks__count": 1}
MORNINGS = {"schedule__open": "08:00", "schedule__close": "10:00"}
pickup = partial(with_orders, listed(3000, 3000, (1000, 2000), ready_min=20, earliest_min=40))
pickup_by_truck = partial(pickup, **BY_TRUCK)
origin = partial(with_orders, listed(3000, 3000, origin="Main"), depots__sites=SITES)
hub = partial(
    with_orders,
    listed(3000, 3000, placed_min=5),
    listed(3100, 3000, placed_min=5),
    depots__sites=[SITES[0] | {"role": "warehouse"}, SITES[1]],
    feeders__capacity_parcels=1,
)
after_closing = partial(with_orders, listed(3000, 3000), listed(3100, 3000, placed_min=200), **MORNINGS)
second_day = partial(with_orders, listed(3000, 3000, placed_min=1440), **MORNINGS)
second_day_by_truck = partial(second_day, trucks__shift_min=60, **BY_TRUCK)


def before_the_shift():
    shifts = [{"start": "08:00", "end": "09:00", "trucks": 0}, {"start": "09:00", "end": "10:00"}]
    return with_orders(listed(3000, 3000), schedule__shifts=shifts, **BY_TRUCK)


# Faults


def wrap(patch, owner, name, wrapper):
    """Replace a method by `wrapper`, which gets the original method as its first argument."""
    original = getattr(owner, name)
    patch.setattr(owner, name, lambda *args, **options: wrapper(original, *args, **options))


def legs_of(kind, activity, *, time=1.0, energy=1.0, east_m=0.0):
    """The fault of scaling the time or the energy of some legs, or of moving their end."""

    def go(original, vehicle, code, minutes, xy, metres, gain_wh):
        if (vehicle.kind, ACTIVITIES[code]) == (kind, activity):
            minutes, gain_wh, xy = minutes * time, gain_wh * energy, (xy[0] + east_m, xy[1])
        return original(vehicle, code, minutes, xy, metres, gain_wh)

    return lambda patch, model: wrap(patch, Vehicle, "_go", go)


def skipped(kind, activity):
    return legs_of(kind, activity, time=0, energy=0)


def charging_time(factor):
    def charge_min(original, station, missing_wh):
        return factor * original(station, missing_wh)

    return lambda patch, model: wrap(patch, Station, "_charge_min", charge_min)


def forgets_the_reason(patch, model):
    wrap(patch, Customer, "give_up", lambda original, customer, reason: original(customer, ""))


def loads_before_the_order(patch, model):
    def load(original, vehicle, orders):
        original(vehicle, orders)
        model.book.open[orders[0].index].loaded_min -= 1

    wrap(patch, Vehicle, "_load", load)


def ignores_the_payload(patch, model):
    model.drones[0].capacity_kg = np.inf


def shortens_the_makespan(patch, model):
    wrap(patch, summary, "makespan_of", lambda original, record: original(record) - 1)


def jumps_home(patch, model):
    def receive(original, customer):
        customer.vehicle._xy = customer.vehicle.base.xy
        original(customer)

    wrap(patch, Customer, "receive", receive)


def ignores_the_wind_limit(patch, model):
    patch.setattr(FlightModel, "departure", lambda flights, ready_min: (ready_min, CALM))
    patch.setattr(WeatherDrone, "_must_stay", lambda drone, until_take_off_min: False)
    model.fleet_state.wind = CALM
    model.dispatcher.follow_weather()


def ignores_the_forecast(patch, model):
    model.fleet_state.grounded_from_min = np.inf


def launches_in_any_weather(patch, model):
    patch.setattr(model.weather, "next_grounded_min", lambda minute: np.inf)


def hovers_for_free(patch, model):
    patch.setattr(Aircraft, "_stay", Vehicle._stay)


def always_climbs_from_a_hover(patch, model):
    climb_and_descent = FlightModel.climb_and_descent
    patch.setattr(
        FlightModel,
        "climb_and_descent",
        lambda flights, origin, end, kg, from_stop, to_stop: climb_and_descent(
            flights, origin, end, kg, True, to_stop
        ),
    )


def flies_straight(patch, model):
    patch.setattr(type(model.world.airways), "path", lambda airways, origin, end: [origin, end])


def ignores_the_terrain(patch, model):
    patch.setattr(TerrainFollowing, "level_m", lambda following, start, end, wind: math.dist(start, end))


def flies_level(patch, model):
    wrap(
        patch,
        tables,
        "altitude_texts",
        lambda original, *args: np.where(original(*args) == "", "", "160 160"),
    )


def halves_the_buffer(patch, model):
    wrap(patch, ground_risk, "buffer_m", lambda original, scenario: original(scenario) / 2)


def invents_a_charger(patch, model):
    model.stations[0].chargers += 1


def loses_the_used_battery(patch, model):
    def serve(original, station, drone, missing_wh):
        served = original(station, drone, missing_wh)
        station.flat.clear()
        return served

    wrap(patch, SwapStation, "serve", serve)


def forgets_its_own_depot(patch, model):
    patch.setattr(model.drones[0], "_own_depot", None)


def launches_beside_the_truck(patch, model):
    def launch(original, drone, action, place, kerb, meeting_kerb):
        original(drone, action, place, (kerb[0] + 50, kerb[1]), meeting_kerb)

    wrap(patch, CarriedDrone, "launch", launch)


def expects_to_be_home_early(minutes):
    def fault(patch, model):
        home_by_min = Drone.home_by_min.fget
        patch.setattr(Drone, "home_by_min", property(lambda drone: home_by_min(drone) - minutes))

    return fault


def stays_at_the_customer(patch, model):
    patch.setattr(Drone, "_rest", lambda drone: iter(()))


def omits_the_drive_home(patch, model):
    wrap(patch, Truck, "accept", lambda original, truck, actions: original(truck, actions[:-1]))


def drives_diagonally(patch, model):
    def lines(roads, starts, ends):
        return shapely.linestrings(np.stack([starts, ends], axis=1))

    patch.setattr(type(model.roads), "lines", lines)


def ignores_the_hour(patch, model):
    patch.setattr(Traffic, "drive_min", lambda traffic, usual_min, depart_min: usual_min)


def never_parks(patch, model):
    patch.setattr(Driving, "parking_after", lambda driving, usual_min, parks=True: 0.0)


def parks_at_depots(patch, model):
    patch.setattr(Driving, "parking_after", lambda driving, usual_min, parks=True: driving.parking_min)


def loads_at(depot, uses_hubs=True):
    def fault(patch, model):
        patch.setattr(Order, "is_at", lambda order, place: True)
        model.dispatcher.policy.wrong_depot, model.dispatcher.policy.uses_hubs = depot, uses_hubs

    return fault


def never_waits(patch, model):
    patch.setattr(Vehicle, "_start_min", lambda vehicle, action, place, minute, is_empty: minute)


def has_the_parcel_before_the_van(patch, model):
    def book(original, van, customer, hub, departure_min):
        original(van, customer, hub, departure_min)
        van._depart(departure_min)
        customer.move_to(hub, 0.0)
        model.dispatcher.order_placed(customer.order)

    patch.setattr(model.calendar, "add", partial(without, model.calendar.add, ("_depart", "admit")))
    wrap(patch, Feeder, "book", book)


def without(add, names, minute, call):
    """Add an event to the calendar, unless it calls a method with one of these names."""
    if getattr(getattr(call, "func", None), "__name__", "") not in names:
        return add(minute, call)
    return None


def never_closes(patch, model):
    model.release._opening, model.dispatcher._opening, model.drones[0].hours = Hours(), None, Hours()


def leaves_after_closing(patch, model):
    model.dispatcher.policy.idle_until_min = 130


def van_legs(activity, **factors):
    def legs_of_run(original, van, load, minute):
        for leg in original(van, load, minute):
            if ACTIVITIES[leg.activity] == activity:
                end_min = leg.start_min + (leg.end_min - leg.start_min) * factors.get("time", 1)
                leg = leg._replace(end_min=end_min, end_x=leg.end_x + factors.get("east_m", 0))
            yield leg

    return lambda patch, model: wrap(patch, Feeder, "_legs_of", legs_of_run)


def van_changes(**settings):
    def fault(patch, model):
        model.feeders[0]._settings = model.scenario.feeders.model_copy(update=settings)

    return fault


def van_leaves_at_once(patch, model):
    patch.setattr(Feeder, "next_run", lambda van, customer, hub: (-40.0 * customer.order.index, 0.0))


def pays_the_nights(patch, model):
    wrap(
        patch,
        working_time,
        "_spans",
        lambda original, periods, until_min: original(
            [period._replace(end_min=period.start_min + 1440) for period in periods], until_min
        ),
    )


class Case(NamedTuple):
    rule: str
    words: str
    """Part of the detail of the expected violation."""
    model: Callable
    fault: Callable


def service(words, model, fault):
    return Case("service times", words, model, fault)


# The trip to NEAR ends at minute 6.5: loading, two flights of 2.5 minutes, and the drop-off.
short_day = partial(drone, drones__home_by_min=6.4)
# Two drones share one charger. Their waits do not excuse trips that are planned to end 40 minutes late.
short_day_with_a_queue = partial(
    model_with,
    square(
        drones__count=2,
        drones__home_by_min=20,
        drones__charger_w=1500,
        charging__chargers=1,
        drones__battery_wh=120,
    ),
    *[FAR] * 8,
)

CASES = [
    Case("each order once", "undelivered with no reason", partial(drone, HEAVY), forgets_the_reason),
    Case("timeline", "loaded at -1.00", drone, loads_before_the_order),
    Case("handover", "is not at its address", drone, legs_of("drone", "deliver", east_m=50)),
    Case("payload", "carries 4.000 kg", overloaded, ignores_the_payload),
    Case("summary", "but the tables give", drone, shortens_the_makespan),
    Case("no jumps", "jumps 1414.2 m", partial(drone, (0, 3000, 3000), (9, 2500, 2000)), jumps_home),
    Case("speed", "fly leg, which is too fast", drone, legs_of("drone", "fly", time=0.99)),
    Case("speed", "drive leg, which is too fast", truck, legs_of("truck", "drive", time=0.99)),
    Case("wind", "above the limit", partial(drone, wind__speed_kmh=[40, 0]), ignores_the_wind_limit),
    Case(
        "wind",
        "past minute 60",
        partial(drone, (58, 3000, 2000), wind__speed_kmh=[0, 40]),
        ignores_the_forecast,
    ),
    Case("wind", "above the limit", partial(tandem, wind__speed_kmh=[40, 0]), launches_in_any_weather),
    Case("battery", "ends a deliver leg with", winch, hovers_for_free),
    service("take_off leg of", winch, always_climbs_from_a_hover),
    Case("no-fly zones", "enters", zone_in_the_way, flies_straight),
    Case("clearance", "below the ground", over_a_ridge, flies_level),
    Case("rate of climb", "to follow the terrain", over_a_ridge, ignores_the_terrain),
    Case(
        "rate of climb",
        "to follow the terrain",
        partial(over_a_ridge, wind__speed_kmh=10),
        legs_of("drone", "fly", time=0.99),
    ),
    service(
        "to speed up and slow down",
        partial(over_a_ridge, drones__acceleration_m_per_s2=1),
        legs_of("drone", "fly", time=0.99),
    ),
    Case(
        "ground risk",
        "above the cap of class 5",
        partial(past_a_crowd, airspace__max_ground_risk_class=5),
        flies_straight,
    ),
    Case(
        "ground risk",
        "is listed as class",
        partial(past_a_crowd, (0, 2000, 3000), airspace__ground_risk_buffer_m=350),
        halves_the_buffer,
    ),
    service("no time on loading", drone, skipped("drone", "load")),
    service("no time at the customer", drone, skipped("drone", "deliver")),
    service("no time at the customer", tandem, skipped("drone", "deliver")),
    service("no time on loading", truck, skipped("truck", "load")),
    service("no time on loading", tandem, skipped("truck", "load")),
    service("no time at the customer", truck, skipped("truck", "deliver")),
    service("without a take-off", drone, skipped("drone", "take_off")),
    service("without a take-off", tandem, skipped("drone", "take_off")),
    service("without a landing", drone, skipped("drone", "land")),
    service("without a landing", tandem, skipped("drone", "land")),
    service(
        "at minute 2.00 is in the air",
        partial(drone_with_instant_stops, drones__landing_s=0),
        skipped("drone", "take_off"),
    ),
    service(
        "at minute 0.00 is on a flight",
        partial(drone_with_instant_stops, drones__takeoff_s=0),
        skipped("drone", "land"),
    ),
    *(
        service(f"has a {activity} leg of", model, legs_of(kind, activity, time=factor))
        for model, kind, activities in [
            (drone, "drone", ["load", "deliver", "take_off", "land"]),
            (swapping, "drone", ["swap"]),
            (tandem, "drone", ["launch", "recover"]),
            (tandem, "truck", ["load", "deliver", "launch", "recover"]),
        ]
        for activity in activities
        for factor in (0.99, 1.01)
    ),
    Case("battery", "ends a fly leg with", drone, legs_of("drone", "fly", energy=0.99)),
    Case("battery", "ends a charge leg with", drone, legs_of("drone", "charge", time=0.99)),
    Case(
        "battery",
        "not its previous charge",
        partial(drone, NEAR, (60, *NEAR[1:])),
        legs_of("drone", "charge", time=0),
    ),
    Case("chargers", "uses 2 of its 1 chargers", charging, invents_a_charger),
    Case("chargers", "too fast", partial(charging, charging__time="fixed"), charging_time(0.99)),
    Case("chargers", "too slowly", partial(charging, charging__time="fixed"), charging_time(1.01)),
    Case("chargers", "too slowly", partial(charging, charging__time="uniform"), charging_time(2.01)),
    Case("chargers", "too fast", swapping, charging_time(0.99)),
    Case("chargers", "too slowly", swapping, charging_time(1.01)),
    Case("batteries kept", "ends with 2 spare batteries", swapping, loses_the_used_battery),
    Case("batteries kept", "with no swap", swapping, skipped("drone", "swap")),
    Case("dedicated drones", "uses depot-2", sent_to_another_depot, forgets_its_own_depot),
    Case("dedicated drones", "is loaded at depot-2", sent_to_another_depot, forgets_its_own_depot),
    Case("meetings", "launch without its truck", tandem, launches_beside_the_truck),
    Case("meetings", "launch without a drone", tandem, skipped("drone", "launch")),
    Case("meetings", "recover without its truck", tandem, skipped("truck", "recover")),
    Case("end of day", "until at least minute 6.50", short_day, expects_to_be_home_early(0.2)),
    Case(
        "end of day",
        "the day ends at minute 5",
        partial(drone, drones__home_by_min=5, drones__speed_deviation=0.1),
        expects_to_be_home_early(2),
    ),
    Case("end of day", "the day ends at minute 20", short_day_with_a_queue, expects_to_be_home_early(40)),
    Case("end of day", "not end at a depot", partial(drone, drones__home_by_min=60), stays_at_the_customer),
    Case("shift", "past its shift", partial(truck, trucks__shift_min=60), legs_of("truck", "drive", time=20)),
    Case("shift", "not end at a depot", partial(truck, trucks__shift_min=60), omits_the_drive_home),
    Case("trucks on roads", "cuts across the street grid", truck, drives_diagonally),
    Case("trucks on roads", "cuts across the street grid", hub, drives_diagonally),
    Case(
        "trucks on roads",
        "speed of its hour",
        partial(truck, trucks__speed_by_hour=[2] * 24),
        ignores_the_hour,
    ),
    Case("speed", "too fast", partial(truck, trucks__speed_by_hour=[0.5] * 24), ignores_the_hour),
    Case("service times", "no time on parking", partial(truck, trucks__parking_min=2), never_parks),
    Case("service times", "parks, but", partial(truck, trucks__parking_min=2), parks_at_depots),
    Case("handover", "is not at its pickup", pickup, legs_of("drone", "land", east_m=50)),
    Case("stock", "not at its pickup", pickup, loads_at(0)),
    Case("stock", "its origin is depot-1", origin, loads_at(1)),
    Case("stock", "a van took it to depot-2", hub, loads_at(0)),
    Case("stock", "no van took it", hub, loads_at(1, uses_hubs=False)),
    Case("stock", "but reaches depot-2", hub, has_the_parcel_before_the_van),
    Case("time windows", "is ready at minute 20.00", pickup, never_waits),
    Case("time windows", "window opens at minute 40.00", pickup, never_waits),
    Case("time windows", "window opens at minute 40.00", pickup_by_truck, never_waits),
    service("has a load leg of", pickup_by_truck, legs_of("truck", "load", time=0.99)),
    service("no time on loading", pickup_by_truck, skipped("truck", "load")),
    service("has a unload leg of", hub, van_legs("unload", time=0.99)),
    Case("speed", "drive leg, which is too fast", hub, van_legs("drive", time=0.99)),
    Case("no jumps", "jumps 50.0 m", hub, van_legs("drive", east_m=50)),
    Case("feeder vans", "carries 2 parcels", hub, van_changes(capacity_parcels=2)),
    Case("feeder vans", "does not load at depot-1", hub, van_changes(load_min=0)),
    Case("feeder vans", "has not just unloaded at depot-2", hub, van_changes(unload_min=0)),
    Case("feeder vans", "is not placed and ready until 5.00", hub, van_leaves_at_once),
    Case("working hours", "at minute 200.00, outside", after_closing, never_closes),
    Case("working hours", "outside the working hours of truck-1", before_the_shift, never_waits),
    Case("working hours", "leaves for a pickup", partial(pickup, **MORNINGS), leaves_after_closing),
    Case("shift", "past its shift", second_day_by_truck, legs_of("truck", "drive", time=20)),
    Case(
        "end of day",
        "the day ends at minute 1480",
        partial(second_day, drones__home_by_min=40),
        legs_of("drone", "fly", time=20),
    ),
    Case("paid time", "the schedule and the legs give", after_closing, pays_the_nights),
]


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def violations_of(model):
    model.run_model()
    return run_of(model).audit()


def test_every_rule_has_a_seeded_fault():
    assert {case.rule for case in CASES} == set(_RULES)


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case.rule}: {case.words}")
def test_the_audit_catches_a_fault_in_the_engine(case, monkeypatch):
    model = case.model()
    case.fault(monkeypatch, model)
    details = [violation.detail for violation in violations_of(model) if violation.rule == case.rule]
    assert any(case.words in detail for detail in details), details


def test_without_their_faults_the_models_pass_or_the_engine_refuses_the_plan():
    refusals = {overloaded: "carry 4 kg", sent_to_another_depot: "dedicated"}
    for new_model in dict.fromkeys(case.model for case in CASES):
        if new_model in refusals:
            with pytest.raises(PolicyError, match=refusals[new_model]):
                new_model().run_model()
        else:
            assert violations_of(new_model()) == []


@pytest.mark.parametrize("new_model", [drone, tandem])
@pytest.mark.slow
def test_an_unfinished_run_passes_at_the_start_and_in_the_middle_of_each_leg(new_model):
    finished, model = new_model(), new_model()
    finished.run_model()
    legs = finished.record().legs
    for minute in np.union1d(legs["start_min"], (legs["start_min"] + legs["end_min"]) / 2):
        model.advance_to(minute)
        assert run_of(model).audit() == []


@pytest.mark.parametrize(("new_model", "minutes"), [(hub, [133, 145]), (after_closing, [600, 1442])])
def test_an_unfinished_run_passes_while_a_van_is_out_and_around_a_night(new_model, minutes):
    model = new_model()
    for minute in minutes:
        model.advance_to(minute)
        assert run_of(model).audit() == []

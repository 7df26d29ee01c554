"""A truck: driving from kerb to kerb, and launching and recovering the drones that it carries."""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from shapely import LineString

from dronegis.dispatch import Action, Deliver, Drive, Launch, Load, Order, Recover, Site, TruckOutlook
from dronegis.dispatch.places import Place
from dronegis.geo.air.airways import Point
from dronegis.geo.roads.protocol import Drive as RoadDrive
from dronegis.geo.roads.reach import why_unreachable
from dronegis.journal import DRIVE, LAUNCH, PARK, RECOVER, WAIT, Leg
from dronegis.routing.driving import Driving
from dronegis.sim.agents.carried_drone import CarriedDrone
from dronegis.sim.agents.vehicle import SLACK, RefusalError, Vehicle

if TYPE_CHECKING:
    from dronegis.sim.model import DeliveryModel

SLACK_MIN = 1e-6


class SortieRefusalError(RefusalError):
    """A drone cannot be back on its truck before its battery is spent or the weather grounds it."""

    def __init__(self, order: Order) -> None:
        super().__init__(f"recover the drone of {order.name} before its battery is spent")
        self.order = order


class _Sortie(NamedTuple):
    launch: Launch
    visit: int
    """Which of the plan's stops it left from."""
    arrival_min: float
    reserve_reached_min: float
    """The minute at which hovering at the meeting place would bring its battery down to the reserve."""
    grounded_min: float
    """The first minute, from its launch on, at which the weather grounds drones."""


class Truck(Vehicle):
    """A truck in a running model, as in `model.trucks`. Read it to inspect a run; policies give it its plans.

    It stops at the kerb (the point on a road) nearest to each place. With no plan it stays where it is.

    Args:
        model: The model that it belongs to. The model creates its own agents.
        index: Its position in `model.vehicles`.
        name: Its name in results and messages.
        base: The depot at which it starts.

    Attributes:
        index: Its position in `model.vehicles`.
        name: Its name in results and messages.
        kind: The text "truck".
        base: The depot at which it started.
        capacity_kg: The heaviest load that it carries.
        capacity_parcels: The most parcels that it carries.
        cargo: The orders on board.
        load_kg: Their total weight.
        plans: The plans that it has accepted and not begun. Each is a sequence of actions.
        leg: The journal's row for what it is doing now, or None if it is idle.
        drones: The drones that it carries.
        launch_min: The time to launch one of them.
        recovery_min: The time to take one back on board.
        replanned_min: The last minute at which a policy changed its plans under way, or NaN.
    """

    kind = "truck"

    def __init__(self, model: "DeliveryModel", index: int, name: str, base: Site) -> None:
        super().__init__(model, index, name, base)
        trucks = model.scenario.trucks
        self.capacity_kg, self.capacity_parcels = trucks.capacity_kg, trucks.capacity_parcels
        self._load_min, self._deliver_min = trucks.load_min, trucks.stop_min
        self._pickup_min = trucks.pickup_stop_min
        self._driving = Driving.of(model.roads, trucks)
        self._parking_min = 0.0
        """The parking that follows the drive under way."""
        self.hours = model.working_days.staffed_hours("truck", index - model.scenario.all_drones)
        self._xy = tuple(model.roads.kerbs(np.array([base.xy]))[0].tolist())
        self._last_stop: Place = base
        """Where its plans end."""
        self._end_kerb = self._xy
        self._next_kerbs: deque[Point] = deque()
        """Where each drive to come ends."""
        self._free_min = 0.0
        self.replanned_min = math.nan
        self._kerbs: dict[Place, Point] = {}
        """The kerbs of the stops of its last plan."""
        self._drives: dict[tuple[Point, Point], RoadDrive] = {}
        """The drives that have been looked up and not yet made."""
        self.launch_min, self.recovery_min = trucks.launch_s / 60, trucks.recovery_s / 60
        self.drones: list[CarriedDrone] = []
        self._meetings: deque[Point] = deque()
        """Where each drone still to be launched will be met."""
        self._awaited: CarriedDrone | None = None
        self._route: tuple[Leg, LineString] | None = None

    def route(self) -> LineString | None:
        """The streets of the current drive, in metres in the city's projection, or None if it is not driving.

        Returns:
            A line from the start of the drive to its end, or None.
        """
        leg = self.leg
        if leg is None or leg.activity != DRIVE:
            return None
        if self._route is None or self._route[0] is not leg:
            ends = np.array([[leg.start_x, leg.start_y]]), np.array([[leg.end_x, leg.end_y]])
            self._route = leg, self.model.roads.lines(*ends)[0]
        return self._route[1]

    @property
    def xy(self) -> tuple[float, float]:
        """Where it is now, in metres in the city's projection."""
        route, done = self.route(), self.leg_so_far()
        if route is None or done is None:
            return self._xy
        # Use the share of the drive: with a travel table, the drawn line is not as long as the drive.
        whole_m = self.leg.metres if self.leg else 0.0
        point = route.interpolate(done.metres / whole_m if whole_m else 0.0, normalized=True)
        return point.x, point.y

    def notice_arrival(self) -> None:
        """Stop waiting if the drone that it waits for has reached the meeting place. The engine calls this."""
        if self._awaited and self._awaited.has_arrived:
            self._awaited = None
            self.wake()

    def outlook(self) -> TruckOutlook:
        """Find the state from which its remaining actions could be changed.

        Returns:
            The place, time and cargo at the end of the action that it has begun, and the actions after that one.
        """
        assert self._place is not None
        leg, actions = self.leg, self.remaining_actions
        if leg is None or leg.activity == WAIT:
            return TruckOutlook(self._place, self._calendar.now_min, tuple(self.cargo), tuple(actions))
        cargo = tuple(self.cargo)
        if type(actions[0]) is Deliver:
            cargo = tuple(order for order in cargo if order is not actions[0].order)
        return TruckOutlook(self._place, leg.end_min + self._parking_min, cargo, tuple(actions[1:]))

    def replan(self, actions: Sequence[Action]) -> None:
        """Replace all that it has not begun. The engine calls this for a policy's `Replan`.

        Args:
            actions: The steps that follow its outlook.

        Raises:
            RefusalError: If the truck cannot carry them out. The message says why.
        """
        if self.drones:
            raise RefusalError("change its plans, as it carries drones")
        if self.is_free:
            if actions:
                self.accept(actions)
            return
        self._last_stop, self._free_min, cargo, replaced = self.outlook()
        self.replanned_min = self._calendar.now_min
        self._release(replaced)
        self._end_kerb = self._xy
        self._next_kerbs.clear()
        self._validate(actions, cargo)
        self.plans.clear()
        begun = [] if self.leg is None or self.leg.activity == WAIT else [self._actions[0]]
        self._actions.clear()
        if begun:
            self._actions.extend([*begun, *actions])
            return
        self.plans.append(actions)
        self._work = self._follow_plans()
        if self.leg is not None:  # break off the wait
            assert self._alarm is not None
            self._calendar.cancel(self._alarm)
            self.wake()

    def _find_kerbs(self, stops: list[Place]) -> dict[Place, Point]:
        """The kerb of each stop. It refuses a stop after the first that is too far from its kerb."""
        roads, known = self.model.roads, self._kerbs
        if new := [stop for stop in stops[1:] if stop not in known]:
            new_xy = np.array([stop.xy for stop in new])
            obstacles = why_unreachable(roads, new_xy, self.model.scenario.trucks.max_walk_m)
            for stop, reason in zip(new, obstacles, strict=True):
                if reason:
                    raise RefusalError(f"stop within trucks.max_walk_m of {stop.name}, which is {reason}")
            known |= {stop: (x, y) for stop, (x, y) in zip(new, roads.kerbs(new_xy).tolist(), strict=True)}
        self._kerbs = {stop: known[stop] for stop in stops if stop in known}
        return {stops[0]: self._end_kerb} | self._kerbs

    def _find_drives(self, pairs: list[tuple[Point, Point]]) -> list[RoadDrive]:
        """The drive between each pair of kerbs."""
        known = self._drives
        if new := [pair for pair in dict.fromkeys(pairs) if pair not in known]:
            origins_xy, ends_xy = np.array(new).transpose(1, 0, 2)
            known |= dict(zip(new, self.model.roads.drives(origins_xy, ends_xy), strict=True))
        return [known[pair] for pair in pairs]

    def _validate(self, actions: Sequence[Action], on_board: Sequence[Order] = ()) -> None:
        stops = [self._last_stop, *(action.to for action in actions if type(action) is Drive)]
        kerbs = self._find_kerbs(stops)
        self._next_kerbs.extend([kerbs[stop] for stop in stops[1:]])
        # Only a shift or a drone's battery can make a plan too slow. Otherwise each drive is looked up when it
        # begins, which saves searching the roads for those that a `Replan` drops.
        drives_min: Iterator[float] | None = None
        if self.drones or self.model.scenario.trucks.shift_min is not None:
            drives = self._find_drives(list(pairwise(kerbs[stop] for stop in stops)))
            drives_min = (drive.minutes for drive in drives)

        minute, place, visit = max(self._free_min, self._calendar.now_min), stops[0], 0
        # A tour belongs to the working day on which it is loaded.
        day_min = self._calendar.now_min
        cargo = list(on_board)
        away: dict[int, _Sortie] = {}
        for action in actions:
            if type(action) is Drive:
                place, visit = action.to, visit + 1
                if drives_min is not None:
                    minute += self._driving.leg_min(next(drives_min), minute, parks=type(place) is not Site)
                continue
            minute = self._start_min(action, place, minute, not cargo)
            if type(action) is Load:
                if not cargo and type(place) is Site:
                    day_min = minute
                self._validate_load(action, place, cargo)
                minute += self._load_min if type(place) is Site else self._pickup_min
            elif type(action) is Deliver:
                self._validate_delivery(action, place, cargo)
                minute += self._deliver_min
            elif type(action) is Launch:
                self._check_launch(action, cargo, away, kerbs)
                cargo.remove(action.order)
                minute += self.launch_min
                self._meetings.append(kerbs[action.meet_at])
                away[action.drone] = self._sortie(action, minute, visit, kerbs[place], kerbs[action.meet_at])
            elif type(action) is Recover:
                minute = self._validate_recovery(away.pop(action.drone, None), minute, place, visit)
            else:
                minute = max(minute, self._validate_wait(action))
        self._validate_nothing_on_board(cargo)
        if away:
            raise RefusalError(f"end a plan with {self.drones[min(away)].name} still away")
        if (
            minute
            > self.model.working_days.daily_limit_min(self.model.scenario.trucks.shift_min, day_min)
            + SLACK_MIN
        ):
            raise RefusalError(f"work until minute {minute:.1f}, after its shift")
        self._last_stop, self._end_kerb, self._free_min = place, kerbs[place], minute

    def _check_launch(
        self, action: Launch, cargo: list[Order], away: dict[int, _Sortie], kerbs: dict[Place, Point]
    ) -> None:
        order = action.order
        if not 0 <= action.drone < len(self.drones) or action.drone in away:
            raise RefusalError(f"launch drone {action.drone}, which is not on board")
        if order not in cargo:
            raise RefusalError(f"launch {order.name}, which it has not loaded")
        if order.truck_only or order.weight_kg > self.model.airframe.payload_kg + SLACK:
            raise RefusalError(f"give {order.name} to a drone, which may not carry it")
        if action.meet_at not in kerbs:
            raise RefusalError(f"meet its drone at {action.meet_at.name}, which is not a stop of the plan")

    def _sortie(self, action: Launch, minute: float, visit: int, origin: Point, meeting: Point) -> _Sortie:
        airframe, order, launch_min = self.model.airframe, action.order, minute - self.launch_min
        distance_m = self.model.weather.airways_at(launch_min).distance_m
        out_m, back_m = distance_m(origin, order.xy), distance_m(order.xy, meeting)
        if math.isinf(out_m + back_m):
            raise RefusalError(f"send a drone to {order.name}, as no-fly zones block the way")
        away_min, hover_min = airframe.sortie_min(out_m, back_m, order.weight_kg, order.earliest_min - minute)
        grounded_min = self.model.weather.next_grounded_min(launch_min)
        return _Sortie(action, visit, minute + away_min, minute + away_min + hover_min, grounded_min)

    def _validate_recovery(self, sortie: _Sortie | None, minute: float, place: Place, visit: int) -> float:
        if sortie is None or place is not sortie.launch.meet_at:
            raise RefusalError(f"recover a drone that is not coming to {place.name}")
        if visit == sortie.visit and not self.model.scenario.trucks.return_to_launch_stop:
            raise RefusalError("recover a drone where it was launched, without trucks.return_to_launch_stop")
        minute = max(minute, sortie.arrival_min)
        if (
            minute > sortie.reserve_reached_min + SLACK_MIN
            or minute + self.recovery_min > sortie.grounded_min
        ):
            raise SortieRefusalError(sortie.launch.order)
        return minute + self.recovery_min

    def _carry_out(self, action: Action) -> Iterator[Leg]:
        if type(action) is Launch:
            assert self._place is not None
            self.cargo.remove(action.order)
            self.load_kg = sum(order.weight_kg for order in self.cargo)
            self.drones[action.drone].launch(action, self._place, self._xy, self._meetings.popleft())
            yield self._stay(LAUNCH, self.launch_min)
        elif type(action) is Recover:
            drone = self.drones[action.drone]
            if not drone.has_arrived:
                self._awaited = drone
                yield self._stay(WAIT, math.inf)
            drone.come_aboard()
            yield self._stay(RECOVER, self.recovery_min)
            # The drone's own leg ends in this instant too, and it must be aboard before it can leave again.
            yield self._stay(WAIT, 0.0)
        else:
            assert type(action) is Drive
            self._place = action.to
            kerb = self._next_kerbs.popleft()
            [drive] = self._find_drives([(self._xy, kerb)])
            if self._next_kerbs:
                del self._drives[self._xy, kerb]
            else:
                self._drives.clear()
            if drive.minutes:
                self._parking_min = self._driving.parking_after(drive.minutes, type(action.to) is not Site)
                minutes = self._driving.traffic.drive_min(drive.minutes, self._calendar.now_min)
                yield self._go(DRIVE, minutes, kerb, drive.km * 1000, 0.0)
            parking_min, self._parking_min = self._parking_min, 0.0
            if parking_min:
                yield self._stay(PARK, parking_min)

"""The user's limits on a design, and the fleet ranges that a plan searches within them."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Integral

from dronegis.dispatch.registry import make_policy
from dronegis.errors import InputError
from dronegis.geo.depots.sites import MAX_DEPOTS
from dronegis.planning.space.fleet_ranges import ANY, FleetRange
from dronegis.planning.space.layouts import (
    layouts_for,
    places_depots,
    thin_depot_counts,
    uses_hubs,
    without_optional_hubs,
)
from dronegis.planning.space.operating_modes import (
    HYBRID,
    OperatingMode,
    distinct_modes,
    mode_of,
    why_not_applicable,
)
from dronegis.planning.space.planning_case import PlanningCase
from dronegis.planning.target import Target
from dronegis.scenario import Dispatch

Counts = int | Iterable[int] | None
DepotSeries = Sequence[FleetRange]
"""The fleet ranges of one operating mode, in order of increasing number of depots."""

_DRONES_ONLY = ("balanced", "consolidate")
POLICIES = (*_DRONES_ONLY, HYBRID, "truck-only", "tandem")
"""The policies that a plan tries by default: the best built-in policy for each operating mode."""
STRATEGIES = ("plug-in", "swap")
DEFAULT_MAX_DEPOTS = 36
REACH_TOLERANCE = 0.01
"""Designs whose shares of the orders within reach differ by at most this are compared by their cost per delivery."""
_FAR_TOO_COSTLY = 1.5
"""No more depots are added when they alone cost this multiple of a whole design's estimated cost."""
_MIN_TIME_RATIO_FOR_BATCHING = 2
"""Batching is tried only if the target allows at least this multiple of the shortest possible mean time."""


@dataclass(frozen=True)
class DesignSpace:
    """The designs that a plan chooses from.

    Attributes:
        all_series: The fleet ranges of each operating mode.
        left_out: A sentence for each mode that is not among them, with the reason.
    """

    all_series: Sequence[DepotSeries]
    left_out: tuple[str, ...]

    @cached_property
    def reach(self) -> float:
        """The largest share of the orders that any design can carry."""
        return max(each.bound.reach for series in self.all_series for each in series)

    def may_recommend(self, fleet_range: FleetRange) -> bool:
        """Whether a range carries about as many orders as any. The others are searched only for comparison."""
        return fleet_range.bound.reach >= self.reach - REACH_TOLERANCE


@dataclass(frozen=True)
class DesignLimits:
    """The user's limits on a design. The attributes are the arguments of `plan` with the same names."""

    depots: Sequence[int] | None
    drones: range
    trucks: range
    policies: Sequence[str] | None
    batteries: Sequence[str] | None
    spare: int

    @classmethod
    def of(
        cls,
        depots: Counts,
        drones: Counts,
        trucks: Counts,
        policies: str | Sequence[str] | None,
        batteries: str | Sequence[str] | None,
        spare: int,
    ) -> "DesignLimits":
        """Check the arguments of `plan`, and raise InputError for any that is invalid."""
        if not isinstance(spare, Integral) or not 0 <= spare <= 1000:
            raise InputError(f"spare must be a whole number of drones from 0 to 1000, not {spare!r}")
        policies, batteries = (
            [names] if isinstance(names, str) else names for names in (policies, batteries)
        )
        if unknown := set(batteries or ()) - set(STRATEGIES):
            raise InputError(f"batteries must be plug-in or swap, not {unknown.pop()!r}")
        return cls(
            None if depots is None else _counts("depots", depots, range(1, MAX_DEPOTS + 1)),
            _span("drones", drones),
            _span("trucks", trucks),
            policies,
            batteries,
            spare,
        )

    def space(self, case: PlanningCase, target: Target) -> DesignSpace:
        """The fleet ranges to search, for designs with drones and for designs without them.

        Raises:
            InputError: If no allowed design can carry any order.
        """
        left_out: list[str] = []
        modes = distinct_modes(
            mode for each in case.vehicle_cases for mode in self._modes(each, target, left_out)
        )
        most = DEFAULT_MAX_DEPOTS if places_depots(case) else 0
        counts = thin_depot_counts(self.depots or range(1, most + _given_sites(case) + 1))
        ranges: list[FleetRange] = []
        for world in {id(mode.case.world): mode.case.world for mode in modes}.values():
            ranges += self._ranges([mode for mode in modes if mode.case.world is world], counts)
        for reason, is_dropped in self._rules():
            kept = [each for each in ranges if not is_dropped(each, ranges)]
            lost = {each.mode for each in ranges} - {each.mode for each in kept}
            for mode in filter(lost.__contains__, modes):
                reach = max(each.bound.reach for each in ranges if each.mode is mode)
                left_out.append(f"{mode.label} was not tried: {reason.format(reach=_percent(reach))}.")
            ranges = kept
        if not ranges:
            message = "no design within the limits can carry any order; allow more drones, trucks or policies"
            if self.spare:
                message += (
                    ". The limit on drones includes the spare ones, and trucks cannot carry spare drones"
                )
            raise InputError(message)
        all_series = [[each for each in ranges if each.mode is mode] for mode in modes]
        return DesignSpace([series for series in all_series if series], tuple(dict.fromkeys(left_out)))

    def _ranges(self, modes: Sequence[OperatingMode], counts: Sequence[int]) -> list[FleetRange]:
        """The fleet ranges of modes that share their layouts. No layout is made that no mode can use or afford."""
        # The search works with the drones that remain after the spare drones are lost.
        working = range(max(self.drones.start - self.spare, 1), self.drones.stop - self.spare)
        ranges: list[FleetRange] = []
        waiting = list(modes)
        for number, layout in enumerate(layouts_for(modes[0].case, counts)):
            for mode in list(waiting):
                own = layout if uses_hubs(mode) else without_optional_hubs(mode.case, layout)
                if number and own is not layout:
                    if places_depots(mode.case):  # every later layout only adds hubs too
                        waiting.remove(mode)
                    continue
                if not why_not_applicable(mode.case, mode.policy, own.sites):
                    drones = working if mode.has_drones else self.drones
                    ranges.append(FleetRange.of(mode, own, drones, self.trucks))
                    is_barred = not drones or (not mode.has_drones and 0 not in drones)
                    if is_barred or (not self.depots and _is_far_too_costly(ranges[-1], ranges)):
                        waiting.remove(mode)
            if not waiting:
                break
        return ranges

    def _rules(self) -> list[tuple[str, Callable[[FleetRange, Sequence[FleetRange]], bool]]]:
        """The rules that drop a fleet range in view of the others, each with its reason for the user."""
        return [
            ("the vehicles that are allowed can carry no order", lambda each, _: each.is_empty),
            ("its drones can carry no order", self._has_idle_drones),
            ("it can carry only {reach} of the orders", _carries_too_few),
            ("the target leaves no time to collect parcels for one trip", self._is_too_tight_for_batching),
            ("drones alone can carry every order, at a lower estimated cost", self._needs_no_trucks),
        ]

    def _has_idle_drones(self, fleet_range: FleetRange, _: Sequence[FleetRange]) -> bool:
        """Whether a default mode with drones would be the same as trucks alone."""
        return fleet_range.mode.has_drones and not (fleet_range.drones[-1] or self.policies)

    def _needs_no_trucks(self, mixed: FleetRange, ranges: Sequence[FleetRange]) -> bool:
        """Whether a default mixed fleet can be skipped, because a mode with only drones does the same."""
        scenario = mixed.mode.scenario
        drones_may_fall_short = self.drones != ANY or scenario.drones.home_by_min is not None
        if self.policies or drones_may_fall_short or scenario.schedule.shifts or not mixed.mode.pools_fleets:
            return False
        if mixed.bound.trucks.estimate or mixed.mode.policy == mixed.mode.case.scenario.dispatch.policy:
            return False
        return any(
            each.layout is mixed.layout
            and each.mode.drone_type == mixed.mode.drone_type
            and not each.mode.has_trucks
            and each.bound.reach == 1
            for each in ranges
        )

    def _is_too_tight_for_batching(self, fleet_range: FleetRange, _: Sequence[FleetRange]) -> bool:
        """Whether batching would be slower than the target allows. A policy that the user named is always tried."""
        mode, least_min = fleet_range.mode, fleet_range.bound.best["delivery_min_mean"]
        is_too_tight = mode.time_allowed_min < _MIN_TIME_RATIO_FOR_BATCHING * least_min
        return is_too_tight and mode.traits.batches_orders and not self.policies

    def _modes(self, case: PlanningCase, target: Target, left_out: list[str]) -> list[OperatingMode]:
        modes = []
        for policy, fleets in self._policies_and_fleets(case, target, left_out):
            for strategy in dict.fromkeys(self.batteries or [case.scenario.charging.strategy]):
                mode = mode_of(case, target, policy, swap=strategy == "swap", **fleets)
                make_policy(mode.scenario.dispatch)
                if self.spare and mode.scenario.trucks.drones_per_truck:
                    left_out.append(f"{mode.label} was not tried: trucks cannot carry spare drones.")
                elif self.trucks[-1] and not fleets["trucks"] and case.has_bad_weather:
                    left_out.append(
                        f"{mode.label} was not tried: drones alone cannot deliver in bad weather."
                    )
                else:
                    modes.append(mode)
        return modes

    def _policies_and_fleets(
        self, case: PlanningCase, target: Target, left_out: list[str]
    ) -> list[tuple[str, dict[str, bool]]]:
        """The policies to try, each with the kinds of vehicle that it may use."""
        allowed = {"trucks": self.trucks[-1] > 0, "drones": self.drones[-1] > 0}
        if self.policies:
            for policy in self.policies:
                if reason := why_not_applicable(case, policy):
                    raise InputError(f"{reason}; use --policy {HYBRID}, or leave out --policy")
            return [(policy, allowed) for policy in dict.fromkeys(self.policies)]
        own = case.scenario.dispatch.policy
        chosen = {}
        for policy in dict.fromkeys(POLICIES if own == Dispatch().policy else (*POLICIES, own)):
            if reason := why_not_applicable(case, policy):
                left_out.append(f"The {reason}, so it was not tried.")
            else:
                chosen[policy] = allowed | {"trucks": False} if policy in _DRONES_ONLY else allowed
        if not allowed["trucks"] and chosen.keys() & _DRONES_ONLY:
            chosen.pop(HYBRID, None)
        tries_hybrid_trucks = "truck-only" not in chosen or hybrid_saves_trucks(case, target)
        without_drones = (
            [(HYBRID, allowed | {"drones": False})] if tries_hybrid_trucks and allowed["trucks"] else []
        )
        if not allowed["drones"]:
            chosen.pop(HYBRID, None)
        return [*without_drones, *chosen.items()]


def hybrid_saves_trucks(case: PlanningCase, target: Target) -> bool:
    """Whether `hybrid` with no drones may need fewer trucks than `truck-only`: for a stream with deadlines."""
    return bool(case.hours and target.on_time)


def _carries_too_few(fleet_range: FleetRange, ranges: Sequence[FleetRange]) -> bool:
    """Whether another range on the same side (with or without drones) carries clearly more of the orders.

    Drones alone get no tolerance beside designs with the same drones, so no order is left out to save a truck.
    """
    mode, reach = fleet_range.mode, fleet_range.bound.reach
    return any(
        other.bound.reach - reach
        > (REACH_TOLERANCE if mode.has_trucks or other.mode.drone_type != mode.drone_type else 0)
        for other in ranges
        if other.mode.uses_drones == mode.uses_drones
    )


def _is_far_too_costly(latest: FleetRange, ranges: Sequence[FleetRange]) -> bool:
    """Whether a range's depots alone cost far more than a design on the same side that should meet the target."""
    if latest.is_empty:
        return False
    design = latest.smallest
    costs = [
        each.estimated_cost
        for each in ranges
        if each.mode.uses_drones == latest.mode.uses_drones
        and not each.is_empty
        and (each.bound.reach == 1 or (each.mode.has_trucks and each.bound.reach >= latest.bound.reach))
        and each.bound.estimated_excess <= 1
        and each.estimate == (each.bound.trucks.estimate, each.bound.drones.estimate)
    ]
    fewest = replace(design, drones=min(design.drones, 1), trucks=0).with_minimal_charging
    return fewest.price(latest.mode.case.paid_hours) > _FAR_TOO_COSTLY * min(costs, default=math.inf)


def _given_sites(case: PlanningCase) -> int:
    return 0 if case.scenario.depots.count else len(case.world.depots.xy)


def _percent(share: float) -> str:
    """A share as a percentage that is rounded down, so that a share below 1 is never shown as 100%."""
    return f"{math.floor(1000 * share) / 10:g}%"


def _counts(name: str, given: int | Iterable[int], allowed: range) -> list[int]:
    counts = list(given) if isinstance(given, Iterable) else [given]
    if not counts or not all(isinstance(count, Integral) and count in allowed for count in counts):
        raise InputError(
            f"{name} must be whole numbers from {allowed[0]} to {allowed[-1]:,}, not {given!r:.60}"
        )
    return sorted({int(count) for count in counts})


def _span(name: str, given: Counts) -> range:
    if given is None:
        return ANY
    counts = _counts(name, given, ANY)
    if len(counts) <= counts[-1] - counts[0]:
        raise InputError(f"{name} must be one number or an unbroken range, such as 4..20")
    return range(counts[0], counts[-1] + 1)

"""The search for the cheapest design that passes screening. See docs/background/planning-method.md."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from dronegis.planning.evaluate.tasks import Task, with_likely
from dronegis.planning.search.problem import Candidate, Family, Series, Simulator
from dronegis.planning.search.screening import Screening
from dronegis.planning.space.designs import Part

_RESOLUTION, _COARSE_RESOLUTION = 0.03, 0.06
"""The share by which a count changes in one step. The first is one vehicle for counts below 50."""
_FIRST_STRIDE = 0.2
"""The share by which a fleet first changes if it is far from the target. The stride then doubles."""
_NEAR = 2
"""A fleet within this many tolerances of the target first changes by one step instead."""
SAME_EXCESS = 0.1
"""Two fleets whose excesses differ by less than this many tolerances give the same service."""
_MOVES = (0.25, 0.1, 0.0)
"""The lengths of the moves, as shares of a mode's layouts. The first also doubles or halves the trucks of a mixed
fleet, and the last is one step.
"""
_GAIN_PER_MOVE = 0.25
"""A mode stays in the search while it costs at most this multiple of the move's length more than the best."""
FAR_BEHIND = 1.5
"""A mode is far behind if its estimated cost is more than this multiple of the best."""
_LEAST_GAIN = 0.015
"""With one run of each design, a saving below this share of the cost is lost in the noise, and is not pursued."""
_LARGE_SAVING = 0.9
"""Even a coarse search goes on while each move cuts the cost to less than this share."""
_FEW_LAYOUTS = 6
"""If a mode has at most this many layouts, every one is tried."""
_NEGLIGIBLE_COST, _NEGLIGIBLE_EXCESS = 0.01, 0.25
"""Charging equipment below this share of the cost is cut only if that adds less than so many tolerances."""


class Search:
    """Finds the cheapest design of some operating modes that meets the target on the search's seeds.

    The modes are taken best first. Within a mode, a pattern search (Hooke and Jeeves 1961) moves among the
    layouts and the numbers of trucks, and bisection finds the smallest fleet for each move. Only designs that
    could be cheaper than the best so far are simulated, so most moves end with one failed design.

    Args:
        simulator: Prices and simulates the designs.
        all_series: The families of each mode.
        reps: The number of replications that screen a design.
        is_coarse: Whether to take longer steps, and to stop in the first mode that passes once a move saves
            little, because these modes are searched only for comparison.
    """

    def __init__(
        self, simulator: Simulator, all_series: Sequence[Series], reps: int, is_coarse: bool = False
    ) -> None:
        self.is_coarse, self._least_gain = is_coarse, _LEAST_GAIN / reps
        self._resolution = _COARSE_RESOLUTION if is_coarse else _RESOLUTION
        # One run is enough only for a large operation. In a small one, a single depot is a large part of the cost.
        self._coarse_moves = _MOVES[:1] if reps == 1 else (_MOVES[0], _MOVES[-1])
        self.simulator, self.screening = simulator, Screening(simulator, reps)
        self._all_series = sorted(all_series, key=lambda series: min(each.priority for each in series))
        self._rejected: list[Candidate] = []
        self._hopeless: list[Candidate] = []
        """The largest design of each mode that failed even with the most depots."""

    @property
    def leader(self) -> Candidate | None:
        """The cheapest design so far."""
        return next(iter(self.screening.ranking()), None)

    def run(self) -> Task[Candidate | None]:
        """Search, and return the leader. After a rejection, it looks only near each mode's best design."""
        if self._rejected:
            last = self._rejected[-1]
            yield from self._size(last, self._least_cost(), near=last)
        moves = self._coarse_moves if self.is_coarse else _MOVES[-1:] if self.leader else _MOVES
        for series in self._all_series:
            if not (self.is_coarse and self.leader):
                yield from self._search_mode(series, moves)
        return self.leader

    def size(self, guess: Candidate) -> Task[Candidate | None]:
        """Size only the fleet of one design, and return the leader."""
        yield from self._size(guess, math.inf)
        yield from self._try_larger_fleets(guess.family.mode, math.inf)
        return self.leader

    def reject(self, candidate: Candidate, missed_target: bool, lacks_trucks: bool) -> None:
        """Exclude a design that failed its confirmation, and those that would fail for the same reason."""
        screening, family = self.screening, candidate.family
        if missed_target:
            screening.require_better_than(candidate)
        fleet = candidate.with_ample_charging
        earlier = sum(each.family is family for each in self._rejected)
        self._rejected.append(fleet)
        if lacks_trucks and candidate.trucks < family.trucks[-1]:
            screening.rule_out(Candidate.nearest(family, candidate.trucks, math.inf))
        elif self._has_costly_charging(fleet) and candidate != fleet:
            screening.rule_out(candidate)
        else:  # every second rejection in a family doubles the step, so that a few of them reach far
            part = _sized_part(fleet)
            count = math.floor(fleet.number(part) * (1 + self._resolution * (2 ** (earlier // 2) - 1)))
            screening.rule_out(fleet.with_count(part, count))

    def _search_mode(self, series: Series, moves: Sequence[float]) -> Task[None]:
        mode = series[0].mode
        best_of_others = self._least_cost(without=mode)

        def budget(move: float) -> float:
            return best_of_others * (1 + _GAIN_PER_MOVE * move)

        promising = min(series, key=lambda each: each.priority)
        if self.simulator.expected_cost(
            Candidate.nearest(promising, *promising.estimate)
        ) > FAR_BEHIND * budget(0):
            return
        centre = self._best_of(mode) or (yield from self._start(series, budget(moves[0])))
        if centre is None:
            return
        for move in moves:
            while True:
                centre = self._best_of(mode) or centre
                yield from self._size_all(list(self._neighbours(series, centre, move)), budget(move), centre)
                best = self._best_of(mode)
                if best is None or best == centre or (self.is_coarse and not self._saves_much(best, centre)):
                    break
        yield from self._try_larger_fleets(mode, best_of_others)

    def _saves_much(self, candidate: Candidate, before: Candidate) -> bool:
        """Whether a move saved so much that its start was far from the best, and one more move is needed."""
        samples = self.screening.samples
        return (
            before in samples and samples[candidate].fleet_cost < _LARGE_SAVING * samples[before].fleet_cost
        )

    def _start(self, series: Series, budget: float) -> Task[Candidate | None]:
        """Size a fleet at the most promising layout, or at a later one if no fleet there meets the target."""
        first = series.index(min(series, key=lambda each: each.priority))
        largest = Candidate.largest(series[first])
        if self._hopeless and not self.leader:  # this mode may be hopeless too
            yield from self.screening.test([largest])
            if any(self._is_no_better(largest, each) for each in self._hopeless):
                return None  # the same orders are late whatever is built
        start = None if self.screening.fails(largest) else (yield from self._grow(series[first], budget))
        if start or first == len(series) - 1:
            return start
        later = [Candidate.largest(each) for each in series[first + 1 :]]
        too_few, enough, tried = -1, len(later), len(later) - 1
        while enough - too_few > 1:
            yield from self.screening.test([later[tried]])
            too_few, enough = (too_few, tried) if self.screening.passes(later[tried]) else (tried, enough)
            tried = (too_few + enough) // 2
        if enough < len(later):
            return (yield from self._grow(later[enough].family, budget))
        self._hopeless.append(later[-1])
        return None

    def _grow(self, family: Family, budget: float) -> Task[Candidate | None]:
        """Enlarge the estimated fleet until it passes, and size it. Return None if even the largest fleet fails."""
        candidate, before = Candidate.nearest(family, *family.estimate), None
        stride, was_near = _FIRST_STRIDE, False
        while self.simulator.least_cost(candidate) <= budget:
            likely = self.screening.measure(_grown(candidate, stride, False))
            yield from with_likely(self.screening.test([candidate]), [likely])
            if self.screening.passes(candidate):
                break
            sample = self.screening.samples.get(candidate)
            if sample and sample.excess <= _NEAR and not was_near:
                stride, was_near = self._resolution, True
            larger = _grown(candidate, stride, bool(sample and sample.lacks_trucks))
            if larger == candidate:
                return None
            if self._is_no_better(candidate, before):
                larger = Candidate.largest(family)
            before, candidate, stride = candidate, larger, 2 * stride
        yield from self._size(candidate, budget)
        return candidate

    def _neighbours(self, series: Series, centre: Candidate, move: float) -> Iterator[Candidate]:
        """Generous fleets at the layouts, and with the numbers of trucks, that are one move from `centre`."""
        is_mixed = _sized_part(centre) == "drones"
        trucks, drones = centre.trucks if is_mixed else 2 * centre.trucks, 2 * centre.drones + 1
        position, jump = series.index(centre.family), max(round(move * len(series)), 1)
        others = {max(position - jump, 0), min(position + jump, len(series) - 1)}
        if len(series) <= _FEW_LAYOUTS:
            others = set(range(len(series)))
        for other in sorted(others - {position}):
            yield Candidate.nearest(series[other], trucks, drones)
        if is_mixed:
            factor = 1 + move / _MOVES[0]
            fewer = min(round(trucks / factor), trucks - self._step(trucks))
            for count in (fewer, max(round(trucks * factor), trucks + self._step(trucks))):
                yield Candidate.nearest(centre.family, count, drones)

    def _size_all(self, guesses: Sequence[Candidate], budget: float, near: Candidate) -> Task[None]:
        """Size several fleets. Their first designs run together, and the one with the best service goes on first."""
        firsts = {guess: first for guess in guesses if (first := self._next(guess, budget, 0, near))}
        yield from self.screening.test(list(firsts.values()))
        for guess in sorted(firsts, key=lambda each: self.screening.samples[firsts[each]].excess):
            yield from self._size(guess, budget, near)

    def _size(self, guess: Candidate, budget: float, near: Candidate | None = None) -> Task[None]:
        """Find the fewest drones (or trucks, if only they vary) that pass, by galloping and then bisection."""
        known = [self.screening.samples[each] for each in self._simulated_on_line(guess)]
        nearest = max((each.excess for each in known if each.excess <= 0), default=None)
        is_close = any(each.excess <= _NEAR for each in known) if nearest is None else nearest >= -_NEAR
        stride = self._resolution if is_close else _FIRST_STRIDE
        while candidate := self._next(guess, budget, stride, near):
            yield from self.screening.test([candidate])
            stride *= 2

    def _next(
        self, guess: Candidate, budget: float, stride: float, near: Candidate | None
    ) -> Candidate | None:
        """The next design to simulate among those that differ from `guess` only in the sized part, if any."""
        part, family = _sized_part(guess), guess.family
        allowed: range = getattr(family, part)
        simulated = self._simulated_on_line(guess)
        passed = [each for each in simulated if self.screening.passes(each)]
        too_few = self.screening.most_that_fail(guess, part, allowed[0] - 1)
        if passed:
            enough = min(getattr(each, part) for each in passed)
            most, least = (
                self.simulator.expected_cost(guess.with_count(part, n)) for n in (enough, too_few + 1)
            )
            is_exact = all(abs(self._cost_error(each)) < 1e-9 * most for each in passed)
            noise = 0 if is_exact else self._least_gain * most
            is_near = enough - too_few <= _FIRST_STRIDE * enough and most - least < noise
            if enough - too_few <= self._step(enough) or is_near:
                return None
            count = max(enough - max(round(stride * enough), self._step(enough)), (too_few + enough) // 2)
        elif any(self._is_no_better(*pair) for pair in pairwise(simulated)):
            return None
        else:
            count = too_few + max(round(stride * too_few), self._step(too_few))
            count = min(max(count, getattr(guess, part)), allowed[-1])
        best = self._best_of(family.mode)
        budget = min(budget, self.screening.samples[best].fleet_cost) if best else budget
        if passed:
            error = min(map(self._cost_error, passed))
        else:
            similar = [each for each in (near, *simulated) if each in self.screening.samples and near]
            error = min(map(self._cost_error, similar), default=math.inf)
            budget *= 1 - self._least_gain
        while count > too_few:
            candidate = guess.with_count(part, count)
            expected = self.simulator.expected_cost(candidate) + error if math.isfinite(error) else 0
            if max(self.simulator.least_cost(candidate), expected) <= budget * (1 + 1e-9):
                return candidate
            count -= self._step(count)
        return None

    def _try_larger_fleets(self, mode: object, budget: float) -> Task[None]:
        """Cut the charging equipment of the mode's best fleet, and try more vehicles while that is cheaper.

        More vehicles can save overtime, and can do with fewer chargers and spare batteries.
        """
        fleet = self._best_of(mode)
        while fleet and self.screening.passes(fleet) and self.screening.samples[fleet].fleet_cost < budget:
            before, cost = budget, (yield from self._cut_charging(fleet))
            budget, part = min(budget, cost), _sized_part(fleet)
            count = getattr(fleet, part)
            is_known = any(each.number(part) > count for each in self._simulated_on_line(fleet))
            if self._has_costly_charging(fleet):
                fleet = fleet.with_count(part, count + self._step(count))
            elif not is_known:
                fleet = fleet.with_count(part, math.ceil(count * (1 + _FIRST_STRIDE)))
            else:
                return
            is_allowed = fleet.number(part) <= getattr(fleet.family, part)[-1]
            if not (cost < before and is_allowed and self.simulator.least_cost(fleet) < budget):
                return
            yield from self.screening.test([fleet])

    def _cut_charging(self, fleet: Candidate) -> Task[float]:
        """Find the fewest spare batteries and chargers by bisection, and return the cost with them."""
        screening, best, ample = self.screening, fleet, self.screening.samples[fleet]
        is_costly = self._has_costly_charging(fleet)
        for part, counts in self.simulator.charging_counts(fleet).items():
            too_few, enough = counts[0] - 1, counts[-1]
            if enough <= fleet.drones and not is_costly:  # one for each drone is what anyone would buy
                continue
            while enough - too_few > (self._step(enough) if is_costly else math.ceil(len(counts) / 4)):
                count = (too_few + enough) // 2
                candidate = best.with_count(part, count)
                if candidate not in screening.samples and not screening.fails(candidate):
                    sample = yield from screening.measure(candidate)
                    if is_costly or sample.excess <= ample.excess + _NEGLIGIBLE_EXCESS:
                        # The saving is known exactly, and the noise of the runs would hide it.
                        screening.record(
                            candidate, replace(sample, cost=ample.fleet_cost + sample.charging_cost)
                        )
                if screening.passes(candidate):
                    best, enough = candidate, count
                else:
                    too_few = count
        return screening.samples[best].cost

    def _is_no_better(self, candidate: Candidate, other: Candidate | None) -> bool:
        """Whether two designs miss the target by as much, so that what differs between them does not help.

        A design that does clearly worse does not count, because screening has few runs and that may be chance.
        """
        samples = self.screening.samples
        if other is None or not (candidate in samples and other in samples):
            return False
        excess = samples[candidate].excess
        return excess > 0 and abs(excess - samples[other].excess) < SAME_EXCESS

    def _step(self, count: int) -> int:
        """The smallest change to a count that is worth simulating."""
        return max(round(self._resolution * count), 1)

    def _has_costly_charging(self, fleet: Candidate) -> bool:
        sample = self.screening.samples[fleet]
        return sample.charging_cost > (self._resolution if self.is_coarse else _NEGLIGIBLE_COST) * sample.cost

    def _cost_error(self, candidate: Candidate) -> float:
        return self.screening.samples[candidate].fleet_cost - self.simulator.expected_cost(candidate)

    def _simulated_on_line(self, guess: Candidate) -> list[Candidate]:
        """The simulated designs that differ from `guess` only in the sized part."""
        part = _sized_part(guess)
        alike = (each for each in self.screening.samples if each.family is guess.family)
        return [each for each in alike if guess.with_count(part, getattr(each, part)) == each]

    def _best_of(self, mode: object) -> Candidate | None:
        """The mode's fleet that would be cheapest with the fewest chargers and spare batteries."""
        ranking = self.screening.ranking()
        fleets = [
            each for each in ranking if each.family.mode is mode and each.spares is each.chargers is None
        ]
        return min(fleets, key=lambda each: round(self.screening.samples[each].fleet_cost, 6), default=None)

    def _least_cost(self, without: object = None) -> float:
        ranking = (each for each in self.screening.ranking() if each.family.mode is not without)
        return next((self.screening.samples[each].cost for each in ranking), math.inf)


def _sized_part(candidate: Candidate) -> Part:
    return "drones" if len(candidate.family.drones) > 1 else "trucks"


def _grown(candidate: Candidate, stride: float, only_trucks: bool) -> Candidate:
    """The fleet with `stride` more of each vehicle. It gets its first truck only if drones cannot help."""
    family = candidate.family
    trucks, drones = (count * (1 + stride) for count in (candidate.trucks, candidate.drones))
    if only_trucks or candidate.drones == family.drones[-1]:
        with_trucks = Candidate.nearest(family, max(trucks, 1), candidate.drones)
        if with_trucks != candidate:
            return with_trucks
    return Candidate.nearest(family, trucks, max(drones, 1))

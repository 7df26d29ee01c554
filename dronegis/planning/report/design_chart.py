"""The chart of the designs that were simulated, and the reason why each cheaper one is not recommended."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from dronegis.english import counted
from dronegis.planning.evaluate.trials import Trial
from dronegis.planning.report import prose
from dronegis.planning.space.designs import Design
from dronegis.planning.target import Target
from dronegis.study.analysis.statistics import Interval, point_estimate
from dronegis.viz.cost_chart import Mark, cost_chart
from dronegis.viz.report import Chart, Section, Table

_AXES = {
    "delivery_min_mean": ("Mean delivery time (min)", 1.0),
    "delivery_min_p95": ("95% delivered within (min)", 1.0),
    "late_share": ("Late orders (%)", 100.0),
    "makespan_min": ("Last vehicle back after (hours)", 1 / 60),
}
"""For each figure that a target can limit, the label of its axis and the factor that converts it to that unit."""


@dataclass(frozen=True)
class ChartedDesign:
    """A design that was simulated. All the candidates of one chart are measured on the same seeds.

    Attributes:
        name: The name of its operating mode.
        design: The design.
        trial: Its runs.
        cost: Its objective.
        objection: Why it cannot be recommended; empty if it passed.
        is_complete: False if it delivers fewer orders than the recommended design.
    """

    name: str
    design: Design
    trial: Trial
    cost: Interval
    objection: str = ""
    is_complete: bool = True


@dataclass(frozen=True)
class DesignChart:
    """Cost against the first figure that the target limits.

    Attributes:
        target: The service target.
        candidates: The designs to draw.
        chosen: The one of them that is recommended, if any.
        has_intervals: Whether the marks have confidence intervals. Many designs would hide each other's.
    """

    target: Target
    candidates: Sequence[ChartedDesign]
    chosen: ChartedDesign | None
    has_intervals: bool

    def mark(self, candidate: ChartedDesign) -> Mark:
        """A design's mark. It is filled only if the design passed and is not cheaper than the recommended one."""
        name, _ = self._limit
        mean, low, high = (_AXES[name][1] * max(end, 0) for end in candidate.trial.figure(name))
        service = Interval(mean, low, high) if self.has_intervals else point_estimate(mean)
        place = candidate.name, service, candidate.cost
        has_drones = candidate.design.uses_drones
        if not candidate.is_complete:
            return Mark(*place, "incomplete", has_drones)
        if candidate is self.chosen:
            return Mark(*place, "chosen", has_drones)
        if self.reason(candidate):
            return Mark(*place, "set aside", has_drones)
        return Mark(*place, "misses" if candidate.objection else "meets", has_drones)

    def reason(self, candidate: ChartedDesign) -> str:
        """Why a design that seems to pass, and to cost less, is not recommended; empty for any other design."""
        name, limit = self._limit
        if self.chosen is None or not candidate.cost.mean < self.chosen.cost.mean:
            return ""
        if not candidate.is_complete:
            return "delivers fewer orders"
        if not candidate.objection:
            return "not confirmed as cheaper in new runs"
        # An objection needs no words if the mark shows it, by being further beyond the target than the chosen one.
        is_plain = candidate.trial.means[name] > max(limit, self.chosen.trial.means[name])
        return "" if is_plain else candidate.objection

    def section(self, cost_axis: str, basis: str) -> Section:
        """The chart. Its caption starts with the sentence `basis`, and then explains the cheaper designs."""
        name, limit = self._limit
        axis, scale = _AXES[name]
        marks = [self.mark(candidate) for candidate in self.candidates]
        caption = [basis]
        if reasons := Counter(filter(None, map(self.reason, self.candidates))):
            each = "; ".join(f"{reason} ({counted(count, 'design')})" for reason, count in reasons.items())
            caption.append(f"Cheaper, but set aside: {each}.")
        if any(mark.status == "incomplete" for mark in marks):
            caption.append("A mark above the plot leaves orders undelivered, so its cost covers less work.")
        figure = cost_chart(marks, axis, cost_axis, scale * limit)
        chart = Chart("cost-and-service", " ".join(caption), figure)
        return Section("Cost against service", [chart], narrow=True)

    def set_aside(self) -> list[Table]:
        """The table of the cheaper designs that were set aside, if there are any."""
        rows = [
            {
                "Design": f"{each.name}: {each.design}",
                "Cheaper by": prose.percent(1 - each.cost.mean / self.chosen.cost.mean),
                "Why it is not recommended": prose.sentence_case(reason),
            }
            for each in sorted(self.candidates, key=lambda each: each.cost.mean)
            if self.chosen and (reason := self.reason(each))
        ]
        caption = "The designs on the chart that are cheaper and seem to meet the target."
        return [Table("set-aside", caption, pd.DataFrame(rows), stacked=True)] if rows else []

    @property
    def _limit(self) -> tuple[str, float]:
        return next(iter(self.target.limits.items()))

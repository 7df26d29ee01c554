"""What the page shows of a finished plan or comparison."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from dronegis.english import counted, listed
from dronegis.scenario import Scenario

if TYPE_CHECKING:
    from dronegis.planning import Comparison, Recommendation


@dataclass(frozen=True)
class FoundDesign:
    """A design that the user can load, or an operating mode that has none.

    Attributes:
        name: What the design is, such as "Recommended design" or "Trucks only".
        fleet: Its depots and vehicles in words; for a mode with no design, the reason.
        figures: Its cost and whether it meets the target, in words.
        scenario: The design as a scenario; None if there is no design.
    """

    name: str
    fleet: str
    figures: str = ""
    scenario: Scenario | None = None


@dataclass(frozen=True)
class StudyResult:
    """The result of a plan or a comparison.

    Attributes:
        answer: The result in words.
        warnings: What the reader must know about the inputs.
        designs: The designs, best first.
        folder: The saved result, as the command line writes it.
    """

    answer: str
    warnings: tuple[str, ...]
    designs: tuple[FoundDesign, ...]
    folder: Path

    @classmethod
    def of_plan(cls, found: "Recommendation", folder: Path) -> Self:
        """Describe a plan that is saved in `folder`: its design, and the other side of its business case."""
        from dronegis.planning.recommendation import sides_of

        summary = found.summary
        name = "Recommended design" if summary["target_met"] else "Best design found"
        designs = [FoundDesign(name, _fleet(summary), _figures(summary, found.scenario), found.scenario)]
        side, words = ("baseline", "without") if summary["drones"] else ("challenger", "with")
        other = summary["business_case"][side]
        if other and other["design"]:
            scenario = sides_of(found)[other["way"]]
            designs.append(
                FoundDesign(f"Best {words} drones", other["design"], _figures(other, scenario), scenario)
            )
        return cls(summary["answer"], _warnings(summary), tuple(designs), folder)

    @classmethod
    def of_comparison(cls, found: "Comparison", folder: Path) -> Self:
        """Describe a comparison that is saved in `folder`, with the design of each operating mode."""
        from dronegis.planning.report.ranking import ModeResult

        summary, scenarios, designs = found.summary, found.scenarios, []
        for mode in summary["ways"]:
            name = ModeResult(mode["way"]).name
            if scenario := scenarios.get(mode["way"]):
                designs.append(FoundDesign(name, _fleet(mode), _figures(mode, scenario), scenario))
            else:
                designs.append(FoundDesign(name, mode["remark"]))
        return cls(summary["answer"], _warnings(summary), tuple(designs), folder)


def _fleet(values: Mapping[str, Any]) -> str:
    return listed(
        [counted(count, noun) for noun in ("depot", "drone", "truck") if (count := values[f"{noun}s"])]
    )


def _figures(values: Mapping[str, Any], scenario: Scenario) -> str:
    costs, parts = scenario.costs, []
    if costs.objective == "infrastructure":
        if (cost := values.get("infrastructure_cost")) is not None:
            parts.append(f"{costs.money(cost, 0)} of infrastructure")
    elif (cost := values["cost_per_delivery"]) is not None:
        parts.append(f"{costs.money(cost)} per delivery")
    if (served := values["served_share"]) is not None and round(served, 3) < 1:
        parts.append(f"delivers only {served:.1%} of the orders")
    parts.append("meets the target" if values["target_met"] else "not confirmed to meet the target")
    return "; ".join(parts)


def _warnings(summary: Mapping[str, Any]) -> tuple[str, ...]:
    return tuple(dict.fromkeys([*summary["business_case"]["warnings"], *summary["warnings"]]))

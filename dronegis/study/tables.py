"""The results of a sweep."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from dronegis.arrays import Ints
from dronegis.files.output import output_file
from dronegis.files.reading_report import FULL_REPORT, ReadingReport, save_reports
from dronegis.files.sheets import write_csv
from dronegis.geo.ground_risk.sora import OUTSIDE_SORA, SCREENING
from dronegis.results.input_copies import InputCopies
from dronegis.scenario import Scenario
from dronegis.study.analysis.statistics import Series
from dronegis.study.running.store import claim_folder


@dataclass(frozen=True, eq=False)
class Sweep:
    """The results of `sweep` or `run_settings`.

    A *setting* is one combination of values, and a *replication* is one run of it. `print(result)` shows the
    main figures. The table `settings` has these columns:

    - One column for each varied key, such as `drones.count`.
    - `stability`: "stable" if the fleet clears a backlog of orders while new ones arrive; "metastable" if it
      seems to keep up when it starts empty, but cannot clear a backlog; "unstable" if the queue keeps growing.
      It is missing if the test was skipped, or if the orders have no arrival rate (as with an order file).
    - `capacity_per_hour`: the orders per hour that the fleet completes while it has a backlog.
    - `delivery_min_mean`, and the percentiles `delivery_min_p50`, `_p90`, `_p95` and `_p99`: the minutes from
      order to delivery, without the first `warm_up_orders` orders of each run. They are NaN if the setting is
      not stable, because its delivery time then depends on the length of the run.
    - `whole_run_delivery_min_mean` and `whole_run_delivery_min_p95`: the same over all orders, for any setting.
    - `near_delivery_min_mean` and `far_delivery_min_mean`: the mean for the quarter of the customers nearest
      to a depot, and for the quarter farthest from one. `far_to_near_ratio` compares them.
    - Every other number of `Run.summary`, such as `undelivered`, `on_time_share` and `cost_per_delivery`.
      Of those on ground risk and noise, a scenario with their inputs has `ground_risk_class` (the highest of the
      replications), `ground_risk_class_known`, `flights_over_unknown`, `people_overflown_per_delivery` and
      `noise_dnl_max`.
    - `reps`, `stopped_runs` and `failed_runs`: how many runs gave a result, were stopped early because they
      were overloaded, and failed. If any was stopped, most figures are NaN. `error` is the first error message.

    Each figure is the mean over the replications. Its confidence interval is in two more columns, such as
    `delivery_min_mean_low` and `delivery_min_mean_high`. It is Student's t interval, so with few replications it
    can reach beyond the possible values, for example below a cost of 0. A setting in which nothing is random is run
    once. Its intervals are NaN, as is that of any figure that does not differ between runs of the same orders.

    Example:
        stable = result.settings[result.settings["stability"] == "stable"]
        cheapest = stable.loc[stable["cost_per_delivery"].idxmin()]
        print(cheapest["drones.count"], cheapest["delivery_min_mean"])

    Attributes:
        scenario: The scenario that the settings changed.
        keys: The scenario keys that were varied.
        confidence: The level of the confidence intervals, such as 0.95.
        settings: A pandas DataFrame with one row for each setting, numbered from 0.
        runs: A DataFrame with one row for each replication: `setting` (its row in `settings`), the varied
            keys, `replication` (from 1), `seed`, `finished`, `error`, and the figures of that run.
        resumed_runs: How many replications were read from the output folder instead of being simulated.
    """

    scenario: Scenario = field(repr=False)
    keys: tuple[str, ...]
    confidence: float
    settings: pd.DataFrame = field(repr=False)
    runs: pd.DataFrame = field(repr=False)
    resumed_runs: int
    _curves: tuple[tuple[Ints, Series], ...] = field(repr=False)
    _reports: tuple[ReadingReport, ...] = field(default=(), repr=False)

    def welch(self, row: int) -> tuple[Ints, Series]:
        """Return Welch's curve for a setting, which shows how long the runs take to reach a steady state.

        Args:
            row: The row of the setting in `settings`, from 0.

        Returns:
            Two arrays of equal length: order numbers from 1, and the delivery time in minutes at each, averaged
            over the replications and smoothed.
        """
        return self._curves[row]

    def label(self, row: int) -> str:
        """Describe a setting in words.

        Args:
            row: The row of the setting in `settings`, from 0.

        Returns:
            Text such as "drones.count = 12".
        """
        return ", ".join(f"{key} = {self.settings.at[row, key]}" for key in self.keys) or "the scenario"

    def records(self) -> list[dict[str, Any]]:
        """Convert `settings` to plain Python values.

        Returns:
            One dictionary for each setting, with None for a figure that does not exist.
        """
        return self.settings.astype(object).where(self.settings.notna(), None).to_dict("records")

    def save(self, folder: str | Path) -> None:
        """Write settings.csv, runs.csv and scenario.toml, with copies of its files, to a folder.

        Args:
            folder: A new or empty folder, or the folder of an earlier sweep, whose tables are replaced.

        Raises:
            InputError: If the folder holds files but no sweep, or cannot be written.
        """
        folder = Path(folder)
        claim_folder(folder)
        for name, table in (("settings.csv", self.settings), ("runs.csv", self.runs)):
            with output_file(folder / name) as draft:
                write_csv(table, draft)
        with output_file(folder / "scenario.toml") as draft:
            InputCopies(folder, replaces=folder).write_scenario(self.scenario, draft.name)
        if self._reports or (folder / FULL_REPORT).exists():
            with output_file(folder / FULL_REPORT) as draft:
                save_reports(self._reports, draft, replaces=folder / FULL_REPORT)

    def __str__(self) -> str:
        rows = self.records()
        columns = {key: [str(row[key]) for row in rows] for key in self.keys} | {
            "Stability": [row["stability"] or "-" for row in rows],
            "Capacity (orders/h)": [_number(row["capacity_per_hour"], 1) for row in rows],
            "Mean (min)": [_with_margin(row, "delivery_min_mean") for row in rows],
            "95th percentile (min)": [_number(row["delivery_min_p95"]) for row in rows],
            "Far/near": [_number(row["far_to_near_ratio"]) for row in rows],
            "Undelivered": [_number(row.get("undelivered"), 1) for row in rows],
            "Cost per delivery": [_number(row.get("cost_per_delivery")) for row in rows],
        }
        for name, (heading, decimals) in _impact_columns(self).items():
            columns[heading] = [_number(row[name], decimals) for row in rows]
        return f"{pd.DataFrame(columns).to_string(index=False)}\n\n{_legend(self)}"


def _impact_columns(found: Sweep) -> dict[str, tuple[str, int]]:
    """The heading and the decimals of each figure of ground risk or noise that some setting has."""
    columns = {
        "ground_risk_class": ("Risk class", 0),
        "people_overflown_per_delivery": ("People overflown", 0),
        "noise_dnl_max": ("Loudest (dB)", 1),
    }
    table = found.settings
    return {name: column for name, column in columns.items() if name in table and table[name].notna().any()}


def _legend(found: Sweep) -> str:
    """The lines under the table, which explain it."""
    resumed = f", of which {found.resumed_runs} come from an earlier sweep" if found.resumed_runs else ""
    runs = f"{len(found.runs)} {'run' if len(found.runs) == 1 else 'runs'}{resumed}."
    has_interval = found.settings["delivery_min_mean_high"].notna()
    if has_interval.any():
        runs += f" ± shows a {100 * found.confidence:g}% confidence interval."
    lines = [
        runs,
        f"Times are from order to delivery, and costs are in {found.scenario.costs.currency}.",
        "A dash marks a figure that has no steady value, or was not measured.",
        "Far/near: the mean time of the farthest quarter of the customers, divided by that of the nearest.",
    ]
    if found.scenario.demand.is_given and not has_interval.all():
        lines.insert(
            1,
            "Every run has the same orders. A figure with no ± was run once, or did not differ between runs.",
        )
    if impact := _impact_columns(found):
        lines.append(SCREENING)
    if "people_overflown_per_delivery" in impact:
        lines.append("People overflown are per drone delivery.")
    if "ground_risk_class" in impact:
        lines.append(
            f"Risk class: the highest of any flight, with {OUTSIDE_SORA} for outside SORA. "
            "Land of unknown population counts as the densest."
        )
    meanings = {
        "metastable": "Metastable: the fleet seems to keep up, but it cannot clear a backlog once one forms.",
        "unstable": "Unstable: the queue of orders keeps growing.",
    }
    verdicts = set(found.settings["stability"])
    return "\n".join([*lines, *(meaning for verdict, meaning in meanings.items() if verdict in verdicts)])


def _number(value: float | None, decimals: int = 2) -> str:
    return "-" if value is None else f"{value:,.{decimals}f}"


def _with_margin(row: dict[str, Any], name: str) -> str:
    high = row[f"{name}_high"]
    return _number(row[name]) + ("" if high is None else f" ± {_number(high - row[name])}")

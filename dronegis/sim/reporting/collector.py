"""The model's Mesa DataCollector."""

import logging
from collections.abc import Callable, Iterable
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

import mesa
import pandas as pd

from dronegis.errors import InputError
from dronegis.results import Run
from dronegis.sim.batch_runner import BatchRun
from dronegis.sim.reporting.metrics import AGENT_REPORTERS, MODEL_REPORTERS

if TYPE_CHECKING:
    from dronegis.sim.model import DeliveryModel

_MAX_ROWS = 1000
_log = logging.getLogger(__name__)


class DeliveryCollector(mesa.DataCollector):
    """The DataCollector of a `DeliveryModel`, as in `model.datacollector`.

    Every row has the state of the fleet and the counts of orders so far. The rest of the summary takes longer to
    compute, so it is only in the last row and in the rows that `mesa.batch_run` returns. Elsewhere it is None.
    Outside a batch, rows are dropped so that at most 1,000 remain.

    Args:
        model: The model that it belongs to. The model creates its own collector.
        batch: The run of `mesa.batch_run` that the model is, or None.
        reports_agents: Whether to start with the built-in agent reporters.
    """

    def __init__(self, model: "DeliveryModel", batch: BatchRun | None, reports_agents: bool) -> None:
        super().__init__(MODEL_REPORTERS, AGENT_REPORTERS if reports_agents else None)
        self._model, self._batch = model, batch
        self._collection_steps = _StepsWithLast()
        self._row_steps: list[int] = []
        self._summary_columns: list[str] = []
        self._final_summary: dict[str, Any] | None = None
        self._last_row_has_summary = False

    def add_model_reporter(self, name: str, reporter: str | Callable[["DeliveryModel"], Any]) -> None:
        """Add a column to the model's rows, and so to the rows of a batch.

        Args:
            name: The name of the column. Rows that were collected earlier get None.
            reporter: The name of an attribute of the model, or a function of the model.

        Raises:
            InputError: If there is a column of that name already.
        """
        if name in self.model_vars:
            raise InputError(f"the DataCollector already has a column {name}")
        self._new_model_reporter(
            name, reporter if isinstance(reporter, str) else lambda model: reporter(model)
        )
        self.model_vars[name] += [None] * len(self._row_steps)

    def add_agent_reporter(self, name: str, reporter: str | Callable[[mesa.Agent], Any]) -> None:
        """Add a column to the agents' rows. A batch then has one row for each agent.

        Args:
            name: The name of the column. Rows that were collected earlier get None.
            reporter: A function of an agent, or the name of an attribute. An agent without that attribute gets None.

        Raises:
            InputError: If there is a column of that name already.
        """
        if name in self.agent_reporters:
            raise InputError(f"the DataCollector already has an agent column {name}")
        self._new_agent_reporter(
            name, (lambda agent: getattr(agent, reporter, None)) if isinstance(reporter, str) else reporter
        )
        for records in self._agent_records.values():
            records[:] = [(*record, None) for record in records]

    def collect(self, model: "DeliveryModel") -> None:
        """Add a row for the present minute.

        Args:
            model: The model that the collector belongs to.
        """
        batch = self._batch
        if batch and self._row_steps and self._row_steps[-1] in (0, model.steps):
            self._drop_last_row()  # Mesa's batch runner expects exactly one row for each step.
        super().collect(model)
        self._row_steps.append(model.steps)
        for name in self._summary_columns:
            self.model_vars[name].append(None)
        self._last_row_has_summary = False
        if self._is_in_full():
            self._add_summary()
        if batch is None:
            if len(self._row_steps) > _MAX_ROWS:
                self._thin()
            return
        if batch.reads_by_position and model.steps in self._agent_records:
            self._agent_records[model.steps - 1] = self._agent_records.pop(model.steps)
        if model.running and model.steps == batch.last_step:
            _log.warning(
                "max_steps stopped the run with seed %d at minute %g, before its end. Its row has finished = False, "
                "and its figures cover only that part. Raise max_steps or step_min.",
                model.scenario.seed,
                model.now_min,
            )

    def get_model_vars_dataframe(self) -> pd.DataFrame:
        """Return the model's rows as a table.

        Returns:
            One row for each step. If the last row is of the present minute, it has the whole summary so far.
        """
        if not self._last_row_has_summary and self.model_vars["minute"][-1:] == [self._model.now_min]:
            self._add_summary()
        return super().get_model_vars_dataframe()

    def _is_in_full(self) -> bool:
        """Whether the present row gets the whole summary, and the customers among its agents."""
        model, batch = self._model, self._batch
        if batch is None:
            return not model.running and model._reports_in_full
        return not model.running or model.steps >= batch.last_step or batch.reads_row(model.steps - 1)

    def _record_agents(self, model: "DeliveryModel") -> Iterable[tuple[Any, ...]]:
        if self._is_in_full():
            return super()._record_agents(model)
        if self._batch:
            return ()
        # There can be thousands of customers, so a row of every step would fill the memory.
        agents = [*model.depots, *model.vehicles, *model.feeders, *model._user_schedule.agents]
        return super()._record_agents(SimpleNamespace(agents=agents))

    def _add_summary(self) -> None:
        summary = self._final_summary or Run.from_record(self._model.record()).summary
        if summary["finished"]:
            self._final_summary = summary
        for name, value in summary.items():
            if name not in self.model_vars:
                self._summary_columns.append(name)
                self.model_vars[name] = [None] * len(self._row_steps)
            if name in self._summary_columns or name in MODEL_REPORTERS:
                self.model_vars[name][-1] = value
        self._last_row_has_summary = True

    def _columns(self) -> list[list[Any]]:
        return [*self.model_vars.values(), self._row_steps, self._collection_steps]

    def _drop_last_row(self) -> None:
        for values in self._columns():
            del values[-1:]

    def _thin(self) -> None:
        """Keep half of the rows, evenly in time."""
        minutes = self.model_vars["minute"]
        interval_min = (minutes[-1] - minutes[0]) / (_MAX_ROWS // 2) or 1.0
        last_in_interval = {
            int((minute - minutes[0]) / interval_min): row for row, minute in enumerate(minutes)
        }
        for values in filter(None, self._columns()):
            values[:] = [values[row] for row in last_in_interval.values()]
        for step in self._agent_records.keys() - set(self._row_steps):
            del self._agent_records[step]


class _StepsWithLast(list[float]):
    """The steps of the rows, which Mesa 3.5 keeps. A slice that takes every nth of them takes the last one too.

    Otherwise a batch with a `data_collection_period` would lose the final row of a run, which Mesa 3.3 keeps.
    """

    def __getitem__(self, index: Any) -> Any:
        chosen = super().__getitem__(index)
        if isinstance(index, slice) and index.step and chosen and chosen[-1] != self[-1]:
            chosen.append(self[-1])
        return chosen

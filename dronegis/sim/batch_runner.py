"""What the model must know when `mesa.batch_run` is its caller.

`batch_run` does not tell a model its iteration, its last step or which rows will be read. On Mesa 3.3, every
iteration even gets the same arguments. So this module reads those facts from the caller's frame. It is the only
module that does so, and tests/sim/test_batch_runner.py checks it on both versions of Mesa.
"""

import inspect
from dataclasses import dataclass
from typing import Any

from dronegis.errors import InputError

_SEED_NAMES = ("seed", "rng")


@dataclass(frozen=True)
class BatchRun:
    """One run of a batch.

    Attributes:
        repetition: How many earlier iterations had the same arguments, including the seed.
        last_step: The number of steps after which the run is stopped.
        period: The `data_collection_period`. If it is negative, only the last row is read.
        reads_by_position: Whether Mesa takes the row at index n for step n, as Mesa 3.3 does.
    """

    repetition: int
    last_step: float
    period: int
    reads_by_position: bool

    def reads_row(self, index: int) -> bool:
        """Say whether a row of the DataCollector, other than the last, becomes a row of the batch."""
        return self.period > 0 and index % self.period == 0


def batch_run_of(model: object) -> BatchRun | None:
    """Describe the run for which `mesa.batch_run` is creating a model. It is None for any other model."""
    names = _locals_of("_model_run_func")
    if names is None or "model" in names:  # The batch's model exists already, and it is creating another.
        return None
    if isinstance(names["model_cls"], type) and not isinstance(model, names["model_cls"]):
        return None
    from mesa import batch_run

    _, iteration, arguments = names["run"]
    # Mesa 3.5 passes a seed to every run, which is None unless the user gave `rng`. Mesa 3.3 takes one step more.
    passes_seeds = "rng" in inspect.signature(batch_run).parameters
    has_own_seed = passes_seeds and all(
        arguments[name] is not None for name in _SEED_NAMES if name in arguments
    )
    return BatchRun(
        repetition=0 if has_own_seed else iteration,
        last_step=names["max_steps"] + (0 if passes_seeds else 1),
        period=names["data_collection_period"],
        reads_by_position=not passes_seeds,
    )


class SignatureForBatches:
    """The `__signature__` of a model class, which keeps Mesa 3.5 from overwriting the user's seeds.

    That version sets the argument `seed` if the signature has one, and otherwise `rng`, even if the user's
    `parameters` hold values for it. So it is shown a signature that makes it set the name which the user left free.
    Every other caller sees the ordinary signature.
    """

    def __get__(self, model: object, model_class: Any) -> inspect.Signature | None:
        names = _locals_of("batch_run")
        if names is None:
            return None
        _, *parameters = inspect.signature(model_class.__init__).parameters.values()
        accepted = {each.name for each in parameters}
        without_seed = [each for each in parameters if each.name != "seed"]
        overwritten, other = ("seed", "rng") if "seed" in accepted else ("rng", "seed")
        if overwritten not in names["parameters"]:
            # With both names free, the seeds of `batch_run(rng=...)` are shown in the rows under both.
            is_rng_free = "rng" in accepted and "rng" not in names["parameters"]
            return inspect.Signature(without_seed) if is_rng_free else None
        if other not in accepted and not any(each.kind is each.VAR_KEYWORD for each in parameters):
            raise InputError(
                f"this version of Mesa would overwrite the parameter {overwritten}; "
                f"give the seeds as batch_run(..., rng=[1, 2]), or let {model_class.__name__} accept **values"
            )
        if other == "rng":
            return inspect.Signature(without_seed)
        seed = inspect.Parameter("seed", inspect.Parameter.KEYWORD_ONLY, default=None)
        return inspect.Signature(sorted([*parameters, seed], key=lambda each: each.kind))


def _locals_of(function: str) -> dict[str, Any] | None:
    """Return the local variables of a function of Mesa's batch runner, if it is among the callers."""
    frame = inspect.currentframe()
    while frame is not None:
        if frame.f_code.co_name == function and frame.f_globals.get("__name__") == "mesa.batchrunner":
            return dict(frame.f_locals)
        frame = frame.f_back
    return None

"""A sweep's folder, which stores each result as it arrives so that the sweep can resume."""

import hashlib
import json
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np
from pydantic import BaseModel

from dronegis.files.output import check_output_folder, output_file
from dronegis.scenario import Scenario
from dronegis.sim.world import World
from dronegis.study.running.jobs import Job, Result
from dronegis.study.running.own_code import policy_digest

_MARKER = "sweep.json"
_MARKER_TEXT = json.dumps({"generator": "dronegis", "kind": "sweep", "format": 1})
_USER_INTERFACES = {"cli", "ui", "viz"}


def is_sweep_folder(folder: Path) -> bool:
    """Whether a sweep has been written here."""
    return (folder / _MARKER).is_file() and (folder / _MARKER).read_bytes().strip() == _MARKER_TEXT.encode()


def claim_folder(folder: Path) -> None:
    """Mark a folder as a sweep's. Raise InputError unless it is new, empty or an earlier sweep's."""
    check_output_folder(folder, "sweep", is_sweep_folder, in_place=True)
    with output_file(folder / _MARKER) as draft:
        draft.write_text(_MARKER_TEXT)


class Store:
    """Finished jobs, stored under a hash of everything that affects their result."""

    def __init__(self, folder: Path, scenarios: list[Scenario], worlds: list[World]) -> None:
        claim_folder(folder)
        self._folder = folder / "finished"
        self._files = {
            path: _file_digest(path) for path in {p for each in scenarios for p in _paths_in(each)}
        }
        self._policies = {name: policy_digest(name) for name in {each.dispatch.policy for each in scenarios}}
        # A downloaded city has no input file to hash, so its addresses and depots are hashed instead.
        self._worlds = [
            hashlib.sha256(world.addresses.representative().tobytes() + world.depots.xy.tobytes()).hexdigest()
            for world in worlds
        ]

    def get(self, job: Job) -> Result | None:
        """The job's result, if it has been stored and can be read."""
        try:
            with self._path(job).open("rb") as file, np.load(file, allow_pickle=False) as stored:
                return Result(
                    json.loads(stored["figures"].tobytes()), stored["delivery_min"], stored["depot_km"]
                )
        except (OSError, ValueError, KeyError, EOFError, BadZipFile):
            return None

    def put(self, job: Job, result: Result) -> None:
        """Store a result. A failure is not stored, so that it is tried again."""
        if result.error is None:
            figures = np.frombuffer(json.dumps(result.figures).encode(), np.uint8)
            with output_file(self._path(job)) as draft:
                np.savez(draft, figures=figures, delivery_min=result.delivery_min, depot_km=result.depot_km)

    def _path(self, job: Job) -> Path:
        inputs = [
            _program_digest(),
            job.scenario.to_dict(),
            [self._files[path] for path in _paths_in(job.scenario)],
            self._policies[job.scenario.dispatch.policy],
            self._worlds[job.world],
            job.replication is None,
            job.stop_at_open,
        ]
        digest = hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest()
        return self._folder / f"{digest[:32]}.npz"


def _paths_in(value: Any) -> Iterator[Path]:
    if isinstance(value, Path):
        yield value
    elif isinstance(value, BaseModel | tuple):
        for part in vars(value).values() if isinstance(value, BaseModel) else value:
            yield from _paths_in(part)


def _file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@cache
def _program_digest() -> str:
    package = Path(__file__).parents[2]
    sources = (
        path
        for path in sorted(package.rglob("*.py"))
        if path.relative_to(package).parts[0] not in _USER_INTERFACES
    )
    return hashlib.sha256("".join(map(_file_digest, sources)).encode()).hexdigest()

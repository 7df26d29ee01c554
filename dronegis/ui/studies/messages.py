"""Messages between the page and the process of a search. They go through pipes, and are never written to disk."""

import pickle
from typing import IO, Any

import cloudpickle

_LENGTH_BYTES = 8


def send(pipe: IO[bytes], message: object) -> None:
    """Write one message. A class that is defined in a notebook is sent with its code."""
    content = cloudpickle.dumps(message)
    pipe.write(len(content).to_bytes(_LENGTH_BYTES) + content)
    pipe.flush()


def receive(pipe: IO[bytes]) -> Any:
    """Wait for one message. The result is None if the other process has ended."""
    length = int.from_bytes(pipe.read(_LENGTH_BYTES))
    content = pipe.read(length)
    return pickle.loads(content) if length and len(content) == length else None

"""A pickle can run code, so none is read from disk."""

import ast
from pathlib import Path

import pytest

import dronegis

PACKAGE = Path(dronegis.__file__).parent
UNPICKLERS = {"pickle", "_pickle", "cloudpickle", "dill", "joblib", "shelve", "marshal"}
SENDERS = {
    "study/running/jobs.py",
    "study/running/workers.py",
    "worker_start.py",
    "study/running/own_code.py",
    "files/formats/decoding.py",
    "files/formats/decoder_process.py",
    "ui/studies/messages.py",
}
"""These pass pickles in memory to our own processes: a sweep's workers, the decoder of workbooks, the page's plans."""


def pickle_reads(source, may_send=False):
    """The lines that could unpickle a file."""
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Import(names=names) if not may_send and UNPICKLERS & {each.name for each in names}:
                yield node.lineno
            case ast.ImportFrom(module=module) if module in UNPICKLERS:
                yield node.lineno
            case ast.Attribute(attr="read_pickle" | "Unpickler"):
                yield node.lineno
            case ast.Call(func=ast.Attribute(value=ast.Name(id=owner), attr="load"), keywords=keywords):
                is_off = "allow_pickle=False" in map(ast.unparse, keywords)
                if owner in UNPICKLERS or (owner in ("np", "numpy") and not is_off):
                    yield node.lineno
            case ast.Call(func=ast.Attribute(attr="read_bytes" | "open") | ast.Name(id="open")) if (
                may_send and "pickle.loads" in source
            ):
                yield node.lineno


def test_no_module_reads_a_pickle_from_disk():
    sources = {
        path.relative_to(PACKAGE).as_posix(): path.read_text("utf-8") for path in PACKAGE.rglob("*.py")
    }
    assert sources.keys() > SENDERS
    assert [
        (name, line) for name, text in sources.items() for line in pickle_reads(text, name in SENDERS)
    ] == []


@pytest.mark.parametrize(
    "source",
    [
        "np.load(p)",
        "np.load(p, allow_pickle=True)",
        "pickle.load(f)",
        "pd.read_pickle(p)",
        "pickle.loads(p.read_bytes())",
    ],
)
def test_the_search_finds_such_reads(source):
    assert list(pickle_reads(source, may_send=True)) == [1]

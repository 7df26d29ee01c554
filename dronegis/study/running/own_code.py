"""A user's policy and the modules beside it: detect changes, and send them to other processes."""

import ast
import hashlib
import secrets
import sys
from importlib.util import resolve_name
from pathlib import Path
from types import ModuleType

import cloudpickle

from dronegis.dispatch.registry import make_policy, policy_class, policy_names
from dronegis.errors import InputError
from dronegis.scenario import Dispatch


def policy_digest(name: str) -> str:
    """A digest that changes with the source of a user's policy; empty for a built-in one."""
    if name in policy_names():
        return ""
    sources = [_source(module) for module in _modules_of(name)]
    if None in sources:
        return secrets.token_hex()  # typed into a notebook, so changes cannot be detected
    return hashlib.sha256(repr(sources).encode()).hexdigest()


def pack_policy(dispatch: Dispatch) -> bytes | None:
    """A fresh policy together with its code; None for a built-in one."""
    if dispatch.policy in policy_names():
        return None
    policy, registered = make_policy(dispatch), cloudpickle.list_registry_pickle_by_value()
    modules = [
        each for each in _modules_of(dispatch.policy) if _is_own(each) and each.__name__ not in registered
    ]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        return cloudpickle.dumps(policy)
    except Exception as error:
        raise InputError(
            f"policy {dispatch.policy} cannot be sent to other processes ({error}); use one worker"
        ) from None
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


def _modules_of(policy: str) -> list[ModuleType]:
    """The policy's module, and the user's own modules that it imports, directly or indirectly."""
    modules = [sys.modules[policy_class(policy).__module__]]
    for module in modules:
        for name in _imported_names(module):
            if (found := sys.modules.get(name)) and found not in modules and _is_own(found):
                modules.append(found)
    return modules


def _imported_names(module: ModuleType) -> list[str]:
    names = []
    for node in ast.walk(ast.parse(_source(module) or b"")):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and (module.__package__ or not node.level):
            parent = resolve_name("." * node.level + (node.module or ""), module.__package__)
            names += [parent, *(f"{parent}.{alias.name}" for alias in node.names)]
    return names


def _is_own(module: ModuleType) -> bool:
    """Whether a module is a file of the user's, and not part of Python or of an installed package."""
    file = Path(getattr(module, "__file__", None) or "")
    return (
        file.suffix == ".py"
        and module.__name__.partition(".")[0] not in {"dronegis", *sys.stdlib_module_names}
        and not {"site-packages", "dist-packages"} & set(file.parts)
    )


def _source(module: ModuleType) -> bytes | None:
    file = Path(getattr(module, "__file__", None) or "")
    return file.read_bytes() if file.suffix == ".py" and file.is_file() else None

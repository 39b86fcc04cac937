"""What goes to a worker: a copy of the user's function, and of all that it uses."""

import io
import os
import pickle
import random
import site
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from types import FunctionType, ModuleType
from typing import Any

import numpy as np


def global_generators() -> list[Any]:
    """Those behind `np.random.rand` and `random.random`."""
    return [draw.__self__ for draw in (np.random.rand, random.random)]  # type: ignore[attr-defined]


def pickled(cargo: Any, whole_modules: bool) -> bytes:
    import cloudpickle

    with _by_value(_users_modules() if whole_modules else []):
        return bytes(cloudpickle.dumps(cargo))


def hold_a_generator(things: Iterable[Any]) -> bool:
    """Whether a copy of any would include a source of random numbers, but for the global ones."""
    import cloudpickle

    kinds = np.random.Generator, np.random.BitGenerator, np.random.RandomState, random.Random
    found, skipped = [], (int, ())

    class Search(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, thing: Any) -> Any:
            if isinstance(thing, kinds) and not isinstance(thing, random.SystemRandom):
                found.append(thing)
            # A module holds much that is never used.
            numbers = isinstance(thing, np.ndarray) and not thing.dtype.hasobject
            if numbers or isinstance(thing, (*kinds, ModuleType, io.IOBase)):
                return skipped
            if isinstance(thing, type | FunctionType) or type(thing) in self.dispatch_table:
                return super().reducer_override(thing)
            try:
                return thing.__reduce_ex__(pickle.DEFAULT_PROTOCOL)
            except Exception:  # a forked worker inherits it, and whatever lies beside it
                return skipped

    with _by_value(_users_modules()):
        for thing in things:
            with suppress(Exception):
                Search(io.BytesIO()).dump(thing)
    return any(generator not in global_generators() for generator in found)


def _users_modules() -> list[ModuleType]:
    """Those not installed. Imported afresh, they would lose what the user has since set in them."""
    installed = (
        *site.getsitepackages(),
        site.getusersitepackages(),
        sysconfig.get_path("stdlib"),
        os.path.dirname(str(sys.modules["ffm"].__file__)),
    )
    folders = tuple(os.path.join(os.path.realpath(folder), "") for folder in installed)
    return [
        module
        for name, module in sys.modules.copy().items()
        if type(module) is ModuleType and name == module.__name__ != "__main__"
        if (file := str(vars(module).get("__file__"))).endswith(".py")
        if not os.path.realpath(file).startswith(folders)
    ]


@contextmanager
def _by_value(modules: list[ModuleType]) -> Iterator[None]:
    import cloudpickle

    with ExitStack() as registered:
        already = cloudpickle.list_registry_pickle_by_value()
        for module in modules:
            if module.__name__ not in already:
                cloudpickle.register_pickle_by_value(module)
                registered.callback(cloudpickle.unregister_pickle_by_value, module)
        yield

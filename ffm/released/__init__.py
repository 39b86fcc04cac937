"""Names that earlier releases had, kept so that their programs run. Nothing in ffm needs them."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType
from typing import Any

import ffm.filled

MOVED = {
    "ffm.api": "ffm.solver.api",
    "ffm.core": "ffm.solver.core",
    "ffm.adaptive": "ffm.solver.adaptive",
    "ffm.local": "ffm.solver.paper.settings",
    "ffm.settings": "ffm.released.settings",
}
ONCE_IN_FILLED = ("FilledFunction", "Well", "TERMS", "at_rows", "check_parameters", "g_slope")


class _OldPaths(MetaPathFinder, Loader):
    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        parts = name.split(".")
        if (old := ".".join(parts[:2])) not in MOVED:
            return None
        if not (new := find_spec(MOVED[old] + name.removeprefix(old))):
            return None
        is_folder = new.submodule_search_locations is not None
        return ModuleSpec(name, self, loader_state=new.name, is_package=is_folder)

    def exec_module(self, module: ModuleType) -> None:
        """A folder stays empty, so that its files come here too, and none is loaded twice."""
        spec: Any = module.__spec__
        if spec.submodule_search_locations is None:
            sys.modules[spec.name] = import_module(spec.loader_state)


def _once_in_filled(name: str) -> Any:
    if name not in ONCE_IN_FILLED:
        raise AttributeError(f"module 'ffm.filled' has no attribute {name!r}")
    return getattr(import_module("ffm.released.filled"), name)


sys.meta_path.append(_OldPaths())
vars(ffm.filled)["__getattr__"] = _once_in_filled

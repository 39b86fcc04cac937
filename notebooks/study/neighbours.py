"""Let a user's model import the files beside it, as a script can, and leave our imports alone.

The folder goes last on the path. A neighbour that an installed module then hides is loaded inside
a package of our making, and only the user's own files are sent there.
"""

import builtins
import sys
from functools import cache
from importlib.machinery import BuiltinImporter, FrozenImporter, PathFinder
from importlib.util import find_spec
from itertools import count
from pathlib import Path
from types import ModuleType
from typing import Any


class Neighbours:
    def __init__(self, folder: Path) -> None:
        self._folder, self._import = folder, builtins.__import__
        self._package = next(name for k in count() if (name := f"beside{k}") not in sys.modules)
        sys.modules[self._package] = package = ModuleType(self._package)
        package.__path__ = [str(folder)]
        sys.path.append(str(folder))
        self._is_hidden = cache(self._is_hidden_now)
        builtins.__import__ = self._redirect

    def full_name(self, name: str) -> str:
        """Under which the user's `import name` finds its module."""
        return f"{self._package}.{name}" if self._is_hidden(name.partition(".")[0]) else name

    def _redirect(
        self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> ModuleType:
        if level or not self._is_users(globals or {}) or self.full_name(name) == name:
            return self._import(name, globals, locals, fromlist, level)
        module = self._import(self.full_name(name), globals, locals, fromlist)
        return module if fromlist else sys.modules[self.full_name(name.partition(".")[0])]

    def _is_users(self, scope: dict[str, Any]) -> bool:
        """The folder may also hold this project, and an environment."""
        file, top = str(scope.get("__file__")), str(scope.get("__name__")).partition(".")[0]
        if not file.startswith(str(self._folder)) or top in ("ffm", "study"):
            return False
        path = Path(file)
        return (
            top == self._package
            or self._folder == path.parent
            or self._folder / top in path.parents
        )

    def _is_hidden_now(self, name: str) -> bool:
        if BuiltinImporter.find_spec(name) or FrozenImporter.find_spec(name):
            return False  # not even a script's neighbours replace these
        beside = PathFinder.find_spec(name, [str(self._folder)])
        return bool(beside and beside.origin and is_taken(name, Path(beside.origin)))


def is_taken(name: str, file: Path) -> bool:
    """Whether importing that name would give anything but that file."""
    if name in sys.modules:
        found = getattr(sys.modules[name], "__file__", None)
    elif spec := find_spec(name):
        found = spec.origin
    else:
        return False
    return not found or Path(found).resolve() != file.resolve()

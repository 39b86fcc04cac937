import os
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

from study.files import ROOT


class Clone:
    """A copy of the project, without git, that a test may damage. Its path holds a space."""

    def __init__(self, path):
        self.path = path
        ignored = shutil.ignore_patterns(".*", "scratch", "site")
        shutil.copytree(ROOT, path, ignore=ignored)  # with Numba's cache, and the files' times
        ours = ("MAKE", "FFM_", "SEED", "RUNS", "JOBS", "SCHEDULER", "NOTEBOOK", "PYTEST")
        self.env = {k: v for k, v in os.environ.items() if not k.startswith(ours)} | {
            # So that make takes this Python for an active environment, and installs nothing
            "PYTHONPATH": os.pathsep.join([str(path), str(path / "notebooks")]),
            "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]),
        }

    def start(self, *command):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        return subprocess.Popen(
            command, cwd=self.path, env=self.env, start_new_session=True, **pipes
        )

    def run(self, *command, fails=False):
        process = self.start(*command)
        output = process.communicate(timeout=900)[0]
        assert bool(process.returncode) == fails, output
        return output

    def replace(self, name, old, new):
        text = (self.path / name).read_text("utf-8")
        assert old in text
        (self.path / name).write_text(text.replace(old, new, 1), "utf-8")

    def leave_only(self, **code):
        """Small notebooks in place of the real ones. Each saves a table, and then runs its code."""
        for path in self.path.glob("notebooks/*.ipynb"):
            path.unlink()
        for name, last in code.items():
            first = "import pandas as pd\nfrom study.notebook import Notebook\n"
            first += f"nb = Notebook('{name}', 0)\nnb.save('{name}', pd.DataFrame([[1, 2]]))"
            notebook = nbformat.v4.new_notebook(
                cells=list(map(nbformat.v4.new_code_cell, [first, last]))
            )
            notebook.metadata.kernelspec = {
                "name": "python3",
                "display_name": "",
                "language": "python",
            }
            nbformat.write(notebook, self.path / f"notebooks/01_{name}.ipynb")

    def published(self):
        folders = [self.path / name for name in ("notebooks", "data", "figures", "docs")]
        paths = [path for folder in folders for path in folder.rglob("*.*")]
        return {path: path.read_bytes() for path in paths if "__pycache__" not in path.parts}


@pytest.fixture
def clone(tmp_path):
    return Clone(tmp_path / "a {copy}")


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    clone = Clone(tmp_path_factory.mktemp("pages") / "a copy")
    clone.run("make", "html")
    return clone.path / "site"

import functools
import gc
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from hypothesis import settings

import ffm
import ffm.solver.api

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
gc.set_threshold(100_000)  # compiling makes millions of small objects

ROOT = Path(__file__).parents[1]
SHIFT = int(os.environ.get("SHIFT_SEEDS", 0))  # see docs/extending.md


@pytest.fixture(scope="session", autouse=True)
def shift():
    """Moves every seed given to `ffm.minimize`. A test of the study adds it to its own."""
    generator = ffm.solver.api._generator
    with pytest.MonkeyPatch.context() as patch:
        if SHIFT:
            moved = functools.wraps(generator)(lambda rng: generator(rng).spawn(SHIFT)[-1])
            patch.setattr(ffm.solver.api, "_generator", moved)
        yield SHIFT


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"NO_SKIPS is set. {report.longrepr[-1]}"
    return report


@pytest.fixture(params=["adaptive", "ruls", "conventional"], scope="module")
def method(request):
    return request.param


@pytest.fixture(scope="module")
def solve(method):
    def solve(func, bounds=((-2, 3), (-3, 2)), *args, **options):
        return ffm.minimize(func, bounds, *args, **{"method": method, "rng": 0} | options)

    return solve


class Checkout:
    """A copy of the project that a test may damage. Its path holds a space and braces."""

    def __init__(self, path):
        self.path = path
        for name in ("ffm", "notebooks", "data", "figures", "tests", "docs"):
            shutil.copytree(ROOT / name, path / name, ignore=shutil.ignore_patterns("__pycache__"))
        for name in ("Makefile", "README.md", "pyproject.toml", "requirements.lock"):
            shutil.copy(ROOT / name, path)
        ours = (
            "MAKE",
            "FFM_",
            "SEED",
            "RUNS",
            "JOBS",
            "SCHEDULER",
            "NOTEBOOK",
            "CONDA_",
            "VIRTUAL_ENV",
        )
        inherited = {k: v for k, v in os.environ.items() if not k.startswith(ours)}
        self.env = inherited | {
            "PYTHONPATH": str(path),
            "CONDA_DEFAULT_ENV": "ffm",  # so that make uses this interpreter and installs nothing
            "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]),
        }

    def run(self, *command):
        return subprocess.run(command, cwd=self.path, env=self.env, capture_output=True, text=True)

    def start(self, *arguments):
        """A command of the study, in a process group of its own."""
        return subprocess.Popen(
            ["python", "-m", "ffm.study", *arguments], cwd=self.path, env=self.env, text=True,
            stdout=subprocess.PIPE, stderr=subprocess.PIPE, start_new_session=True,
            # A shell's background job ignores Ctrl-C, and so would its children.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )  # fmt: skip

    def leave_only(self, **last_cells):
        """Small notebooks in place of the real ones. Each saves a file, and then runs its code."""
        # Each command would spend seconds comparing the committed runs with themselves.
        for path in [*self.path.glob("notebooks/*.ipynb"), *self.path.glob("data/*/*_runs.csv")]:
            path.unlink()
        saving = "from ffm.study.output import files\n"
        saving += "files.write(files.output_folder() / 'data/new.csv', '')"
        for name, code in last_cells.items():
            cells = [nbformat.v4.new_code_cell(source) for source in ("seed = 0", saving, code)]
            cells[0].metadata.tags = ["parameters"]
            kernel = {"name": "python3", "display_name": "Python", "language": "python"}
            notebook = nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel})
            nbformat.write(notebook, self.path / f"notebooks/01_{name}.ipynb")
        return self.published()

    def replace(self, name, old, new):
        text = (self.path / name).read_text()
        assert old in text
        (self.path / name).write_text(text.replace(old, new, 1))

    def published(self):
        folders = [self.path / name for name in ("notebooks", "data", "figures")]
        paths = [path for folder in folders for path in folder.rglob("*.*")]
        return {path: path.read_bytes() for path in paths if path.suffix != ".pyc"}


@pytest.fixture
def checkout(tmp_path):
    return Checkout(tmp_path / "a {copy}")

import functools
import gc
import os

import numpy as np
import pytest
from hypothesis import settings

import ffm
import ffm.solver.api

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
gc.set_threshold(100_000)  # compiling makes millions of small objects

SHIFT = int(os.environ.get("SHIFT_SEEDS", 0))  # see docs/extending.md


@pytest.fixture(scope="session", autouse=True)
def shift():
    """Moves every seed given to `ffm.minimize`. A test that seeds anything else adds it."""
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


@pytest.fixture
def quiet_arithmetic():
    """For functions that overflow or divide by zero."""
    with np.errstate(all="ignore"):
        yield


@pytest.fixture(params=["adaptive", "paper"], scope="module")
def method(request):
    return request.param


@pytest.fixture(scope="module")
def solve(method):
    def solve(func, bounds=((-2, 3), (-3, 2)), *args, **options):
        return ffm.minimize(func, bounds, *args, **{"method": method, "rng": 0} | options)

    return solve

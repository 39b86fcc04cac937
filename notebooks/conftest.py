"""Under nbval the notebooks check the committed results, and write nothing."""

import os

import pytest


@pytest.hookimpl(wrapper=True)
def pytest_runtest_setup(item):
    """The kernel starts here, and takes its environment with it."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FFM_CHECK", "1")
        patch.setenv("FFM_JOBS", "1" if "PYTEST_XDIST_WORKER" in os.environ else "-1")
        patch.setenv("IPYTHONDIR", str(item.config.cache.mkdir("ipython")))  # no startup files
        return (yield)

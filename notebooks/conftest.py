"""Under nbval the notebooks check the committed results and write nothing."""

import os
import tempfile


def pytest_configure(config):
    if hasattr(config, "workerinput"):  # one of xdist's, which have a core each and share the runs
        os.environ.setdefault("FFM_WORKERS", "1")
    else:
        workspace = tempfile.TemporaryDirectory()
        config.add_cleanup(workspace.cleanup)
        os.environ |= {"FFM_CHECK": "1", "FFM_WORKSPACE": workspace.name}

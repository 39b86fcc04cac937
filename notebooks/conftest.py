"""Under nbval the notebooks check the committed results and write nothing."""

import os
import tempfile

SHARED = tempfile.TemporaryDirectory()  # removed at exit
os.environ |= {"FFM_CHECK": "1", "FFM_SHARED": SHARED.name}

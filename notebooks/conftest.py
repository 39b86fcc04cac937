"""Under nbval the notebooks check the committed results and write nothing."""

import os

os.environ["FFM_CHECK"] = "1"

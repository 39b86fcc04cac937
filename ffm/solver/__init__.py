"""`ffm.minimize`: checks, budgets and workers round the paper's cycle, and our own method."""

"""What make runs. Only `ffm.study.__main__` imports it."""

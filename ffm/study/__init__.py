"""What the notebooks share. It needs a checkout and the `notebooks` extra, and is no public API."""

"""What `make readings` runs: other readings of the paper, and the tuning of its rivals."""

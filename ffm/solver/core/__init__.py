"""What every method stands on: the box, the counted objective, the checks and the result."""

"""The adaptive method: our extension of the paper's cycle. It works in the unit box."""

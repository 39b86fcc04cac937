"""The runs, tables and figures of each notebook, in a module named after it."""

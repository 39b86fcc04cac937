"""The figures that take more than a few lines to draw."""

"""What both a judge and a notebook compute from runs."""

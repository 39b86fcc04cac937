"""Seeded, repeated runs of the paper's method and its controls. It needs the `experiment` extra."""

from ffm.experiment.definition import check_definition
from ffm.experiment.engine import repeat
from ffm.experiment.runs import CONTROLS, seed_for
from ffm.experiment.statistics import Interval, difference, rate, ratio, summary
from ffm.problems import Problem

__all__ = [
    "CONTROLS",
    "Interval",
    "Problem",
    "check_definition",
    "difference",
    "rate",
    "ratio",
    "repeat",
    "seed_for",
    "summary",
]

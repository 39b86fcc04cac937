"""A part of a claim is judged by its interval: it holds, it fails, or the runs cannot tell."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from ffm.study.inference import intervals
from ffm.study.rows import PAPER_RUNS


class Part(NamedTuple):
    """How far a measure is on the claim's side of the line, and the limits of that. Zero holds."""

    value: float
    low: float
    high: float


UNKNOWN = Part(-1, -1, 0)


def at_least(line: float, row: Mapping[str, float], name: str) -> Part:
    value, low, high = (row[name + end] - line for end in ("", "_low", "_high"))
    return Part(value, low, high) if np.isfinite([value, low, high]).all() else UNKNOWN


def at_most(line: float, row: Mapping[str, float], name: str) -> Part:
    if (over := at_least(line, row, name)) is UNKNOWN:
        return UNKNOWN
    return Part(-over.value, -over.high, -over.low)


def fact(holds: bool) -> Part:
    return Part(0, 0, 0) if holds else Part(-1, -1, -1)


def found(seen: bool, runs: int) -> Part:
    """One run can show that something is found. A miss counts only in as many as the paper's."""
    return fact(seen) if seen or runs >= PAPER_RUNS else UNKNOWN


def usually_found(hits: int, runs: int) -> Part:
    """Whether as many runs as the paper's would find it more often than not."""
    even_odds = 1 - 0.5 ** (1 / PAPER_RUNS)
    rate = intervals.of_share([np.repeat([1.0, 0.0], [hits, runs - hits])])
    return Part(*np.subtract(rate, even_odds))


def more_than(count: int, parts: Iterable[Part]) -> Part:
    """Whether more than so many of them hold."""
    return Part(*(np.array(list(parts)) >= 0).sum(axis=0) - count - 1)


def all_of(parts: Iterable[Part]) -> Part:
    return Part(*np.min(list(parts), axis=0))


def any_of(parts: Iterable[Part]) -> Part:
    return Part(*np.max(list(parts), axis=0))


def shortfall(parts: Iterable[Part]) -> Part:
    """From 0, where every part holds, down to −1."""
    return Part(*np.clip(list(parts), -1, 0).mean(axis=0))

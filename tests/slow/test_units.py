"""Numbers with units, from the libraries that make them, are refused before any call."""

import numpy as np
import pandas as pd
import pint
import pytest
from astropy import units as astropy_units
from astropy.table import Column
from scipy.optimize import Bounds, minimize

import ffm

PINT = pint.UnitRegistry()
each_library = pytest.mark.parametrize("u", [PINT, astropy_units], ids=["pint", "astropy"])


def never(x):
    raise AssertionError("func was called")


@each_library
def test_bounds_with_units_are_refused(solve, u):
    held = np.empty((1, 2), dtype=object)
    held[0, 0], held[0, 1] = 0, 20 * u.s
    for bounds in (
        [(5 * u.ms, 20 * u.s)],
        [(0, 1), (0, 20 * u.percent)],
        [[5, 20] * u.s],
        [[5, 20]] * u.s,
        {"time": (5 * u.ms, 20 * u.s)}.values(),
        held,
    ):
        with pytest.raises(ValueError, match="bounds must be plain numbers"):
            solve(never, bounds)


def test_so_is_a_bounds_object_that_has_kept_them():
    with pytest.raises(ValueError, match="bounds must be plain numbers"):
        ffm.minimize(never, Bounds(5 * PINT.ms, 20 * PINT.s))


@each_library
def test_so_are_starts_and_bounds_that_come_through_scipy(u):
    for x0 in (7 * u.s, [7 * u.s], [7] * u.s):
        with pytest.raises(ValueError, match="x0 must be plain numbers"):
            ffm.minimize(never, [(5, 20)], x0=x0)
    with pytest.raises(ValueError, match="sample must be plain numbers"):
        ffm.minimize(never, [(5, 20)], method="paper", sample=[[7 * u.s]])
    with pytest.raises(ValueError, match="bounds must be plain numbers"):
        minimize(never, [7], method=ffm.minimize, bounds=[(5 * u.ms, 20 * u.s)])


@pytest.mark.parametrize(
    "x0",
    [[7] * astropy_units.one, PINT.Quantity([7.0]), Column([7]), pd.Series({"unit": 7})],
    ids=["astropy", "pint", "column", "series"],
)
@pytest.mark.filterwarnings("ignore::pint.UnitStrippedWarning")
def test_what_only_resembles_them_is_read(x0):
    assert list(ffm.minimize(np.sum, [(5, 20)], x0=x0, maxfun=1).x) == [7]

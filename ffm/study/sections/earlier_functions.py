"""§2.2: the faults that the paper alleges in Eqs. 2-5, measured."""

import math
from collections.abc import Callable

import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from scipy.optimize import brentq
from scipy.signal import argrelmax, argrelmin

from ffm.filled import LARGEST
from ffm.notation import Array
from ffm.problems import PROBLEMS
from ffm.solver.paper.terms import FilledFunction
from ffm.study import earlier
from ffm.study.output import style
from ffm.study.sections.line import GRID, PROBLEM, VALUES, filled_on_grid, minimiser_near
from ffm.study.sections.line import shade_lower_region as shade

OUTCOMES = {
    "works": style.BLUE,
    "no minimiser in the lower basin": "#DDDDDD",
    "a false minimiser": style.ORANGE,
    "pole or undefined": style.BLACK,
}
WEIGHTS = np.logspace(0, 3, 31)


def gallery() -> Figure:
    x_star = minimiser_near(1.7)
    d, f_star = abs(GRID - x_star), PROBLEM(x_star)
    with np.errstate(all="ignore"):
        h = earlier.H(d, VALUES, f_star, 1)
        curves = {
            "Problem 1": VALUES,
            r"Eq. 2: $r = 3$, $\rho = 1$": earlier.P(d, VALUES, 3, 1),
            r"Eq. 3: $r = 3$, $\rho = 2$": earlier.G(d, VALUES, 3, 2),
            "Eq. 4: $a = 1$": earlier.Q(d, VALUES, f_star, 1),
            "Eq. 5: $a = 1$": np.where(abs(h) < 40, h, np.nan),
            r"Eq. 6: $r = 4$, $\rho = 2$": filled_on_grid(x_star, 4),
        }
    figure, axes = style.panels(2, 3, height=5, sharex=True)
    for ax, (title, curve) in zip(axes.flat, curves.items(), strict=True):
        ax.plot(GRID, curve, color=style.BLACK if curve is VALUES else style.BLUE)
        ax.axvline(x_star, color=style.RED, linestyle=":", label="$x^*$")
        shade(ax, f_star)
        ax.set(title=title, xlim=PROBLEM.bounds[0])
    axes[1, 0].set(yscale="symlog", yticks=[-1e4, -1e2, 0, 1e2, 1e4])
    axes[1, 1].set(ylim=(-25, 20))
    style.legend_below(figure)
    return figure


def q_overflow() -> pd.DataFrame:
    """exp(a·d²) overflows past a = ln(largest double)/d². Q is evaluated just either side."""
    rows = []
    for name in ("1", "2 (c=0.2)", "8", "9 (n=10)", "9 (n=30)"):
        problem = PROBLEMS[name]
        x_star, (low, high) = np.array(problem.minimisers[0]), np.transpose(problem.bounds)
        corner = np.where(x_star - low > high - x_star, low, high)
        d, fx = math.dist(corner, x_star), problem(corner)
        a = math.log(LARGEST) / d**2
        with np.errstate(over="ignore"):
            below, above = (earlier.Q(d, fx, problem.minimum, k * a) for k in (0.98, 1.02))
        confirmed = np.isfinite(below) and np.isinf(above)
        rows.append({"problem": name, "overflows_beyond_a": round(a, 2), "confirmed": confirmed})
    return pd.DataFrame(rows)


def h_faults() -> pd.DataFrame:
    """The jump across f(x) = f(x*), which for a continuous function shrinks with the gap."""
    x_star = minimiser_near(1.7)
    f_star = float(PROBLEM(x_star))
    edge = brentq(lambda x: PROBLEM(x) - f_star, 0, 0.5)
    new = FilledFunction(np.array([x_star]), f_star, r=4)
    functions: dict[str, Callable[[float], float]] = {
        "Eq. 5": lambda x: earlier.H(abs(x - x_star), PROBLEM(x), f_star, 1),
        "Eq. 6": lambda x: new(np.array([x]), PROBLEM(x)),
    }
    rows = []
    for name, function in functions.items():
        jumps = {gap: abs(function(edge + gap) - function(edge - gap)) for gap in (1e-3, 1e-6)}
        with np.errstate(all="ignore"):
            undefined = np.mean([np.isnan(function(x)) for x in GRID])
        row = {f"jump_over_±{gap:g}": float(f"{jump:.3g}") for gap, jump in jumps.items()}
        rows.append({"function": name, **row, "undefined_rate": round(float(undefined), 2)})
    return pd.DataFrame(rows)


def parameter_map() -> pd.DataFrame:
    """Definition 1's conditions (ii) and (iii) at Problem 1's second-lowest minimiser."""
    x_star = minimiser_near(-0.2)
    d, widths = abs(GRID - x_star), np.logspace(-1, 2, 31)
    families: dict[str, tuple[Callable[..., Array], Array]] = {
        "Eq. 2": (lambda r, rho: earlier.P(d, VALUES, r, rho), widths),
        "Eq. 3": (lambda r, rho: earlier.G(d, VALUES, r, rho), widths),
        "Eq. 6": (lambda r, rho: filled_on_grid(x_star, r, int(rho)), np.arange(2.0, 18, 2)),
    }
    ridge = GRID[argrelmax(VALUES)[0][0]]  # the one lower basin lies left of it
    rows = []
    for name, (function, rhos) in families.items():
        for r in WEIGHTS:
            for rho in rhos:
                if name != "Eq. 6" and r + VALUES.min() <= 0:
                    outcome = "pole or undefined"
                elif ((dips := GRID[argrelmin(function(r, rho))]) > ridge).any():
                    outcome = "a false minimiser"
                else:
                    outcome = "works" if len(dips) else "no minimiser in the lower basin"
                rows.append({"function": name, "r": r, "rho": rho, "outcome": outcome})
    return pd.DataFrame(rows)


def working_share(grid: pd.DataFrame) -> pd.DataFrame:
    works = grid.assign(works=grid.outcome == "works").groupby("function", sort=False).works
    return works.agg(settings="size", working="sum").reset_index()


def parameter_figure(grid: pd.DataFrame) -> Figure:
    figure, axes = style.panels(1, 3, height=3.4, sharex=True)
    colours = ListedColormap(list(OUTCOMES.values()))
    for ax, (name, rows) in zip(axes, grid.groupby("function", sort=False), strict=True):
        codes = rows.assign(code=rows.outcome.map(list(OUTCOMES).index))
        codes = codes.pivot(index="rho", columns="r", values="code")
        ax.pcolormesh(codes.columns, codes.index, codes, cmap=colours, vmin=0, vmax=3)
        ax.set(title=name, xscale="log", xlabel="$r$", ylabel=r"$\rho$")
        ax.set(yscale="linear" if name == "Eq. 6" else "log")
    style.legend_below(figure, {label: Patch(color=colour) for label, colour in OUTCOMES.items()})
    return figure

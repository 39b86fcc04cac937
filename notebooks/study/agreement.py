"""Whether a rerun agrees with what is committed.

Another processor rounds differently, and a search amplifies that. So runs must agree within
chance, while the tables and figures made from the committed runs must agree closely.
"""

import hashlib
import io
import json
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image, PngImagePlugin
from scipy.stats import binomtest

FALSE_ALARM = 1e-6  # of each sign test
SHORT_RUN = 300  # evaluations. Rounding changes few such runs
COSTS = "nfev", "solver_steps", "first_hit"  # the endings of the columns that count work
COSTS_CHANGED, OUTCOMES_CHANGED = 0.5, 0.02  # the most, as shares of the short runs
FEW_SUCCESSES = 10  # chance may take away all of fewer than this
COUNTS, VALUES = 0.05, 1e-4  # the share by which each kind of number may differ unnoticed
POINTS = 25  # that stand for each line of a figure


def runs_differ(fresh: pd.DataFrame, saved: pd.DataFrame) -> list[str]:
    """The columns that change one way more often than the other, or change in many short runs."""
    labels = [name for name in saved if name == "run" or saved[name].dtype.kind not in "bif"]
    if list(fresh) != list(saved) or not fresh[labels].equals(saved[labels]):
        return ["the list of runs"]
    groups = [slice(None)]
    for name in {"problem", "variant"} & set(labels):
        groups += saved.groupby(name).indices.values()
    is_short = np.broadcast_to(saved.get("nfev", 0) <= SHORT_RUN, len(saved))
    # Variants and controls share a seed, and so change together. Each seed gets one vote.
    seeds = saved.groupby([*{"problem", "run"} & set(labels)] or labels).ngroup().to_numpy()
    differing = []
    for name in saved.columns.drop(labels):
        new, old = (table[name].astype(float).fillna(-1).to_numpy() for table in (fresh, saved))
        tolerance = COUNTS if (old == old.round()).all() and name != "fun" else VALUES
        signs = np.where(np.isclose(new, old, tolerance, 1e-6), 0, np.where(new > old, 1, -1))
        allowed = COSTS_CHANGED if name.endswith(COSTS) else OUTCOMES_CHANGED
        many = np.count_nonzero(signs[is_short]) > allowed * is_short.sum() + 2
        if name == "solved":  # a problem may have too few seeds for the sign test
            many |= any(old[rows].sum() >= FEW_SUCCESSES and not new[rows].any() for rows in groups)
        if many or any(_leans(np.bincount(seeds[group], signs[group])) for group in groups):
            differing.append(name)
    return differing


def _leans(signs: Any) -> bool:
    changed = int(np.count_nonzero(signs))
    return bool(changed and binomtest(int((signs > 0).sum()), changed).pvalue < FALSE_ALARM)


def tables_differ(fresh: pd.DataFrame, saved: pd.DataFrame) -> bool:
    try:
        pd.testing.assert_frame_equal(fresh, saved, check_dtype=False, rtol=1e-6, atol=1e-20)
    except AssertionError:
        return True
    return False


def as_png(figure: Figure) -> bytes:
    """It carries a note of what it draws, since pixels vary with the versions of the libraries."""
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    picture = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    notes, content = PngImagePlugin.PngInfo(), io.BytesIO()
    notes.add_text("drawn", json.dumps(_drawn(figure)), zip=True)
    notes.add_text("pixels", hashlib.sha256(picture.tobytes()).hexdigest())
    picture.save(content, "png", pnginfo=notes)
    return content.getvalue()


def pictures_differ(fresh: bytes, saved: bytes) -> bool:
    new, old = (Image.open(io.BytesIO(content)) for content in (fresh, saved))
    if old.info.get("pixels") != hashlib.sha256(old.tobytes()).hexdigest():
        return True
    (words, places), (old_words, old_places) = (json.loads(p.info["drawn"]) for p in (new, old))
    if words != old_words or len(places) != len(old_places):
        return True
    return not np.allclose(places, old_places, rtol=0, atol=0.005)


def _drawn(figure: Figure) -> tuple[list[str], list[float]]:
    """Its words, and points along its lines and marks as shares of their panel."""
    words, places = [], []
    for ax in figure.axes:
        words += [ax.get_title(), ax.get_xlabel(), ax.get_ylabel()]
        words += [*(text.get_text() for text in ax.texts), *ax.get_legend_handles_labels()[1]]
        for line in ax.lines:
            points = (line.get_transform() - ax.transAxes).transform(line.get_xydata())
            if len(points):
                chosen = np.linspace(0, len(points) - 1, POINTS).round().astype(int)
                places += np.nan_to_num(points[chosen]).clip(-1, 2).round(4).ravel().tolist()
    return words, places

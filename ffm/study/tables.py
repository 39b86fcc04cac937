"""Tables for reading: Markdown and LaTeX."""

import re
from typing import Any

import numpy as np
import pandas as pd
from tabulate import tabulate

MARKUP = re.compile(r"[\\`*<|$&~]|\](?=[(\[])|(?<![^\W_])_|_(?![^\W_])")
SYMBOLS = {
    "ρ": r"\rho", "δ": r"\delta", "ε": r"\varepsilon", "Ω": r"\Omega", "Γ": r"\Gamma",
    "∇": r"\nabla", "π": r"\pi", "≤": r"\le", "≥": r"\ge", "−": "-", "±": r"\pm", "×": r"\times",
    "·": r"\cdot", "∞": r"\infty", "₁": "_1", "₂": "_2", "²": "^2", "ⁱ": "^i", "′": "'",
    "‖": r"\|", "|": "|", "√": r"\surd",
}  # fmt: skip


def number(value: Any) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if pd.isna(value):
        return "–"
    if not isinstance(value, float):
        return str(value)
    if np.isinf(value):
        return "∞" if value > 0 else "−∞"
    if 1000 <= abs(value) < 1e8:
        return f"{value:,.0f}"
    return f"{value:z.3g}" if 0 < abs(value) < 1e-3 else f"{value:z.7g}"


def for_reading(frame: pd.DataFrame) -> pd.DataFrame:
    """Text cells. Columns x, x_low and x_high merge into one; `…_rate` shows as a percentage."""
    columns = {}
    for name in frame:
        if name.endswith(("_low", "_high")):
            continue
        interval = f"{name}_low" in frame
        show = _percent if name.endswith("_rate") else _rough if interval else number
        cells = frame[name].map(show)
        if interval:
            cells += " (" + frame[f"{name}_low"].map(show) + " to "
            cells += frame[f"{name}_high"].map(show) + ")"
        columns[name.replace("_", " ")] = cells
    return pd.DataFrame(columns)


def escape(text: str) -> str:
    """Markdown that shows `text` as it is."""
    text = " ".join(text.split())
    # Entities, because a notebook's MathJax would read some backslash escapes as maths.
    return MARKUP.sub(lambda match: f"&#{ord(match[0])};", text)


def markdown(frame: pd.DataFrame) -> str:
    cells = for_reading(frame)
    rows = [cells.columns, ["---"] * cells.shape[1], *cells.to_numpy()]
    return "".join("| " + " | ".join(map(escape, row)) + " |\n" for row in rows)


def latex(frame: pd.DataFrame) -> str:
    cells = for_reading(frame)
    text = tabulate(cells.to_numpy(), cells.columns, "latex_booktabs", disable_numparse=True)
    text = text.translate({ord(symbol): f"${code}$" for symbol, code in SYMBOLS.items()})
    # The braces stop \\ from reading a row's opening bracket as its own argument.
    return re.sub(" +", " ", text).replace("\n [", "\n {}[") + "\n"


def _percent(value: float) -> str:
    return "–" if np.isnan(value) else f"{value:.0%}"


def _rough(value: float) -> str:
    return f"{value:,.0f}" if 100 <= value < np.inf else number(float(f"{value:.3g}"))

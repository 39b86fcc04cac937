"""The options of the paper's two methods, under the paper's names."""

from dataclasses import dataclass
from typing import Any

from ffm.core import checks
from ffm.filled import check_parameters

READINGS = ("working", "dip", "literal")


@dataclass
class Settings:
    r: float = 100.0
    rho: int = 2
    b: int = 3
    m: float = 5.0
    delta: float = 1e-3
    eps: float = 1e-20
    B: int = 1000
    r_growth: float = 10.0
    reading: str = "working"  # of Step 5; see escape.py
    step: float = 1 / 400  # the finest step down P, as a share of the box's width
    rays: int = 32  # walks off the axes, tried when those along them fail
    sample: Any = None  # rows that replace Step 2's random points

    def __post_init__(self) -> None:
        check_parameters(self.r, self.rho)
        self.rho = int(self.rho)
        self.b = checks.count("b", self.b)
        self.B = checks.count("B", self.B)
        self.rays = checks.count("rays", self.rays, least=0)
        self.r = float(self.r)
        self.m = checks.real("m", self.m, above=1)
        self.delta = checks.real("delta", self.delta, above=0)
        self.r_growth = checks.real("r_growth", self.r_growth, above=0)
        self.step = checks.real("step", self.step, above=0, most=1)
        if checks.real("eps", self.eps) < 0:
            raise ValueError(f"eps must not be negative, not {self.eps}")
        checks.one_of("reading", self.reading, READINGS)

"""What the controls put in the place of Eq. 6."""

from dataclasses import dataclass
from typing import Any

from ffm.core.checks import Array
from ffm.earlier import Earlier
from ffm.filled import FilledFunction
from ffm.settings import Variant


@dataclass(frozen=True)
class Bowl(FilledFunction):
    """Eq. 6 with g = 0, which leaves −‖x − x*‖²."""

    def __call__(self, x: Array, fx: float) -> float:
        return super().__call__(x, self.f_star)

    def depends_on_f(self, fx: float) -> bool:
        return False


WITHOUT_G = Variant(filled=Bowl)


@dataclass(frozen=True)
class Kinked(FilledFunction):
    """g(t) = r·arctan|t| for t < 0: continuous, but not differentiable at 0."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "rho", 1)


@dataclass(frozen=True)
class Jumping(FilledFunction):
    """Eq. 6 with r added to g wherever t < 0, so that it is not even continuous."""

    def __call__(self, x: Array, fx: float) -> float:
        return super().__call__(x, fx) + (self.r if fx < self.f_star else 0)


def watched(filled: Any, met: list[float]) -> Any:
    """The same function, which adds to `met` each value below f(x*) that it is given."""

    class Watched(filled):  # type: ignore[misc]
        def __call__(self, x: Array, fx: float) -> Any:
            if fx < self.f_star:
                met.append(fx)
            return filled.__call__(self, x, fx)

        def depends_on_f(self, fx: float) -> bool:
            if fx < self.f_star:  # a batch of points is put to this test alone
                met.append(fx)
            return bool(filled.depends_on_f(self, fx))

    return Watched


@dataclass(frozen=True)
class Equation:
    """Makes one of Eqs. 2-5, with the cycle's r as its weight."""

    number: int
    rho: float = 1.0  # unlike Eq. 6's, any positive number

    def __call__(self, x_star: Array, f_star: float, r: float, _: int) -> Earlier:
        return Earlier(self.number, x_star, f_star, r, self.rho)

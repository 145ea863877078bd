"""The geometry of the reports' charts. The templates draw it as SVG, which needs no plotting library to load."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

WIDTH, HEIGHT = 480, 230
LEFT, RIGHT, TOP, BOTTOM = 50, 468, 10, 190


@dataclass(frozen=True)
class Axis:
    """A range of values, and the (value, text) ticks along it."""

    label: str
    low: float
    high: float
    ticks: tuple[tuple[float, str], ...]

    @classmethod
    def over(cls, label: str, low: float, high: float, least_step: float = 0.0) -> Self:
        """An axis between round numbers that covers `low` to `high`."""
        span = high - low or 1.0
        power = 10.0 ** math.floor(math.log10(span / 6))
        step = max(least_step, next(power * factor for factor in (1, 2, 5, 10) if power * factor * 6.001 >= span))
        first = math.floor(low / step + 1e-9)
        last = max(first + 1, math.ceil(high / step - 1e-9))
        ticks = tuple((k * step, f"{k * step:g}") for k in range(first, last + 1))
        return cls(label, first * step, last * step, ticks)

    def share(self, value: float) -> float:
        return (value - self.low) / (self.high - self.low)


@dataclass(frozen=True)
class Bar:
    """A rectangle in the units of the axes. `kind` is its CSS class."""

    left: float
    right: float
    bottom: float
    top: float
    kind: str


@dataclass(frozen=True)
class Series:
    """(x, y) points joined by a line. `kind` is its CSS class."""

    points: Sequence[tuple[float, float]]
    kind: str = "first"
    dots: bool = False


@dataclass(frozen=True)
class Chart:
    """Lines and bars on a pair of axes.

    Attributes:
        title: Read out in place of the picture.
        legend: (CSS class, text) pairs.
    """

    title: str
    across: Axis
    up: Axis
    series: Sequence[Series] = ()
    bars: Sequence[Bar] = ()
    legend: Sequence[tuple[str, str]] = ()

    def x(self, value: float) -> float:
        return round(LEFT + self.across.share(value) * (RIGHT - LEFT), 1)

    def y(self, value: float) -> float:
        return round(BOTTOM - self.up.share(value) * (BOTTOM - TOP), 1)

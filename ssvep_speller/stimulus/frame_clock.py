"""When frames appear: measuring the refresh, verifying the lock to it, and counting refreshes."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ssvep_speller.core.arrays import Floats

_SLOWEST_HZ, _FASTEST_HZ = 29.0, 510.0
_WARM_UP_FLIPS = 10
_MEASURED_FLIPS = 120


@dataclass(frozen=True)
class Refresh:
    """A measured display.

    Attributes:
        rate: Flips per second.
        jitter: Standard deviation of the flip intervals that missed no refresh, in seconds.
        problem: Why flips cannot be trusted to follow a refresh, or None if they can.
    """

    rate: float
    jitter: float
    problem: str | None


def measure_refresh(flip: Callable[[], float], wait: Callable[[float], None] = time.sleep) -> Refresh:
    """Time `flip`, which shows a frame and returns when.

    Steady intervals prove nothing, since a software renderer is steady too. Only a true lock keeps them
    the same when each frame takes longer to draw.
    """
    intervals = np.diff([flip() for _ in range(_WARM_UP_FLIPS + _MEASURED_FLIPS)][_WARM_UP_FLIPS:])
    period = max(float(np.median(intervals)), 1e-6)
    regular = intervals[np.abs(intervals - period) < period / 4]
    if not _SLOWEST_HZ < 1 / period < _FASTEST_HZ:
        return Refresh(1 / period, float(intervals.std()), f"flips come at {1 / period:.0f} Hz, which no screen does")
    if len(regular) < 0.9 * len(intervals):
        return Refresh(1 / period, float(intervals.std()), "flips come at uneven intervals")
    slowed = []
    for _ in range(_MEASURED_FLIPS // 3):
        wait(0.3 * period)
        slowed.append(flip())
    follows_drawing = abs(float(np.median(np.diff(slowed))) - period) > 0.05 * period
    problem = "flips do not wait for the refresh" if follows_drawing else None
    return Refresh(1 / _fitted_period(intervals, period), float(regular.std()), problem)


def _fitted_period(intervals: Floats, rough: float) -> float:
    """A line through all flips is exact enough to count refreshes through the longest trial."""
    times = np.cumsum(intervals)
    rough = float(intervals[np.abs(intervals - rough) < rough / 4].mean())
    return float(np.polyfit(np.round((times - times[0]) / rough), times, 1)[0])


class ClockPacer:
    """Stands in for the refresh on a display that has none: frames appear on a fixed grid of times."""

    def __init__(self, rate: float, now: Callable[[], float], wait: Callable[[float], None] = time.sleep) -> None:
        self._period = 1 / rate
        self._now = now
        self._wait = wait
        self._origin = now()
        self._slot = 0

    def wait(self) -> float:
        """Sleep until the next refresh, and return its time."""
        self._slot = max(self._slot + 1, math.ceil((self._now() - self._origin) / self._period))
        due = self._origin + self._slot * self._period
        self._wait(max(0.0, due - self._now()))
        return due


class RefreshCounter:
    """Refreshes since flicker onset, taken from flip times so that a dropped frame does not shift the phase."""

    def __init__(self, rate: float) -> None:
        self._rate = rate
        self._onset: float | None = None
        self._shown = 0

    def upcoming(self, now: float) -> int:
        """The refresh at which a frame drawn now will appear."""
        if self._onset is None:
            return 0
        return max(self._shown, math.floor((now - self._onset) * self._rate)) + 1

    def flipped(self, time: float, flicker: bool) -> int:
        """Note a flip, and return how many flicker frames went wrong just before it."""
        if self._onset is None:
            self._onset, self._shown = time if flicker else None, 0
            return 0
        shown = round((time - self._onset) * self._rate)
        # A flip that comes too early counts as well: the lock has been lost.
        dropped = abs(shown - self._shown - 1)
        self._onset, self._shown = self._onset if flicker else None, shown
        return dropped

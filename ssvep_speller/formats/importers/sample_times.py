"""What a file's time stamps say: its true rate, its gaps, and the sample at each marker's time.

Stamps can be late but never early. A late burst is followed by punctual ones, whereas after a gap all stamps stay
late. A file shows both sides of each gap, so it is split there, and each stretch gets the sample clock of live runs.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.ndimage import minimum_filter1d

from ssvep_speller.acquisition.clock import SampleClock
from ssvep_speller.core.arrays import Floats, Ints

_BIN_SECONDS = 0.25  # The least late stamp of each bin stands for it.
_SLOPE_BINS = 8
_LEVEL_BINS = 20  # On either side of a gap.
_LEVEL_SLACK_SECONDS = 0.02
_LEAST_GAP_SECONDS = 0.002
_SURE_GAP_SECONDS = 1.0
_LOOK_AHEAD_SECONDS = 20.0
_GRID_PERIODS = 0.1


class Stretch(NamedTuple):
    """Samples without a gap. `gap` is the seconds that are missing before them, where the stamps tell."""

    first: int
    stop: int
    gap: float


def sample_period(stamps: Floats) -> float | None:
    """Seconds per sample, unmoved by bursts and gaps. None if the stamps do not tell."""
    lag = min(len(stamps) // 4, 1000)
    rough = float(np.median(stamps[lag::lag] - stamps[:-lag:lag])) / lag if lag else 0.0
    if not rough > 0 or not np.isfinite(stamps).all():
        return None
    points = _least_late(stamps, rough, 0, len(stamps))
    if (period := _slope(stamps, points, 1)) is None:
        return rough
    # Longer spans are more exact, but only those without a gap will do.
    excess = np.abs(np.diff(stamps[points]) - np.diff(points) * period)
    jumps = np.append(0, np.cumsum(excess > max(6 * float(np.median(excess)), period / 2)))
    whole = np.flatnonzero(jumps[_SLOPE_BINS:] == jumps[:-_SLOPE_BINS])
    early, late = points[whole], points[whole + _SLOPE_BINS]
    return float(np.median((stamps[late] - stamps[early]) / (late - early))) if len(whole) else period


def exact_losses(stamps: Floats, period: float) -> dict[int, int]:
    """How many samples are missing before which. Only stamps that all lie on one grid can show that."""
    steps = np.diff(stamps)
    # The even steps within a burst are the time that it took to stamp each sample.
    if (grid := np.median(steps)) > period / 2:
        steps /= grid
        whole = np.rint(steps)
        if whole.min() >= 1 and np.all((np.abs(steps - whole) < _GRID_PERIODS) | (whole > 100)):
            return {int(at) + 1: int(whole[at]) - 1 for at in np.flatnonzero(whole > 1)}
    return {}


class FileClock:
    """The times of a file's samples.

    Attributes:
        stretches: In order. The samples of a burst that may lie on either side of a gap are in none.
        rate: Measured over the longest stretch.
    """

    def __init__(self, stamps: Floats, period: float, breaks: Sequence[int]) -> None:
        self._stamps, self._period = stamps, period
        edges = sorted({0, *breaks, len(stamps)})
        self.stretches = [stretch for first, stop in pairwise(edges) for stretch in self._split(first, stop)]
        longest = max(self.stretches, key=lambda stretch: stretch.stop - stretch.first)
        points = _least_late(stamps, period, longest.first, longest.stop)
        self.rate = 1 / (_slope(stamps, points, len(points) // 2) or period)

    def samples_at(self, times: Floats) -> Ints:
        """The nearest sample to each time, or -1 where there is no EEG."""
        samples, order = np.full(len(times), -1), np.argsort(times)
        ordered = times[order]
        for first, stop, _ in self.stretches:
            points = _least_late(self._stamps, self._period, first, stop).tolist()
            start = self._stamps[points[0]] - (points[0] - first) * self._period
            low, high = np.searchsorted(ordered, [start - _SURE_GAP_SECONDS, self._stamps[stop - 1] + _BIN_SECONDS])
            clock, fed = SampleClock(1 / self._period), 0
            for index in order[low:high]:
                while fed < len(points) and (not fed or self._stamps[points[fed]] < times[index] + _LOOK_AHEAD_SECONDS):
                    clock.add(points[fed - 1] + 1 if fed else first, points[fed], float(self._stamps[points[fed]]))
                    fed += 1
                position = clock.position(float(times[index]))
                if position is not None and first - 0.5 <= position < stop + 1:
                    sample = round(position - self._scatter(position, float(times[index]), first, stop))
                    samples[index] = sample if first <= sample < stop else samples[index]
        return samples

    def _scatter(self, position: float, time: float, first: int, stop: int) -> float:
        """Samples by which nearby stamps lie above the clock, if that is not delay.

        It is not if it is only a sample or so, or if single stamps go back and forth, which arrival times never do.
        """
        near = np.arange(max(first, round(position) - 250), min(stop, round(position) + 250))
        late = float(np.median((self._stamps[near] - time) / self._period - (near - position)))
        steps = np.diff(self._stamps[near], prepend=self._stamps[near[0]]) / self._period
        noisy = np.mean(steps < 0) > 0.01 and np.mean(np.abs(steps - 1) < 0.01) < 0.2
        return late if late < 1.25 or (noisy and late * self._period < _LEVEL_SLACK_SECONDS) else 0.0

    def _lateness(self, samples: Ints) -> Floats:
        return np.asarray(self._stamps[samples] - self._stamps[0] - samples * self._period)

    def _split(self, first: int, stop: int) -> Iterator[Stretch]:
        points = _least_late(self._stamps, self._period, first, stop)
        late = self._lateness(points)
        jitter = float(np.median(late - minimum_filter1d(late, _SLOPE_BINS + 1)))
        begun, gap = 0, np.inf
        for index in range(1, len(points)):
            after = late[index : index + _LEVEL_BINS]
            rise = float(after.min() - late[max(begun, index - _LEVEL_BINS) : index].min())
            # The fewer stamps follow, the likelier it is that all of them are late by chance.
            least = max(0.75 * self._period, _LEAST_GAP_SECONDS, jitter * max(3, _LEVEL_BINS / len(after)))
            if points[index - 1] < first or rise < (least if len(after) > 1 else _SURE_GAP_SECONDS):
                continue
            nearby = np.arange(points[index - 1], points[index + after.argmin()] + 1)
            above = self._lateness(nearby) - after.min()
            # Between the last sample at the old level and the first at the new one there may be a second gap.
            slack = min(rise / 2, _LEVEL_SLACK_SECONDS)
            old, lower = (int(np.flatnonzero(above < level).max(initial=0)) for level in (slack - rise, -least / 2))
            yield Stretch(first, int(nearby[old]) + 1, gap)
            new = max(old, lower) + 1
            first = int(nearby[new + np.argmax(above[new:] < max(slack, least / 2))])
            begun, gap = index, rise
        yield Stretch(first, stop, gap)


def _least_late(stamps: Floats, period: float, first: int, stop: int) -> Ints:
    size = max(round(_BIN_SECONDS / period), 1)
    ramp, points = np.arange(min(size, stop - first)) * period, []
    for start in range(first, stop, size):
        part = stamps[start : min(start + size, stop)]
        best = start + int(np.argmin(part - ramp[: len(part)]))
        # Inside a burst, each sample is less late than the one before.
        if best + 1 == stop or stamps[best + 1] - stamps[best] > period / 2:
            points.append(best)
    return np.array(points or [stop - 1])


def _slope(stamps: Floats, points: Ints, lag: int) -> float | None:
    if not 0 < lag < len(points):
        return None
    slope = float(np.median((stamps[points[lag:]] - stamps[points[:-lag]]) / (points[lag:] - points[:-lag])))
    return slope if slope > 0 else None

"""Lost and repeated samples, from a column in which a device counts its samples or its packets.

These rules serve live streams and files alike. A count that does not follow the one before is, in this order:

1. a repeat, if a recent sample had that count and those very values;
2. a loss, if the counter moved on and the times of arrival leave room for it;
3. a sample out of turn, if the counter went back a little;
4. or else a reset, or the device's way of counting, and nothing is missing.
"""

from collections import Counter, OrderedDict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ssvep_speller.acquisition.sources.arrivals import Arrivals
from ssvep_speller.core.arrays import Floats, Ints
from ssvep_speller.core.roles import counter_step

_LEARNED_FROM = 256  # Samples at most. A column that has not counted steadily by then is not read.
_USUAL_WRAPS = sorted({2**bits for bits in range(4, 33)} | {100, 125, 200, 250, 500, 1000, 10_000})
_MOST_LOST_AT_A_WRAP = 12
_NARROW = 256  # A counter of so few values goes most of the way round in an ordinary dropout.
_NEVER_A_LOSS = 4  # A count that falls by no more than this belongs to a late or repeated packet,
_OUT_OF_TURN = 64  # and one that falls by no more than this may.
_REMEMBERED = 2048  # Samples.
_WHOLE_IN_FLOAT32 = 2**24
_FILE_STEP = 16  # Samples of a file that arrive together.
_STAMPS_AHEAD = 40  # Drivers spread a packet's stamps over the time since the last, so only its end shows a delay.


@dataclass(frozen=True)
class Counting:
    """A way of counting. What is None is learned from the counts.

    Attributes:
        pace: By how much the count rises, and after how many samples.
        modulus: Where it wraps.
    """

    pace: tuple[int, int] | None = None
    modulus: int | None = None


GANGLION = Counting((1, 2), 100)
# With firmware 2 it counts one sample as 0, and then pairs as 1 to 100 or as 101 to 200.
GANGLION_2 = Counting((1, 2), 101)
_GANGLION_SIGNS: dict[tuple[float | None, float], Counting] = {
    (199, 100): GANGLION,
    (0, 101): GANGLION_2,
    (200, 0): GANGLION_2,
}
_UNKNOWN = Counting()
_Jump = tuple[float, float]


class Run(NamedTuple):
    """Samples from `start` to `stop` that follow one another after `lost` missing ones, or are all repeats."""

    start: int
    stop: int
    lost: int = 0
    repeated: bool = False


@dataclass
class Findings:
    """How many samples are missing before which, which are repeats, and how many claims of a file were refuted."""

    lost: dict[int, int] = field(default_factory=dict)
    repeats: set[int] = field(default_factory=set)
    refuted: int = 0

    def runs(self, samples: int) -> list[Run]:
        edges = {edge for at in self.repeats for edge in (at, at + 1) if ({edge - 1, edge} - self.repeats)}
        spans = pairwise(sorted({0, *self.lost, *edges, samples}))
        return [Run(start, stop, self.lost.get(start, 0), start in self.repeats) for start, stop in spans]


def fingerprints(samples: Floats) -> Ints:
    """(samples,) numbers that are equal only where all values of (channels, samples) are."""
    with np.errstate(over="ignore"):
        bits = samples.astype(np.float32).view(np.uint32).astype(np.int64)
    # Whole numbers wrap round exactly, whereas a sum of floats depends on its order.
    weights = np.cumprod(np.full(len(bits), 0x5851F42D4C957F2D, np.int64))
    return np.asarray(weights @ bits)


class SampleCounter:
    """Follows the counter of one connection or file. `habits` are jumps that are known to be its way of counting."""

    def __init__(self, arrivals: Arrivals, counting: Counting = _UNKNOWN, habits: Iterable[_Jump] = ()) -> None:
        self.counting = counting
        self._arrivals = arrivals
        self._habits = set(habits)
        self._early: list[tuple[float, int]] = []
        self._recent: OrderedDict[int, float] = OrderedDict()  # The count of each fingerprint, the newest last.
        self._last: float | None = None
        self._out_of_turn: float | None = None
        self._held = 0
        self._highest = 0.0
        self._is_varied = self._has_moved = self._has_zero = self._has_wrapped = False

    def learn(self, counts: Floats, prints: Ints) -> None:
        """Find the way of counting in the next of the first (samples,) counts and their `fingerprints`."""
        if self.counting.pace is None and len(self._early) < _LEARNED_FROM:
            self._early += zip(counts.tolist(), prints.tolist(), strict=True)
            self.counting = _learned(self._early, self.counting)

    def follow(self, counts: Floats, prints: Ints, arrival: float | None) -> Findings:
        """Judge the next (samples,) counts, of which the last came at `arrival` if that is known."""
        self.learn(counts, prints)
        found, arrivals, told = Findings(), self._arrivals, 0
        if self.counting.pace is None or (counts.dtype == np.float32 and counts[-1] >= _WHOLE_IN_FLOAT32):
            return found
        for index, (count, values) in enumerate(zip(counts.tolist(), prints.tolist(), strict=True)):
            # A first packet of zeros has no count yet.
            if not abs(count) < 2**53 or (self._last is None and count == 0):
                continue
            if self.counting.pace == GANGLION.pace and self.counting.modulus in (None, GANGLION.modulus):
                self.counting = _GANGLION_SIGNS.get((self._last, count), self.counting)
            if self._is_repeat(count, values):
                found.repeats.add(index)
                continue
            if self._was_in_turn(count):
                lost = 1
            elif (lost := self._missing_before(count)) and arrival is not None:
                time, kept = arrival - (len(counts) - 1 - index) / arrivals.rate, index - len(found.repeats)
                arrivals.add(kept - told, time - 1 / arrivals.rate)
                lost, told = lost * arrivals.believe(lost, time), kept
            if lost:
                found.lost[index] = lost
            elif self._is_out_of_turn(count):
                found.repeats.add(index)
                continue
            self._take(count, values)
        if arrival is not None:
            arrivals.add(len(counts) - len(found.repeats) - told, arrival)
        return found

    def _take(self, count: float, values: int) -> None:
        self._has_moved = self._has_moved or self._last not in (None, count)
        self._held = self._held + 1 if count == self._last else 1
        self._last, self._out_of_turn = count, None
        self._is_varied = self._recent.pop(values, None) is None
        self._recent[values] = count
        if len(self._recent) > _REMEMBERED:
            self._recent.popitem(last=False)

    def _is_repeat(self, count: float, values: int) -> bool:
        step, samples = self.counting.pace or (1, 1)
        # A flat signal, or a test signal, has the same values again without any fault.
        if self._last is None or values not in self._recent or not (self._has_moved and self._is_varied):
            return False
        if self.counting == GANGLION_2 and 0 in (count, self._last) and values == next(reversed(self._recent)):
            # Its sample 0 starts the compression anew, and may be its neighbour over again.
            self._last, self._held = count, 1
            return True
        follows = count == self._last + step or (count == self._last and self._held < samples)
        return not follows and self._recent[values] == count

    def _missing_before(self, count: float) -> int:
        step, samples = self.counting.pace or (1, 1)
        last = self._last
        if last is None or count in (last, last + step) or (last, count) in self._habits:
            return 0
        if self.counting == GANGLION_2:
            last, count = (value and (value - 1) % 100 + 1 for value in (last, count))
            return max(int(self._rise(last, count) - 1) * samples - (0 < count < last), 0)
        return max(int(self._rise(last, count) // step) - 1, 0) * samples

    def _is_out_of_turn(self, count: float) -> bool:
        """Only one sample in a row is taken to be, since the counter may have been reset."""
        last, modulus = self._last, self.counting.modulus
        if last is None or self._out_of_turn is not None or (last, count) in self._habits:
            return False
        behind = (last - count) % modulus if modulus else last - count
        wrapped = not modulus and 0 < self._rise(last, count) <= _MOST_LOST_AT_A_WRAP
        if wrapped or not 0 < behind <= min(_OUT_OF_TURN, (modulus or np.inf) / 2) or self.counting == GANGLION_2:
            return False
        self._out_of_turn = count
        return True

    def _was_in_turn(self, count: float) -> bool:
        """Whether the counter goes on from the sample that was just dropped. That one is then a lost sample."""
        (step, _), last, dropped = self.counting.pace or (1, 1), self._last, self._out_of_turn
        if last is None or dropped is None or count in (last, last + step) or count - dropped not in (0, step):
            return False
        self._habits.add((last, dropped))
        return True

    def _rise(self, last: float, count: float) -> float:
        """How far the counter moved on, or 0 if it went back."""
        if modulus := self.counting.modulus:
            rise = (count - last) % modulus
            return rise if rise < (modulus - _NEVER_A_LOSS if modulus <= _NARROW else modulus // 2) else 0
        if count >= last:
            return count - last
        self._highest, self._has_zero = max(self._highest, last), self._has_zero or count == 0
        least = self._highest + self._has_zero
        wrap = next((wrap for wrap in _USUAL_WRAPS if 0 <= wrap - least <= _MOST_LOST_AT_A_WRAP), least)
        rise = count - last + wrap
        # Anything else is a reset, a packet out of turn, or the wrap of a counter that starts far above 0.
        longest = wrap - _NEVER_A_LOSS if self._has_wrapped and wrap <= _NARROW else min(wrap / 2, _NARROW)
        self._has_wrapped = self._has_wrapped or rise <= _MOST_LOST_AT_A_WRAP
        return rise if rise < longest else 0


def judge_file(counts: Floats, prints: Ints, stamps: Floats | None, rate: float | None) -> Findings | None:
    """Judge a whole recording's (samples,) counts, with its time stamps as arrivals. None if they count nothing.

    A file shows from the start what a live stream must wait for: the counter's range, its habits, and whether most
    of what it claims is refuted.
    """
    counting = _learned(list(zip(counts[: 2**14].tolist(), prints[: 2**14].tolist(), strict=True)), _UNKNOWN)
    if counting.pace is None:
        return None
    step = counting.pace[0]
    span, habits = int(np.ptp(counts[np.isfinite(counts)])) + step, _habits(counts, step)
    counting = replace(counting, modulus=counting.modulus or (span if span.bit_count() == 1 else None))
    if counting.pace == (step, 1) and (np.diff(counts) % (counting.modulus or np.inf) == step).all():
        return Findings()
    arrivals = Arrivals(rate or 1.0)
    counter = SampleCounter(arrivals, counting, habits)
    found = Findings()
    for start in range(0, len(counts), _FILE_STEP):
        stop, arrival = min(start + _FILE_STEP, len(counts)), None
        if stamps is not None and rate:
            ahead = min(stop + _STAMPS_AHEAD, len(counts))
            arrival = float(max(stamps[stop - 1], stamps[ahead - 1] - (ahead - stop) / rate))
        part = counter.follow(counts[start:stop], prints[start:stop], arrival)
        found.lost |= {start + at: lost for at, lost in part.lost.items()}
        found.repeats |= {start + at for at in part.repeats}
    return Findings({} if arrivals.refuted > max(arrivals.believed, 3) else found.lost, found.repeats, arrivals.refuted)


def _learned(samples: list[tuple[float, int]], known: Counting) -> Counting:
    """From (count, fingerprint) pairs, without their repeats unless the signal is flat."""
    varied = len({values for _, values in samples}) > len(samples) / 4
    counts = np.array([count for count, _ in (dict.fromkeys(samples) if varied else samples)], float)
    counts = counts[np.isfinite(counts)]
    steps = np.diff(counts)
    # Some devices put another count above the byte that counts their samples.
    modulus = known.modulus or (256 if np.count_nonzero((steps > 1) & (steps % 256 == 1)) >= 2 else None)
    pace = counter_step(counts % modulus if modulus else counts)
    return Counting(pace, modulus) if pace else known


def _habits(counts: Floats, step: int) -> set[_Jump]:
    """Jumps that are made on nearly every round, and so are the way of counting."""
    moves = np.flatnonzero(np.diff(counts))
    before, after = counts[moves], counts[moves + 1]
    odd = after - before != step
    jumps = Counter(zip(before[odd].tolist(), after[odd].tolist(), strict=True)).most_common(4)
    usual = {jump for jump, times in jumps if times >= max(0.8 * np.count_nonzero(before == jump[0]), 3)}
    # Wraps and Ganglion's jumps teach the counter what it needs for a loss that falls on them.
    return {jump for jump in usual if jump[1] > 1 and jump not in _GANGLION_SIGNS}

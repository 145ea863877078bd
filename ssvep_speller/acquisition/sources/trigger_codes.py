"""Turning trigger channels and event lists into (sample, code) pairs, and device counters into lost samples."""

import math
from collections import deque

import numpy as np

from ssvep_speller.acquisition.sources.interface import Chunk, SourceUnavailable
from ssvep_speller.core.arrays import Floats, Ints
from ssvep_speller.core.roles import without_rest

MAX_CODE = 65535
_LONGEST_GAP_SECONDS = 60
_REMEMBERED_EVENTS = 256
_REMEMBERED_BLOCKS = 8
# An event and the trigger channel may place one trigger this many samples apart.
_SAME_TRIGGER_SAMPLES = 2


def whole_codes(values: Floats) -> Ints:
    """Trigger values sent as floats. What cannot be a code is idle."""
    codes: Ints = np.rint(np.where((values > 0) & (values < 2**24), values, 0)).astype(np.int64)
    return codes


class TriggerEdges:
    """Reports each change to a non-zero value, so a code counts once whether it is held or pulsed."""

    def __init__(self) -> None:
        self._last = 0

    def __call__(self, codes: Ints) -> tuple[tuple[int, int], ...]:
        if not len(codes):
            return ()
        changed = codes != np.concatenate(([self._last], codes[:-1]))
        self._last = int(codes[-1])
        return tuple((int(index), int(codes[index])) for index in np.flatnonzero(changed & (codes != 0)))


class TriggerInput:
    """As `TriggerEdges`, for wires that need not rest at 0. What they show at first is taken as their rest.

    If that turns out to have been a code, it is reported then, with an index before these samples.
    """

    def __init__(self) -> None:
        self._rest = self._word = self._count = 0

    def __call__(self, words: Ints) -> tuple[tuple[int, int], ...]:
        if not self._count and len(words):
            self._rest = self._word = int(words[0])
        first, self._count = self._count, self._count + len(words)
        if (words == self._word).all():
            return ()
        found = []
        for index in np.flatnonzero(np.diff(words, prepend=self._word)).tolist():
            word = int(words[index])
            # It was no rest if the wires go to 0, or from one code to the next without coming back.
            if self._rest and (word == 0 or self._rest not in (word, self._word)):
                found.append((-first, self._rest))
                self._rest = 0
            self._word = word
            if code := int(without_rest(words[index], self._rest)):
                found.append((index, code))
        return tuple(found)


class BlockSequencer:
    """Places blocks and separately sent events by a device's 32-bit counter, whatever its unit (a tick)."""

    def __init__(self) -> None:
        self._next_tick: int | None = None
        self._samples_per_tick = 1.0
        self._count = 0
        self._blocks: deque[tuple[int, Floats]] = deque(maxlen=_REMEMBERED_BLOCKS)
        self._waiting: deque[tuple[int, int]] = deque(maxlen=_REMEMBERED_EVENTS)
        self._reported: deque[tuple[int, int]] = deque(maxlen=_REMEMBERED_EVENTS)

    def block(
        self, tick: int, ticks: int, samples: Floats, triggers: tuple[tuple[int, int], ...], rate: float, time: float
    ) -> Chunk:
        """The chunk for (channels, samples) that span `ticks` from `tick` on, with the events that waited for it."""
        length = samples.shape[1]
        if any(tick == old and np.array_equal(samples, values) for old, values in self._blocks):
            return Chunk(samples, time).as_repeats()
        self._blocks.append((tick, samples))
        self._samples_per_tick = length / ticks
        lost = self._lost_before(tick)
        if self.jumps_to(tick, rate):
            raise SourceUnavailable("the device's sample counter jumped, as when its acquisition restarts.")
        self._next_tick = tick + ticks
        first = self._count + lost
        self._count = first + length
        found = [(first + index, code) for index, code in triggers] + self._due()
        return Chunk(samples, time, lost, self._new(found, first))

    def event(self, tick: int, code: int) -> tuple[tuple[int, int], ...]:
        """The trigger counted from the next sample, or nothing if it must wait for its block or is known."""
        if 1 <= code <= MAX_CODE:
            self._waiting.append((tick, code))
        return self._new(self._due(), self._count)

    def jumps_to(self, tick: int, rate: float) -> bool:
        """Whether a block at `tick` would go back in time, or further ahead than any loss explains."""
        return not 0 <= self._lost_before(tick) <= _LONGEST_GAP_SECONDS * rate

    def _lost_before(self, tick: int) -> int:
        return 0 if self._next_tick is None else round(_signed(tick - self._next_tick) * self._samples_per_tick)

    def _due(self) -> list[tuple[int, int]]:
        if self._next_tick is None:
            return []
        due = []
        for _ in range(len(self._waiting)):
            tick, code = self._waiting.popleft()
            ahead = _signed(tick - self._next_tick)
            if ahead >= 0:
                self._waiting.append((tick, code))
            else:
                due.append((self._count + math.floor(ahead * self._samples_per_tick + 1e-6), code))
        return due

    def _new(self, found: list[tuple[int, int]], origin: int) -> tuple[tuple[int, int], ...]:
        new = []
        for sample, code in found:
            known = any(code == other and abs(sample - at) <= _SAME_TRIGGER_SAMPLES for at, other in self._reported)
            if sample >= 0 and not known:
                self._reported.append((sample, code))
                new.append((sample - origin, code))
        return tuple(sorted(new))


def _signed(difference: int) -> int:
    return (difference + 2**31) % 2**32 - 2**31

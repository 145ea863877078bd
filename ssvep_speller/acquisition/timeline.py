"""Chunks in, one numbered and timed run of samples out. It has no thread and reads no clock."""

import threading
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ssvep_speller.acquisition.clock import SampleClock
from ssvep_speller.acquisition.onsets import Onset, OnsetFinder
from ssvep_speller.acquisition.ring import RingBuffer
from ssvep_speller.acquisition.sources.interface import Chunk, SourceInfo
from ssvep_speller.core import channels as channel_names
from ssvep_speller.core.arrays import Floats

_RING_SECONDS = (15, 60)  # At least and at most; between the two, as many as fit in the bytes below.
_RING_BYTES = 128 * 1024**2
_MAX_FILLED_SECONDS = 2.0
_BREAK_SECONDS = 1.0
_TRIGGERS_KEPT = 10_000
_GAPS_KEPT = 100
_PREFERENCE = ("photodiode", "trigger", "marker")
_REMEDIES = {
    "photodiode": "Check that the sensor lies on the patch, and that display.photodiode_patch is on.",
    "trigger": "If this keeps happening, check the trigger cable, and that `speller check` lists its codes.",
}


@dataclass(frozen=True, eq=False)
class TimedSamples:
    """New columns of the recording.

    Attributes:
        samples: (channels, samples) float32 in microvolts.
        times: (samples,) on the LSL clock, rising.
        triggers: (column, code, time) of each trigger that came with them.
    """

    samples: Floats
    times: Floats
    triggers: tuple[tuple[int, int, float], ...] = ()


class Timeline:
    """Written by one thread and read by any.

    A lost sample becomes a column of NaN, so the samples after it keep their place. A gap of unknown or
    great length becomes a single such column, and `has_gap` tells the two apart.
    """

    def __init__(self, info: SourceInfo, photodiode: str = "", first: int = 0, triggered: bool = False) -> None:
        self.info = info
        self.received = 0
        self.lost = 0
        self.repeated = 0
        self.gaps = 0
        self.triggers: tuple[int, ...] = ()
        self.impedances: Floats | None = None
        self.notes: deque[str] = deque(maxlen=100)
        rate, channels = info.sampling_rate, len(info.channels)
        seconds = np.clip(_RING_BYTES / (4 * channels * rate), *_RING_SECONDS)
        self._ring = RingBuffer(channels, round(seconds * rate), first)
        self._clock = SampleClock(rate)
        row = channel_names.find(info.channels, [photodiode])[0] if photodiode else None
        self._onsets = OnsetFinder(self._ring, rate, row)
        self._first_origin = "photodiode" if photodiode else "trigger" if triggered else "marker"
        self._answered: tuple[float, Onset] | None = None
        self._rows: dict[tuple[str, ...], list[int]] = {}
        self._gap_columns: deque[int] = deque(maxlen=_GAPS_KEPT)
        self._interrupted = first > 0
        self._last_time = -np.inf
        # Whoever adds a chunk may hold this until the stretch is with the recorder too.
        self.lock = threading.RLock()

    @property
    def count(self) -> int:
        return self._ring.count

    @property
    def measured_rate(self) -> float | None:
        return self._clock.measured_rate

    def has_gap(self, start: int, stop: int) -> bool:
        """Whether time broke off among these columns, so that a trial cut across them has lost its phase."""
        with self.lock:
            return any(start <= column < stop for column in self._gap_columns)

    def seconds_until(self, count: int, now: float) -> float:
        """How long it takes at least until there are `count` samples."""
        by_count = (count - self.count) / self.info.sampling_rate
        return min(by_count, (self._clock.time(count - 1) or now) - now)

    def interrupt(self) -> None:
        """The connection broke, so the next samples do not follow on from the last."""
        self._interrupted = True

    def add(self, chunk: Chunk, silence: float = 0.0) -> TimedSamples:
        """Take in a chunk, before which the source had been silent for `silence` seconds."""
        with self.lock:
            arrived = chunk.samples.shape[1]
            samples = np.asarray(chunk.samples, np.float32)
            missing = self._missing_before(chunk, silence) if arrived or chunk.lost else 0
            if chunk.new_clock:
                self._clock.restart()
            if missing:
                samples = np.hstack([np.full((len(samples), missing), np.nan, np.float32), samples])
            start = self.count
            self._ring.append(samples)
            self.received += arrived
            if arrived and (slip := self._clock.add(start + missing, self.count - 1, chunk.time)):
                self.notes.append(f"The EEG fell {slip * 1000:.0f} ms behind its clock: samples may have been lost.")
            if chunk.impedances is not None:
                self.impedances = chunk.impedances
            if chunk.repeated and not self.repeated:
                self.notes.append(
                    f"{self.info.name} sends some samples twice, or out of turn. These repeats are dropped. "
                    "If it goes on, restart the headset's program."
                )
            self.repeated += chunk.repeated
            if chunk.note:
                self.notes.append(chunk.note)
            times = self._times(start, chunk.time)
            return TimedSamples(samples, times, self._place_triggers(chunk, start + missing))

    def read(self, start: int, stop: int, channels: Sequence[str] | None = None) -> Floats:
        rows = None
        if channels is not None:
            names = tuple(channels)
            if names not in self._rows:
                self._rows[names] = channel_names.find(self.info.channels, names)
            rows = self._rows[names]
        with self.lock:
            return self._ring.read(start, stop, rows)

    def onset(self, time: float, code: int) -> Onset | None:
        with self.lock:
            if self._answered and self._answered[0] == time:
                return self._answered[1]
            position = self._clock.position(time)
            onset = None if position is None else self._onsets.find(position, code)
            if onset:
                self._note_fallback(onset)
                self._answered = (time, onset)
            return onset

    def _note_fallback(self, onset: Onset) -> None:
        before = self._answered[1].origin if self._answered else self._first_origin
        if _PREFERENCE.index(onset.origin) > _PREFERENCE.index(before):
            self.notes.append(f"No {before} showed this onset, so the {onset.origin} is used. {_REMEDIES[before]}")

    def _missing_before(self, chunk: Chunk, silence: float) -> int:
        """How many columns of NaN go before the chunk."""
        rate = self.info.sampling_rate
        late = self._clock.lateness(self.count + chunk.lost + chunk.samples.shape[1] - 1, chunk.time)
        self.lost += chunk.lost
        # Late samples after a silence may be a backlog, but without a counter that cannot be told in time.
        broke_off = min(silence, late) > _BREAK_SECONDS
        if not (self._interrupted or broke_off or chunk.lost > _MAX_FILLED_SECONDS * rate):
            return chunk.lost
        if self.received:
            self.gaps += 1
            self.lost += round(max(late, 0) * rate) if self._interrupted else 0
            seconds = max(late + chunk.lost / rate, 0)
            self.notes.append(f"The EEG has a gap of {seconds:.1f} s at sample {self.count}.")
        self._interrupted = False
        self._gap_columns.append(self.count)
        self._clock.restart()
        return 1

    def _times(self, start: int, stamp: float) -> Floats:
        steps = np.arange(1, self.count - start + 1) / self.info.sampling_rate
        if not len(steps):
            return steps
        fitted = self._clock.times(start, self.count) if self.received else stamp - steps[::-1]
        # A refit may move the clock back a little, but recorded times must rise.
        times: Floats = np.maximum(fitted, self._last_time + steps / 10)
        self._last_time = times[-1]
        return times

    def _place_triggers(self, chunk: Chunk, first: int) -> tuple[tuple[int, int, float], ...]:
        if not chunk.triggers:
            return ()
        placed = []
        for index, code in chunk.triggers:
            column = first + int(index)
            self._onsets.add_trigger(column, int(code))
            time = float(self._clock.times(column, column + 1)[0]) if self.received else chunk.time
            placed.append((column, int(code), time))
        self.triggers = (*self.triggers, *(code for _, code, _ in placed))[-_TRIGGERS_KEPT:]
        return tuple(placed)

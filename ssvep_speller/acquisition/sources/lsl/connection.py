"""One inlet: from what it pulls to chunks with their times, losses and triggers."""

import socket
from collections import deque
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ssvep_speller.acquisition.sources.arrivals import Arrivals
from ssvep_speller.acquisition.sources.counter import Findings, SampleCounter, fingerprints
from ssvep_speller.acquisition.sources.interface import Chunk
from ssvep_speller.acquisition.sources.lsl.metadata import StreamColumns, stream_columns
from ssvep_speller.acquisition.sources.lsl.options import StreamOptions
from ssvep_speller.acquisition.sources.lsl.stamps import StampChecker, StampLosses
from ssvep_speller.acquisition.sources.trigger_codes import TriggerInput
from ssvep_speller.core import lsl
from ssvep_speller.core.arrays import Floats, Ints
from ssvep_speller.core.roles import trigger_words

_BUFFER_SECONDS = 30
_PULL_SECONDS = 0.25
_HANDSHAKE_SECONDS = 3.0
_SAMPLE_SECONDS = 0.6  # Of samples, to tell roles by.
_MOST_CHANGES_PER_SECOND = 40  # Of a trigger.


class _Pull(NamedTuple):
    values: Floats
    stamps: Floats
    arrival: float


class StreamConnection:
    """Where the description leaves roles open, it first waits up to `timeout` for samples to tell them by.

    `earlier` is the layout of the connection before, which holds for as long as the description does.
    """

    def __init__(self, stream: Any, options: StreamOptions, earlier: StreamColumns | None, timeout: float) -> None:
        rate = options.rate or stream.nominal_srate()
        # Without liblsl's silent recovery a closed stream is noticed at once, and its gap is marked.
        self.inlet = lsl.pylsl().StreamInlet(stream, max_buflen=_BUFFER_SECONDS, recover=False)
        xml = self.inlet.info(_HANDSHAKE_SECONDS).as_xml()
        # On one computer there is one clock, and a measured offset would only add its error.
        self._remote = stream.hostname() != socket.gethostname()
        self.offset: float = self.inlet.time_correction(_HANDSHAKE_SECONDS) if self._remote else 0.0
        self.inlet.open_stream(_HANDSHAKE_SECONDS)
        self._most = round(_PULL_SECONDS * rate) + 1
        self._stamps, self._jumps, self._counter = StampChecker(), StampLosses(rate), SampleCounter(Arrivals(rate))
        self._by_arrival = options.stamps == "arrival"
        self._triggers = TriggerInput()
        self._chunks: deque[Chunk] = deque()
        described = stream_columns(xml)
        unclear = described.unstated or described.counter_column is not None or options.counter
        pulls = self._first_pulls(round(_SAMPLE_SECONDS * rate), timeout) if unclear else []
        first = np.vstack([pull.values for pull in pulls]).T if pulls else None
        same = earlier is not None and earlier.description == described.description
        self.layout: StreamColumns = earlier if earlier and same else stream_columns(xml, options, first)
        self._idle_column = None if options.trigger or first is None else _idle_column(self.layout, first)
        self._idle_changes = 0.0
        self._electrodes = np.isin(self.layout.info.channels, self.layout.info.electrodes)
        if first is not None and self.layout.counter_column is not None:
            self._counter.learn(first[self.layout.counter_column], self._fingerprints(first.T))
        for pull in pulls:
            self._split(pull)

    def read(self, timeout: float) -> Chunk | None:
        if not self._chunks and (pull := self._pull(timeout)):
            self._split(pull)
        return self._chunks.popleft() if self._chunks else None

    def _first_pulls(self, samples: int, timeout: float) -> list[_Pull]:
        pulls, deadline = [], lsl.now() + timeout
        while samples > 0 and (left := deadline - lsl.now()) > 0:
            if pull := self._pull(left):
                pulls.append(pull)
                samples -= len(pull.stamps)
        return pulls

    def _pull(self, timeout: float) -> _Pull | None:
        values, stamps = self.inlet.pull_chunk(timeout, self._most, min_samples=1, as_numpy=True)
        if not len(stamps):
            return None
        pull = _Pull(values, stamps, lsl.now())
        if self._remote:
            with suppress(lsl.pylsl().util.TimeoutError):
                self.offset = self.inlet.time_correction(0.0)
        return pull

    def _split(self, pull: _Pull) -> None:
        """Queue one chunk for each unbroken run of samples."""
        values, stamps, arrival = pull
        new_clock, note = self._check_stamps(pull)
        samples, words = self.layout.microvolts(values), self._words(values)
        for start, stop, lost, repeated in self._findings(pull).runs(len(stamps)):
            chunk = Chunk(
                samples[:, start:stop],
                arrival if self._by_arrival else self._stamps.time(float(stamps[stop - 1]) + self.offset, arrival),
                lost,
                () if repeated else self._triggers(words[start:stop]),
                note="" if start else note,
                arrival=arrival,
                new_clock=new_clock and not start,
                more=stop < len(stamps) or len(stamps) == self._most,
            )
            self._chunks.append(chunk.as_repeats() if repeated else chunk)

    def _check_stamps(self, pull: _Pull) -> tuple[bool, str]:
        """Whether times are taken in another way from here on, and what to tell the operator."""
        checker, name = self._stamps, self.layout.info.name
        fault, lag = checker.fault, checker.lag
        if not self._by_arrival:
            checker.check(float(pull.stamps[-1]) + self.offset, pull.arrival)
        if checker.fault != fault:
            return (
                True,
                checker.fault and f"The time stamps of {name} {checker.fault}. Times of arrival are used instead.",
            )
        if checker.lag and not lag:
            return False, (
                f"The samples of {name} arrive {checker.lag:.2f} s after their time stamps. Unless the amplifier is "
                "that slow, every onset will be wrong by as much: add ?stamps=arrival to the source's address."
            )
        return False, ""

    def _findings(self, pull: _Pull) -> Findings:
        if (column := self.layout.counter_column) is not None:
            found = self._counter.follow(pull.values[:, column], self._fingerprints(pull.values), pull.arrival)
            if self._counter.counting.pace:
                return found
        return Findings(self._jumps.losses(pull.stamps))

    def _fingerprints(self, values: Floats) -> Ints:
        """Of the electrodes alone, since a column of times may differ between a sample and its repeat."""
        return fingerprints(self.layout.microvolts(values)[self._electrodes])

    def _words(self, values: Floats) -> Ints:
        if self._idle_column is None:
            return self.layout.codes(values)
        column = values[:, self._idle_column].astype(float)
        allowed = _MOST_CHANGES_PER_SECOND * len(column) / self.layout.info.sampling_rate
        self._idle_changes = max(self._idle_changes + np.count_nonzero(column[1:] != column[:-1]) - allowed, 0)
        if (column != np.rint(column)).any() or self._idle_changes > _MOST_CHANGES_PER_SECOND / 4:
            # It was a dead electrode, and has come to life.
            self._idle_column = None
            return np.zeros(len(column), np.int64)
        return trigger_words(column) & 0xFF


def _idle_column(layout: StreamColumns, first: Floats) -> int | None:
    """An unnamed last column that rests at a whole number may be a trigger that has not fired yet."""
    last = len(first) - 1
    resting = last in layout.unstated and (first[last] == np.rint(first[last, -1])).all()
    return last if resting and layout.trigger_column is None else None

"""Listening to a source before anything is recorded, to learn its true rate and whether its values are volts."""

import time
from collections import deque
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ssvep_speller.acquisition.rate import RateMeter, RateVerdict, about_unknown_rate
from ssvep_speller.acquisition.sources.interface import Chunk, Source, SourceInfo, SourceUnavailable
from ssvep_speller.core.errors import SpellerError
from ssvep_speller.core.limits import MAX_RATE_HZ, MIN_RATE_HZ

LOOK_SECONDS = 20.0  # The longest that a run waits for its rate. A steady source takes two.
_READ_SECONDS = 0.1
_JUDGE_EVERY_SECONDS = 0.25
_SHORTEST_SECONDS = 1.5
_UNIT_SECONDS = 0.5
# EEG moves by some microvolts from sample to sample, and no amplifier's range is more than a few volts.
_VOLTS_STEP_BELOW = 1e-3
_VOLTS_BELOW = 10.0
_SAME_HEADSET = 0.005  # A session goes on at its own rate if the source is this close to it.
_BACKDATED_ABOVE = 1.005


class FirstLook:
    """Hands on, in order and corrected, all that it read while it looked.

    Attributes:
        info: With the rate to work at.
        verdict: On the rate.
        notes: For the operator.
    """

    def __init__(self, info: SourceInfo) -> None:
        self.info = info
        self.verdict = RateVerdict()
        self._fault: SpellerError | None = None
        self._silent = False
        self.notes: list[str] = []
        self._held: deque[Chunk] = deque()
        self._scales: np.ndarray | None = None
        self._way: float | None = None

    def look(self, source: Source, seconds: float, stall: float, stopping: Callable[[], bool]) -> None:
        """Read for at most `seconds`, and for less once the rate is clear or `stall` seconds bring nothing."""
        stated, given = self.info.sampling_rate, self.info.rate_basis == "given"
        meter, seconds = RateMeter(stated), min(seconds, _UNIT_SECONDS) if given else seconds
        began = heard = judged = now = time.monotonic()
        while now - began < seconds and not (self.verdict.final or self._silent or stopping()):
            try:
                chunk = source.read(_READ_SECONDS)
            except SpellerError as error:
                self._fault = error
                break
            now = time.monotonic()
            if chunk is not None:
                self._held.append(chunk)
                meter.add(chunk)
                heard = now if chunk.samples.size else heard
            self._silent = chunk is None and now - heard >= stall
            if now - began >= _SHORTEST_SECONDS and now - judged >= _JUDGE_EVERY_SECONDS:
                self.verdict, judged = meter.verdict(stated), now
        self.verdict = RateVerdict(stated, True) if given else meter.verdict(stated)
        self._find_volts()
        rate = self.verdict.rate
        if rate and rate != stated and MIN_RATE_HZ <= rate <= MAX_RATE_HZ:
            self.info = replace(self.info, sampling_rate=rate, stated_rate=stated)
        if rate and rate > _BACKDATED_ABOVE * stated and not meter.exactly_stamped:
            # LSL dates a chunk's earlier samples back at the stated rate, which here is too far.
            self._way = min((chunk.arrival - chunk.time for chunk in self._held if chunk.arrival), default=None)

    def keep_rate(self, earlier: float) -> None:
        """Two measurements of one headset never agree exactly, and a recording has one rate."""
        rate = self.info.sampling_rate
        if rate != earlier and (self.verdict.rate is None or abs(rate / earlier - 1) <= _SAME_HEADSET):
            self.info = replace(self.info, sampling_rate=earlier, stated_rate=self.info.stated_rate or rate)
            self.verdict = replace(self.verdict, rate=earlier)

    def refusal(self) -> SpellerError | None:
        """Why no run can start from this look. `SourceUnavailable` if another look may do better."""
        name, stated, measured = self.info.name, self.info.sampling_rate, self.verdict.measured
        if self._fault or self._silent:
            return self._fault or SourceUnavailable(f"{name} is there, but sends no EEG. Start its acquisition.")
        if self.verdict.rate in (None, stated) or self.info.rate_basis != "stated":
            return None
        return SpellerError(about_unknown_rate(self.info, measured))

    def note_unknown_rate(self) -> None:
        """A link too unsteady to measure is no proof that the stated rate is wrong, so a run goes on at that."""
        if self.verdict.rate is None and self.info.rate_basis == "stated":
            about = about_unknown_rate(self.info, self.verdict.measured)
            self.notes.append(f"{about} This run goes on at {self.info.sampling_rate:g} Hz.")

    def take(self) -> Chunk | None:
        """The next chunk that was held back, if any is left. Then whatever fault ended the look is raised."""
        if self._held:
            return self._held.popleft()
        fault, self._fault = self._fault, None
        if fault:
            raise fault
        return None

    def corrected(self, chunk: Chunk) -> Chunk:
        if self._scales is not None:
            with np.errstate(over="ignore"):
                chunk = replace(chunk, samples=chunk.samples * self._scales)
        if self._way is not None and chunk.arrival is not None:
            chunk = replace(chunk, time=chunk.arrival - self._way)
        return chunk

    def _find_volts(self) -> None:
        info = self.info
        if info.scale_given or info.origin == "replay" or not self._held:
            return
        electrodes = np.array([name in info.electrodes for name in info.channels])
        eeg = np.hstack([chunk.samples for chunk in self._held])[electrodes].astype(float)
        sound = [row[np.isfinite(row)] for row in eeg]
        moving = [(row, np.abs(np.diff(row))) for row in sound if len(row) > 1 and np.ptp(row)]
        steps = [np.median(step[step > 0]) for row, step in moving if np.median(np.abs(row)) < _VOLTS_BELOW]
        if np.count_nonzero(np.less(steps, _VOLTS_STEP_BELOW)) > len(moving) / 2:
            self._scales = np.where(electrodes, 1e6, 1).astype(np.float32)[:, None]
            self.notes.append(
                f"The values of {info.name} are too small for microvolts, so they are taken as volts and converted. "
                "If they are something else, add scale=MICROVOLTS_PER_VALUE to the source's address."
            )

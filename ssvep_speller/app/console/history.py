"""The last seconds of EEG, and the trials that began in them."""

from dataclasses import dataclass

import numpy as np
from scipy import signal

from ssvep_speller.acquisition.sources.interface import SourceInfo
from ssvep_speller.app.console.messages import HISTORY_SECONDS
from ssvep_speller.core.arrays import Floats

BAND_HZ = (2.0, 40.0)
_STOP_HZ = 48.0


@dataclass
class PlottedTrial:
    """`target` is the cue, or else the selection; `stop` is the column after the trial, once it has ended."""

    onset: int
    target: int | None
    cued: bool
    stop: int | None = None
    labels: tuple[str, ...] = ()


class History:
    """Attributes:
    raw, filtered: (channels, samples), ending before column `stop` of the recording; NaN where there are none.
    """

    def __init__(self, info: SourceInfo) -> None:
        self.rate = info.sampling_rate
        self.stop = 0
        self.trials: list[PlottedTrial] = []
        self.raw: Floats = np.full((len(info.channels), round(HISTORY_SECONDS * self.rate)), np.nan, np.float32)
        self.filtered = self.raw.copy()
        high_pass = signal.butter(2, BAND_HZ[0], "highpass", fs=self.rate, output="sos")
        low_pass = signal.iirdesign(BAND_HZ[1], _STOP_HZ, 0.5, 50, fs=self.rate, output="sos")
        self._sections = np.vstack([high_pass, low_pass])
        self._resting_state = signal.sosfilt_zi(self._sections)[:, None, :]
        self._state = np.full((len(self._sections), len(info.channels), 2), np.nan)

    @property
    def start(self) -> int:
        return self.stop - int(self.raw.shape[1])

    def add(self, samples: Floats, stop: int) -> None:
        """Take the (channels, samples) that end before column `stop`."""
        if stop <= self.stop:
            return
        if stop - samples.shape[1] != self.stop:
            self._state[:] = np.nan
        filtered = self._filter(samples) if samples.size else samples
        shift, kept = stop - self.stop, min(samples.shape[1], self.raw.shape[1])
        for store, new in ((self.raw, samples), (self.filtered, filtered)):
            store[:, :-shift] = store[:, shift:]
            store[:, -shift:] = np.nan
            store[:, store.shape[1] - kept :] = new[:, new.shape[1] - kept :]
        self.stop = stop
        self.trials = [trial for trial in self.trials if trial.stop is None or trial.stop >= self.start]

    def begin_trial(self, onset: int, cue: int | None, labels: tuple[str, ...] = ()) -> None:
        self.end_trial(0, None)
        self.trials.append(PlottedTrial(onset, cue, cued=cue is not None, labels=labels))

    def end_trial(self, samples: int, selected: int | None) -> None:
        """End the trial under way, if there is one."""
        for trial in self.trials:
            if trial.stop is None:
                trial.stop = trial.onset + samples
                trial.target = trial.target if trial.cued else selected

    def between(self, start: int, stop: int) -> Floats:
        """The raw samples of those columns that are still here."""
        return self.raw[:, max(start - self.start, 0) : max(stop - self.start, 0)]

    def _filter(self, samples: Floats) -> Floats:
        # After a gap the filter starts again at the signal's level, so that an offset does not ring.
        finite = np.isfinite(samples)
        rows, columns = np.arange(len(samples)), np.arange(samples.shape[1])
        first = finite.argmax(axis=1)
        held = np.maximum.accumulate(np.where(finite, columns, first[:, None]), axis=1)
        samples = np.where(finite, samples, np.nan)[rows[:, None], held]
        state = np.where(np.isnan(self._state), self._resting_state * samples[:, :1], self._state)
        filtered, self._state = signal.sosfilt(self._sections, samples, zi=state)
        self._state[:, ~finite[:, -1]] = np.nan
        return np.where(finite, filtered, np.nan)

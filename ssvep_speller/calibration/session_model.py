"""A session's decoder as it grows, trial by trial. The live worker and `decode` both drive this one class."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np

from ssvep_speller.config.layout import Layout
from ssvep_speller.config.schema.decoding import DecodingSettings
from ssvep_speller.config.settings import Settings
from ssvep_speller.core.arrays import Floats
from ssvep_speller.core.epochs import Epochs, match_targets, stack_trials
from ssvep_speller.core.events import TrialRecord
from ssvep_speller.core.stimulus import Stimulus, Waveform
from ssvep_speller.decoding.gaze import Gaze
from ssvep_speller.decoding.interface import Decision, Setup
from ssvep_speller.decoding.sequence import FinishedTrial, TrialSequence
from ssvep_speller.decoding.stopping import windows_for
from ssvep_speller.decoding.training import Trainer


def session_setup(
    settings: Settings, layout: Layout, channels: Sequence[str], rate: float, mains: float | None
) -> Setup:
    """The trials of a session with these settings, on all its channels."""
    return Setup(
        frequencies=layout.frequencies,
        phases=layout.phases,
        sampling_rate=rate,
        channels=tuple(channels),
        onset=round(settings.timing.lead_in * rate),
        latency=settings.timing.latency,
        windows=windows_for(settings.decoding),
        participant=settings.participant,
        electrode=settings.headset.electrode,
        mains=mains,
    )


class SessionModel:
    """Trials are (channels, samples) on all channels of `setup`, from the start of the lead-in.

    Attributes:
        sequence: The model in use, and what it has learned from the trials so far.
        stored_calibration: From an earlier session. It is the calibration until this one has its own.
        version: Changes whenever the calibration does.
    """

    def __init__(self, setup: Setup, source_data: Sequence[Epochs], stored_calibration: Epochs | None = None) -> None:
        self.setup = setup
        self.sequence = TrialSequence(setup.channels, len(setup.frequencies))
        self.version = 0
        self._source_data = source_data
        self._calibration: dict[int, tuple[TrialRecord, Floats]] = {}
        self._prepared: tuple[DecodingSettings, tuple[str, ...], Stimulus, Callable[[], Trainer]] | None = None
        self.stored_calibration: Epochs | None = None
        self.use_calibration(stored_calibration)

    @property
    def source_names(self) -> tuple[str, ...]:
        return tuple(epochs.name for epochs in self._source_data)

    def use_source_data(self, source_data: Sequence[Epochs]) -> None:
        if list(source_data) != list(self._source_data):
            self._source_data, self._prepared = source_data, None

    def use_calibration(self, stored: Epochs | None) -> None:
        """Go on as if these trials had just been recorded."""
        if stored is not self.stored_calibration and stored is not None and stored.labels is not None:
            targets = match_targets(stored.frequencies, stored.phases, self.setup.frequencies, self.setup.phases)
            for target in targets[stored.labels].tolist():
                self.sequence.gaze_history.finish(target if target >= 0 else None, None)
        self.stored_calibration = stored

    def set_calibration_aside(self, stimulus: Stimulus) -> bool:
        """Make a stored calibration mere source data if it answers another flicker. True if it did."""
        if (stored := self.stored_calibration) is None or stimulus.flickers_like(stored.stimulus):
            return False
        self.use_source_data([*self._source_data, stored])
        self.stored_calibration, self.version = None, self.version + 1
        return True

    def trainer(
        self, decoding: DecodingSettings, channels: tuple[str, ...], stimulus: Stimulus
    ) -> Callable[[], Trainer]:
        """A job that does the slow work on source data once. It touches nothing here, so any thread may run it."""
        if self._prepared is None or self._prepared[:3] != (decoding, channels, stimulus):
            setup = replace(self.setup, channels=channels, windows=windows_for(decoding), stimulus=stimulus)
            self._prepared = decoding, channels, stimulus, cache(partial(Trainer, setup, decoding, self._source_data))
        return self._prepared[3]

    def take(self, record: TrialRecord, trial: Floats, gaze: Gaze | None = None) -> None:
        """Learn what there is to learn from a finished trial that counts, and from the gaze at its decision."""
        if record.task == "calibration":
            self.sequence.gaze_history.finish(record.cue, None)
            self._calibration[record.trial] = record, trial
            self.version += 1
        elif record.window is not None:
            decision = Decision(record.selected, record.confidence or 0.0, record.window)
            prior = None if record.prior is None else np.array(record.prior)
            self.sequence.finish(FinishedTrial(record.trial, trial, decision, gaze, prior, record.cue, record.undoes))

    def discard(self, trials: Iterable[int]) -> None:
        for trial in trials:
            if self._calibration.pop(trial, None):
                self.version += 1
            else:
                self.sequence.forget(trial)

    def calibration(self, waveform: Waveform | None = None) -> Epochs | None:
        """The calibration trials as they stand now: those of this waveform, if there are any."""
        if not self._calibration:
            return self.stored_calibration
        alike = [(record, trial) for record, trial in self._calibration.values() if record.waveform == waveform]
        records, trials = zip(*(alike or self._calibration.values()), strict=True)
        eeg, lengths = stack_trials(trials)
        blocks = sorted({(record.step, record.block) for record in records})
        return Epochs(
            eeg=eeg,
            lengths=lengths,
            labels=np.array([record.cue for record in records]),
            blocks=np.array([blocks.index((record.step, record.block)) for record in records]),
            sampling_rate=self.setup.sampling_rate,
            onset=self.setup.onset,
            latency=self.setup.latency,
            channels=self.setup.channels,
            frequencies=self.setup.frequencies,
            phases=self.setup.phases,
            participant=self.setup.participant,
            electrode=self.setup.electrode,
            name="of this session",
        )

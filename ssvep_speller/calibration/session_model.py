"""A session's decoder as it grows, trial by trial. The live worker and `decode` both drive this one class."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np

from ssvep_speller.calibration.request import ModelRequest
from ssvep_speller.calibration.source_data import SourceData
from ssvep_speller.config.layout import Layout
from ssvep_speller.config.scope import StepScope, numbers_in
from ssvep_speller.config.settings import Settings
from ssvep_speller.core.arrays import Floats
from ssvep_speller.core.epochs import Epochs, match_targets, stack_trials
from ssvep_speller.core.events import TrialRecord
from ssvep_speller.decoding.gaze import Gaze
from ssvep_speller.decoding.interface import Decision, Setup
from ssvep_speller.decoding.selector import Selector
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
        scopes: By step. That of a calibration must be here before its trials are taken.
        version: Changes whenever the calibration does.
    """

    def __init__(
        self,
        setup: Setup,
        source_data: Sequence[Epochs],
        stored_calibration: Epochs | None = None,
        of_steps: Mapping[tuple[str, ...], SourceData] | None = None,
    ) -> None:
        self.setup = setup
        self.sequence = TrialSequence(setup.channels, len(setup.frequencies))
        self.scopes: dict[int, StepScope] = {}
        self.version = 0
        self._stored: dict[tuple[str, ...] | None, SourceData] = {
            None: SourceData(tuple(source_data), calibration=stored_calibration)
        }
        self._stored.update((of_steps or {}).items())
        self._calibration: dict[int, tuple[TrialRecord, Floats]] = {}
        self._prepared: tuple[object, Callable[[], Trainer]] | None = None
        self._following: tuple[str | None, Layout] | None = None
        self._last_cue: tuple[float, float] | None = None

    def follow_on_from(self, stored: Epochs | None) -> None:
        """Before the first fit: go on as if these trials had just been recorded."""
        if not self.sequence.fitted and stored is not None and stored.labels is not None:
            self._last_cue = stored.frequencies[stored.labels[-1]], stored.phases[stored.labels[-1]]

    def stored_for(self, request: ModelRequest) -> SourceData:
        """A stored calibration that answers another flicker is mere source data."""
        found = self._stored[request.source_data]
        if (stored := found.calibration) is None or _answers(stored, request):
            return found
        return SourceData((*found.epochs, stored))

    def sets_aside(self, request: ModelRequest) -> bool:
        return self.stored_for(request) is not self._stored[request.source_data]

    def trainer(
        self, request: ModelRequest, channels: tuple[str, ...], source_data: Sequence[Epochs]
    ) -> Callable[[], Trainer]:
        """A job that does the slow work on source data once. It touches nothing here, so any thread may run it."""
        decoding, layout = request.decoding, request.scope.layout
        key = decoding, channels, request.stimulus, layout, request.blank, list(source_data)
        if self._prepared is None or self._prepared[0] != key:
            setup = replace(
                self.setup,
                frequencies=layout.frequencies,
                phases=layout.phases,
                channels=channels,
                windows=windows_for(decoding),
                stimulus=request.stimulus,
                blank=request.blank,
            )
            self._prepared = key, cache(partial(Trainer, setup, decoding, source_data))
        return self._prepared[1]

    def use(self, selector: Selector, scope: StepScope, continues: bool) -> None:
        """Go on with a new fit. Another condition or keyboard does not even keep how late the eyes tend to be."""
        if self._following != (following := (scope.condition, scope.layout)):
            self.sequence, self._following = TrialSequence(self.setup.channels, len(scope.layout)), following
        if self._last_cue:
            hertz, phase = np.array(self._last_cue)[:, None]
            (target,) = match_targets(hertz, phase, scope.layout.frequencies, scope.layout.phases).tolist()
            self.sequence.gaze_history.finish(target if target >= 0 else None, None)
        self.sequence.use(selector, continues)

    def take(self, record: TrialRecord, trial: Floats, gaze: Gaze | None = None) -> None:
        """Learn what there is to learn from a finished trial that counts, and from the gaze at its decision."""
        if record.task == "calibration":
            cued = self.scopes[record.step].layout.targets[record.cue or 0]
            self._last_cue = cued.frequency, cued.phase
            self._calibration[record.trial] = record, trial
            self.version += 1
        elif record.window is not None:
            self._last_cue = None
            decision = Decision(record.selected, record.confidence or 0.0, record.window)
            prior = None if record.prior is None else np.array(record.prior)
            self.sequence.finish(FinishedTrial(record.trial, trial, decision, gaze, prior, record.cue, record.undoes))

    def discard(self, trials: Iterable[int]) -> None:
        for trial in trials:
            if self._calibration.pop(trial, None):
                self.version += 1
            else:
                self.sequence.forget(trial)

    def calibration(self, scope: StepScope) -> Epochs | None:
        """This session's calibration trials that serve a step, as they stand now and with its target numbers."""
        steps = {record.step: self.scopes[record.step] for record, _ in self._calibration.values()}
        numbers = {step: numbers_in(scope.layout, steps[step].layout) for step in scope.serving(steps)}
        labelled = [
            (record, trial, label)
            for record, trial in self._calibration.values()
            if record.step in numbers and (label := numbers[record.step][record.cue or 0]) >= 0
        ]
        if not labelled:
            return None
        records, trials, labels = zip(*labelled, strict=True)
        eeg, lengths = stack_trials(trials)
        blocks = sorted({(record.step, record.block) for record in records})
        return Epochs(
            eeg=eeg,
            lengths=lengths,
            labels=np.array(labels),
            blocks=np.array([blocks.index((record.step, record.block)) for record in records]),
            sampling_rate=self.setup.sampling_rate,
            onset=self.setup.onset,
            latency=self.setup.latency,
            channels=self.setup.channels,
            frequencies=scope.layout.frequencies,
            phases=scope.layout.phases,
            participant=self.setup.participant,
            electrode=self.setup.electrode,
            name="of this session",
        )


def _answers(stored: Epochs, request: ModelRequest) -> bool:
    layout, contrast = request.scope.layout, request.stimulus.contrast
    codes = match_targets(layout.frequencies, layout.phases, stored.frequencies, stored.phases)
    same_depth = None in (contrast, stored.contrast) or contrast == stored.contrast
    return request.stimulus.flickers_like(stored.stimulus) and same_depth and bool((codes >= 0).mean() > 0.5)

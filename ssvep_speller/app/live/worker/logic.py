"""What the worker decides, free of threads and clocks: samples and messages in, outcomes out."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from ssvep_speller.acquisition.onsets import Onset
from ssvep_speller.acquisition.quality import usable_channels
from ssvep_speller.acquisition.sources.interface import SourceInfo
from ssvep_speller.app.live.messages import (
    BlockBegins,
    DecoderChanged,
    DisplayDelay,
    FitModel,
    FromWorker,
    PossibleActions,
    PrepareModel,
    ScreenText,
    ToWorker,
    TrialOutcome,
    TrialRequest,
    TrialSaved,
)
from ssvep_speller.app.live.worker.channel_watch import ChannelWatch
from ssvep_speller.app.live.worker.channels import DecodedChannels
from ssvep_speller.app.live.worker.fits import Fitted, ModelFits
from ssvep_speller.calibration.plan import SPARE_SECONDS
from ssvep_speller.calibration.rerun import as_learned
from ssvep_speller.calibration.session_model import SessionModel
from ssvep_speller.core.arrays import Floats
from ssvep_speller.core.epochs import Epochs
from ssvep_speller.core.events import (
    Answer,
    BlockEnd,
    Discard,
    Event,
    Flicker,
    KeyboardState,
    Note,
    OperatorNote,
    SessionDescription,
    TrialRecord,
)
from ssvep_speller.decoding.gaze import Gaze

_ONSET_SECONDS = 0.2  # After its marker; by then samples must be read at once, whatever the latency.
_SPOILED = "samples were lost or railed"
_DEAD = "most electrodes were flat"


class SampleStore(Protocol):
    """An `Acquirer`, or its `Timeline` alone."""

    @property
    def count(self) -> int: ...

    def read(self, start: int, stop: int, channels: Sequence[str] | None = None) -> Floats: ...

    def onset(self, time: float, code: int) -> Onset | None: ...

    def has_gap(self, start: int, stop: int) -> bool: ...


class ConsoleFeed(Protocol):
    """What the operator's console is told. No call may block."""

    def trial_started(self, onset_sample: int, cue: int | None, labels: Sequence[str]) -> None: ...
    def evidence(self, probabilities: Floats) -> None: ...
    def trial_ended(self, record: TrialRecord) -> None: ...
    def trials_discarded(self, discard: Discard) -> None: ...
    def decoding_from(self, channels: Sequence[str], excluded: Sequence[str]) -> None: ...
    def status(self, text: str) -> None: ...
    def tell(self, event: KeyboardState | PossibleActions | DecoderChanged | BlockBegins | OperatorNote) -> None: ...


@dataclass(frozen=True)
class WorkerOutputs:
    """How the logic acts on the world.

    `in_background` runs slow jobs one after another, and hands what they return to the logic's `handle`.
    One of them calls `prepared` with the calibration that the run begins with, if any, and `Trainer.used`.
    """

    send: Callable[[FromWorker], None]
    record: Callable[[Event], None]
    in_background: Callable[[Callable[[], Fitted | None]], None]
    console: ConsoleFeed | None = None
    prepared: Callable[[Epochs | None, Mapping[str, int]], None] = lambda calibration, used: None


@dataclass
class _AwaitedTrial:
    request: TrialRequest
    onset: Onset | None = None
    windows_judged: int = 0
    gaze: Gaze | None = None


class WorkerLogic:
    """`left_out` are channels that the signal check refused.

    Attributes:
        awaited: The count of samples before which `advance` has nothing to do; None between trials.
    """

    def __init__(
        self,
        samples: SampleStore,
        info: SourceInfo,
        model: SessionModel,
        outputs: WorkerOutputs,
        channels: tuple[str, ...],
        left_out: tuple[str, ...] = (),
    ) -> None:
        self.awaited: int | None = None
        self._samples = samples
        self._info = info
        self._model = model
        self._outputs = outputs
        self._channels = DecodedChannels(info, channels, left_out)
        self._watch = ChannelWatch(
            self._channels, info.sampling_rate, samples.count, outputs.send, self._channels_changed
        )
        self._delay = 0
        self._onset_due = 0
        self._awaited: dict[int, _AwaitedTrial] = {}
        self._gazes: dict[int, Gaze | None] = {}  # Of the trials that are decided but not yet recorded.
        self._markers: dict[int, tuple[float, int]] = {}
        self._fits = ModelFits(model, self._channels, outputs.record, self._tell)
        self._block: BlockBegins | None = None

    def handle(self, message: ToWorker | Fitted) -> None:
        console = self._outputs.console
        match message:
            case DisplayDelay():
                self._delay = round(message.seconds * self._info.sampling_rate)
            case BlockBegins():
                self._begin(message)
            case TrialRequest():
                self._awaited[message.trial] = _AwaitedTrial(message)
            case PrepareModel():
                self._outputs.in_background(self._fits.preparation(message.fit, self._outputs.prepared))
            case FitModel():
                self._watch.choose(message.request.channels)
                self._watch.take_back()
                self._outputs.in_background(self._fits.job(message))
            case Fitted():
                self._model.use(message.selector, message.scope, message.continues)
                self._outputs.send(replace(message.ready, report=message.selector.report))
            case TrialRecord():
                self._outputs.record(message)
                self._outputs.send(TrialSaved(message.trial))
                self._finish(message)
                if console:
                    console.trial_ended(message)
            case Discard():
                self._outputs.record(message)
                self._model.discard(message.trials)
                if console:
                    console.trials_discarded(message)
            case BlockEnd() | Note() | SessionDescription() | Answer():
                self._outputs.record(message)
            case KeyboardState():
                self._outputs.record(message)
                if console:
                    console.tell(message)
            case PossibleActions() if console:
                console.tell(message)
            case ScreenText() if console:
                console.status(message.text)

    def flicker_began(self, marker: Flicker, time: float) -> None:
        """The marker and the trial's `TrialRequest` travel apart, so either may come first."""
        self._markers[marker.trial] = time, marker.code
        soonest = min(self._model.setup.latency, _ONSET_SECONDS)
        self._onset_due = self._samples.count + int(soonest * self._info.sampling_rate)

    def advance(self) -> None:
        """Judge all that the samples so far allow, oldest trial first."""
        self.awaited = None
        self._watch.advance(self._samples.count, self._samples.read)
        for number, trial in list(self._awaited.items()):
            if trial.onset is None and number in self._markers:
                self.awaited = self._onset_due
                trial.onset = self._find_onset(trial.request, *self._markers[number])
            if trial.onset is None or (outcome := self._judge(trial, trial.onset)) is None:
                return
            del self._awaited[number]
            self._outputs.send(outcome)

    def spoil_all(self, reason: str) -> None:
        for number in self._awaited:
            self._outputs.send(TrialOutcome(number, problem=reason))
        self._awaited.clear()

    def leave_out(self, channel: str, reason: str, for_good: bool = True) -> None:
        """Decode without a channel from the next fit on."""
        self._watch.leave_out(channel, reason, for_good)

    def include(self, channel: str) -> None:
        """Undo the operator's exclusion."""
        self._watch.include(channel)

    def note(self, text: str) -> None:
        """Record what the operator has written."""
        step, condition = (self._block.step, self._block.scope.condition) if self._block else (0, None)
        seconds = round(self._samples.count / self._info.sampling_rate, 3)
        note = OperatorNote(text=text, seconds=seconds, step=step, condition=condition)
        self._outputs.record(note)
        if self._outputs.console:
            self._outputs.console.tell(note)

    def _begin(self, block: BlockBegins) -> None:
        self._block, self._model.scopes[block.step] = block, block.scope
        if block.task:
            self._watch.choose(block.channels)
        self._watch.begin(block.task)
        if self._outputs.console:
            self._outputs.console.tell(block)

    def _tell(self, text: str) -> None:
        self._outputs.record(Note(text=text))
        self._outputs.send(Note(text=text))

    def _channels_changed(self, text: str) -> None:
        self._tell(text)
        if self._outputs.console:
            self._outputs.console.decoding_from(self._channels.used, self._channels.excluded)

    def _has_samples(self, count: int) -> bool:
        self.awaited = None if self._samples.count >= count else count
        return self.awaited is None

    def _usable(self, eeg: Floats, first: int) -> bool:
        sound = usable_channels(eeg, self._info.sampling_rate).all()
        return bool(sound) and not self._samples.has_gap(first, first + eeg.shape[1])

    def _find_onset(self, request: TrialRequest, time: float, code: int) -> Onset | None:
        if (onset := self._samples.onset(time, code)) is None:
            return None
        if self._outputs.console:
            self._outputs.console.trial_started(onset.sample + self._delay, request.cue, request.labels)
        return replace(onset, sample=onset.sample + self._delay)

    def _judge(self, trial: _AwaitedTrial, onset: Onset) -> TrialOutcome | None:
        request, setup = trial.request, self._model.setup
        first = onset.sample - setup.onset
        outcome = TrialOutcome(request.trial, onset.sample, onset.origin)
        if request.task == "calibration":
            length = setup.stop(request.seconds) + int(SPARE_SECONDS * setup.sampling_rate)
            if not self._has_samples(first + length):
                return None
            good = self._usable(self._samples.read(first, first + length, self._channels.used), first)
            dead = self._channels.lacking(self._samples.read(first, first + length, self._channels.chosen))
            return replace(
                outcome, samples=length - setup.onset, problem=(_DEAD if dead else None) if good else _SPOILED
            )
        selector = self._model.sequence.selector
        prior = None if request.prior is None else np.array(request.prior)
        for window in selector.setup.windows[trial.windows_judged :]:
            length = setup.stop(window)
            if not self._has_samples(first + length):
                return None
            trial.windows_judged += 1
            eeg = self._samples.read(first, first + length, selector.setup.channels)
            update = selector.update(eeg, window, prior, trial.gaze or self._model.sequence.begin(prior))
            trial.gaze = update.gaze
            if self._outputs.console:
                self._outputs.console.evidence(update.probabilities)
            if update.decision:
                self._gazes[request.trial], target = update.gaze, update.decision.target
                arrival = update.gaze.arrival(target) if update.gaze and target is not None else None
                outcome = replace(
                    outcome, samples=length - setup.onset, arrival=arrival, locked_on=selector.report.locked_on
                )
                good = self._usable(eeg, first)
                return replace(outcome, decision=update.decision) if good else replace(outcome, problem=_SPOILED)
        return None

    def _finish(self, record: TrialRecord) -> None:
        self._awaited.pop(record.trial, None)
        gaze = self._gazes.pop(record.trial, None)
        self._markers = {trial: marker for trial, marker in self._markers.items() if trial > record.trial}
        if record.onset_sample is None:
            return
        span = record.onset_sample - self._model.setup.onset, record.onset_sample + record.samples
        if record.excluded is None:
            trial = self._samples.read(*span)
            told = len(self._changes())
            self._model.take(record, as_learned(record, trial, self._info.sampling_rate), gaze)
            for sentence in self._changes()[told:]:
                self._tell_of_change(DecoderChanged(f"After trial {record.trial}: {sentence}"))
        for name in self._channels.failing(self._samples.read(*span, self._channels.used)):
            self.leave_out(name, "its signal is flat, railed or missing", for_good=False)

    def _changes(self) -> tuple[str, ...]:
        sequence = self._model.sequence
        return sequence.selector.report.changes if sequence.fitted else ()

    def _tell_of_change(self, change: DecoderChanged) -> None:
        self._outputs.record(Note(text=change.text))
        self._outputs.send(change)
        if self._outputs.console:
            self._outputs.console.tell(change)

"""The frame-by-frame half of the session logic: presenting a trial, waiting, pausing.

Scripts are generators that yield one frame at a time. They read no clock and do no I/O: times and
messages are put on the `TrialPresenter` between frames, and what they want done is left in its outbox.
"""

import math
from collections.abc import Callable, Generator
from dataclasses import dataclass, replace
from typing import TypeVar

from ssvep_speller.app.live.logic.availability import Availability
from ssvep_speller.app.live.logic.requests import OperatorRequests
from ssvep_speller.app.live.logic.wording import notice_of, state_notice
from ssvep_speller.app.live.messages import (
    Action,
    Command,
    Fault,
    FitModel,
    FromWorker,
    ModelReady,
    RefitNeeded,
    ScreenText,
    ToWorker,
    TrialOutcome,
    TrialRequest,
    TrialSaved,
)
from ssvep_speller.app.spelling.composer import KeyEffects, SendResult
from ssvep_speller.calibration.plan import Block
from ssvep_speller.calibration.request import ModelRequest
from ssvep_speller.config.layout import Layout
from ssvep_speller.config.wording import Wording
from ssvep_speller.core.errors import SpellerError
from ssvep_speller.core.events import UNCUED_CODE, Cue, Flicker, Marker, Stop
from ssvep_speller.core.stimulus import Stimulus
from ssvep_speller.library.lock_on import LockOn
from ssvep_speller.stimulus.scene import Notice, Scene

_OUTCOME_TIMEOUT = 20.0
_LATE_SECONDS = 2.0
_FIT_TIMEOUT = 600.0
_UNNOTICED_WAIT = 0.5
_OPERATOR_SECONDS = 120.0  # Words that wait for Enter this long call someone, if the participant may be alone.
# A selection's colour goes this long before the flicker, so that little of the response to that is in the window.
_SETTLING_SECONDS = 0.1


@dataclass(frozen=True)
class Frame:
    """A scene, and the marker to send when it appears."""

    scene: Scene
    marker: Marker | None = None


@dataclass(frozen=True)
class KeySelected:
    """A key was selected in free spelling, and this is what it did."""

    key: str
    text: str
    effects: KeyEffects


@dataclass(frozen=True)
class PresentedTrial:
    """What was shown of a trial. `broken_off` is why it was not all."""

    request: TrialRequest
    gaze_shift: float
    started: float
    ended: float
    flicker_seconds: float
    frames: int
    dropped_frames: int
    broken_off: str | None


class Stopped(Exception):
    """The operator has ended the run."""


class RepeatBlock(Exception):
    """The operator wants the block from its start."""


class SignalLost(Exception):
    """The electrodes have been dead for as long as the block may wait. Its text is the reason."""


T = TypeVar("T")
Script = Generator[Frame, None, T]


class TrialPresenter:
    """
    Attributes:
        layout: The keyboard of the block under way.
        time: When the last frame appeared.
        dropped: Flicker frames dropped so far.
        refit_needed: Whether the model needs fitting before the next trial.
        signal_timeout: Seconds to wait for dead electrodes.
        attended: Whether Enter has asked for the keyboard since free spelling last looked.
        ends_notice: The commands that would end the words on the screen.
    """

    def __init__(
        self, layout: Layout, frame_rate: float, first_trial: int, wording: Wording, replayed: Stimulus | None = None
    ) -> None:
        self.wording = wording
        self.time = 0.0
        self.dropped = 0
        self.refit_needed = False
        self.signal_timeout = math.inf
        self.attended = False
        self.ends_notice: tuple[Action, ...] = ()
        self.availability = Availability()
        self.requests = OperatorRequests(self.availability)
        self.lock_on = LockOn()
        self.outbox: list[ToWorker | KeySelected] = []
        self.layout = layout
        self._frame_rate = frame_rate
        self._period = 1 / frame_rate
        self._replayed = replayed
        self._next_trial = first_trial
        self._outcomes: dict[int, TrialOutcome] = {}
        self._saved = -1
        self._send_results: list[bool] = []
        self._ready: ModelReady | None = None

    def receive(self, message: FromWorker | SendResult) -> None:
        match message:
            case TrialOutcome():
                self._outcomes[message.trial] = message
            case TrialSaved():
                self._saved = message.trial
            case ModelReady():
                self._ready = message
            case SendResult():
                self._send_results.append(message.sent)
            case RefitNeeded():
                self.refit_needed = True
            case Fault():
                self.availability.set(message.cause, message.reason)
            case Command():
                self.requests.take(message, self.time)

    @property
    def interruption(self) -> str | None:
        return self.requests.interruption

    def stimulus(self, block: Block) -> Stimulus:
        return block.layout.stimulus(block.settings.display, self._frame_rate)

    def model_for(self, block: Block) -> FitModel:
        """Replayed EEG answers the flicker of its file, not the one on the screen."""
        stimulus, scope = self._replayed or self.stimulus(block), block.scope
        request = ModelRequest(
            block.settings.decoding, stimulus, scope, scope.blank, block.spec.source_data, block.channels
        )
        return FitModel(request, block.step)

    def take_trial_number(self) -> int:
        self._next_trial += 1
        return self._next_trial - 1

    def checkpoint(self, scene: Scene) -> Script[None]:
        """Between trials: wait out a pause or a fault, and act on a request to stop or repeat."""
        availability, requests = self.availability, self.requests
        held, signal_at = None, self.time
        while not requests.stopping and availability.stops_flicker:
            if availability.cause != "no_signal":
                signal_at = self.time
            elif self.time > signal_at + self.signal_timeout:
                raise SignalLost(availability.state.reason)
            held = self._announce(state_notice(availability.state, self.wording), held, scene.typed)
            yield Frame(held)
        if requests.stopping:
            raise Stopped
        if held:
            self.outbox.append(ScreenText(scene.status))
        self.attended, requests.attending = self.attended or requests.attending, False
        if requests.repeating:
            requests.repeating = False
            raise RepeatBlock

    def hold(self, scene: Scene, seconds: float) -> Script[None]:
        """Show a still scene, so that the frame after it comes `seconds` after the frame before it."""
        until = self.time + seconds
        while self._due_before(until) and not self.interruption:
            yield Frame(scene)

    def last_frame_of(self, feedback: float) -> float:
        """When a trial that is recorded now will end: it takes a frame to be `saved`, and then its feedback."""
        return self.time + max(self._period, feedback)

    def notice(
        self, words: Callable[[float], Notice], seconds: float | None, ends: tuple[Action, ...] = ("start",)
    ) -> Script[Action | None]:
        """Show words, given the seconds left, until the time is up or one of `ends` comes, which is returned."""
        until = math.inf if seconds is None else self.time + seconds
        calls_at = self.time + _OPERATOR_SECONDS if seconds is None and self.availability.alone else math.inf
        self.availability.enter("rest")
        self.requests.go_on, scene = None, None
        self.ends_notice = ends
        try:
            while self._due_before(until) and self.requests.go_on not in self.ends_notice:
                if self.interruption:
                    yield from self.checkpoint(Scene(self.layout.labels))
                    scene = None
                self.availability.set("no_operator", "" if self.time >= calls_at else None)
                scene = self._announce(words(until - self.time), scene)
                yield Frame(scene)
        finally:
            self.ends_notice = ()
            self.availability.set("no_operator", None)
        return self.requests.go_on

    def present(
        self,
        request: TrialRequest,
        scene: Scene,
        gaze_shift: float,
        feedback: float = 0.0,
        opening: Script[Scene | None] | None = None,
    ) -> Script[PresentedTrial]:
        """Cue and flicker. A selection marked in `scene` stays for the first `feedback` seconds of the cue.

        `opening` runs once the cue is up. It gives the scene from then on, or None to break the trial off.
        """
        started, trial, still = self.time, request.trial, replace(scene, selected=None)
        self.outbox.append(replace(request, labels=scene.labels))
        yield Frame(scene if feedback else still, self._cue_marker(request, scene, gaze_shift))
        marked_until, given_up = started + min(feedback, gaze_shift / 2), None
        if opening and (opened := (yield from opening)):
            scene, still = opened, replace(opened, selected=None)
            marked_until = min(self.time + feedback, started + gaze_shift - _SETTLING_SECONDS)
            # New text is painted in this frame, and so never in the flicker's first.
            yield Frame(scene if feedback else still)
        elif opening:
            given_up = "the trial before it had to be repeated"
        if not given_up:
            yield from self.hold(scene, marked_until - self.time)
            yield from self.hold(still, started + gaze_shift - self.time)
        onset, frames, dropped = self.time, 0, self.dropped
        if not (self.interruption or given_up):
            flicker = Frame(replace(still, flicker=True))
            code = UNCUED_CODE if request.cue is None else request.cue + 1
            yield replace(flicker, marker=Flicker(trial=trial, code=code))
            onset, frames = self.time, 1
            while self._due_before(onset + request.seconds) and not (self.interruption or self.has_outcome(trial)):
                yield flicker
                frames += 1
        complete = frames and (self.has_outcome(trial) or not self._due_before(onset + request.seconds))
        broken_off = None if complete else self.interruption or given_up
        # Nothing else changes in this frame, so nothing can delay the end of the flicker.
        yield Frame(replace(still, cue=None), Stop(trial=trial))
        seconds = self.time - onset if frames else 0.0
        return PresentedTrial(
            request, gaze_shift, started, self.time, seconds, frames, self.dropped - dropped, broken_off
        )

    def must_take_outcome(self, presented: PresentedTrial) -> bool:
        """Whether a trial's outcome is to be taken, or waited for, before another trial is shown."""
        late = self.time > presented.ended + _LATE_SECONDS
        return self.has_outcome(presented.request.trial) or bool(self.interruption or presented.broken_off) or late

    def has_outcome(self, trial: int) -> bool:
        return trial in self._outcomes

    def outcome(self, presented: PresentedTrial, scene: Scene) -> Script[TrialOutcome]:
        """What the worker makes of a trial, once the EEG has caught up with it."""
        trial = presented.request.trial
        if not (presented.broken_off or (yield from self._wait(lambda: self.has_outcome(trial), scene))):
            return TrialOutcome(trial, problem=self.interruption)
        outcome = self._outcomes.pop(trial, TrialOutcome(trial))
        if not (presented.broken_off or outcome.problem):
            self.availability.got_through()
        # Answers to trials that were broken off may still have come in.
        self._outcomes = {later: kept for later, kept in self._outcomes.items() if later > trial}
        return replace(outcome, decision=None, problem=presented.broken_off) if presented.broken_off else outcome

    def saved(self, trial: int, scene: Scene) -> Script[None]:
        """Wait until a trial is on disk, so that no crash can lose a selection that has been shown."""
        yield from self._wait(lambda: self._saved >= trial, scene)

    def sent(self, scene: Scene) -> Script[bool]:
        """Whether the send program took the text. It has a time limit of its own.

        No key flickers meanwhile, as the program may take the focus away from Esc.
        """
        while not self._send_results:
            if self.requests.stopping:
                raise Stopped
            yield Frame(scene)
        return self._send_results.pop()

    def fit(self, block: Block, scene: Scene) -> Script[ModelReady]:
        self._ready, self.refit_needed = None, False
        self.outbox.append(self.model_for(block))
        began, patience = self.time, max(_FIT_TIMEOUT, 2 * block.settings.decoding.own.fit_seconds)
        waiting = Scene(self.layout.labels, typed=scene.typed, notice=notice_of(self.wording, "fitting"))
        while (ready := self._take_ready()) is None:
            if self.requests.stopping:
                raise Stopped
            if self.time > began + patience:
                raise SpellerError("Fitting the decoder took too long. Use fewer source data or another method.")
            yield Frame(waiting if self.time > began + _UNNOTICED_WAIT else scene)
        return ready

    def _wait(self, answered: Callable[[], bool], scene: Scene) -> Script[bool]:
        """False if the operator stopped the run, and the worker did not answer soon after."""
        began = self.time
        while not answered():
            if self.requests.stopping and self.time > began + _LATE_SECONDS:
                return False
            if self.time > began + _OUTCOME_TIMEOUT:
                raise SpellerError(
                    f"The decoding worker has not answered for {_OUTCOME_TIMEOUT:g} s. What was recorded is kept. "
                    "Close other programs and start again."
                )
            yield Frame(scene)
        return True

    def _take_ready(self) -> ModelReady | None:
        ready, self._ready = self._ready, None
        return ready

    def _due_before(self, time: float) -> bool:
        """Whether the next frame comes before the refresh that is nearest to `time`."""
        return self.time + 1.5 * self._period < time

    def _announce(self, notice: Notice, shown: Scene | None, typed: str = "") -> Scene:
        call = self.availability.state.call
        if shown and (shown.notice, shown.call) == (notice, call):
            return shown
        # The console has a line of its own for the state.
        self.outbox.append(ScreenText("" if self.availability.stops_flicker else f"{notice.title}. {notice.body}"))
        return Scene(self.layout.labels, typed=typed, notice=notice, call=call)

    def _cue_marker(self, request: TrialRequest, scene: Scene, seconds: float) -> Cue:
        return Cue(
            trial=request.trial,
            target=request.cue,
            seconds=seconds - self._period,
            typed=scene.typed,
            labels=scene.labels,
            flickering=scene.active,
            frequencies=tuple(self.layout.frequencies),
            phases=tuple(self.layout.phases),
            stimulus=scene.stimulus,
        )

"""A block of calibration as a script for the presenter, and what all blocks share."""

from collections import Counter, deque
from dataclasses import replace

from ssvep_speller.app.live.logic.presenter import PresentedTrial, Script, TrialPresenter
from ssvep_speller.app.live.messages import TrialOutcome, TrialRequest
from ssvep_speller.calibration.plan import Block
from ssvep_speller.core.arrays import Floats
from ssvep_speller.core.errors import SpellerError
from ssvep_speller.core.events import Note, Task, TrialRecord, as_stored
from ssvep_speller.stimulus.scene import Scene

# A cue is given up after this many spoiled trials, so that a bad electrode cannot hold a block for ever.
# It takes three to drop a dead channel, and the fourth then goes without it.
ATTEMPTS = 4
# Likewise a text that must be right is given up after this many trials per character.
_TRIALS_PER_CHARACTER = 6
_SPARE_TRIALS = 10


def most_trials(characters: int) -> int:
    return _TRIALS_PER_CHARACTER * characters + _SPARE_TRIALS


class BlockScript:
    """`trials` holds the numbers of the trials recorded so far."""

    def __init__(self, presenter: TrialPresenter, block: Block, status: str) -> None:
        self.trials: list[int] = []
        self._presenter = presenter
        self._layout = layout = block.layout
        self._block = block
        self._timing = block.settings.timing
        stimulus = presenter.stimulus(block)
        self._scene = Scene(layout.labels, tuple(range(len(layout))), status=status, stimulus=stimulus)

    def calibrate(self, may_repeat: bool) -> Script[None]:
        """The next cue does not wait for a trial's EEG, which lags by the visual latency."""
        presenter, block, settings = self._presenter, self._block, self._block.settings.calibration
        queue, awaited = deque(block.cues), deque[tuple[int, PresentedTrial]]()
        attempts, repeated = Counter[int](), set[int]()
        most_repeats = int(settings.max_repeats * len(block.cues)) if may_repeat else 0
        instruction = presenter.wording.text("instruction")
        while queue or awaited:
            scene = replace(self._scene, prompt=instruction, progress=1 - len(queue) / len(block.cues))
            if awaited and (presenter.must_take_outcome(awaited[0][1]) or not queue):
                cue, shown = awaited.popleft()
                outcome = yield from presenter.outcome(shown, scene)
                dropped = shown.dropped_frames > settings.max_dropped * (shown.frames + shown.dropped_frames)
                if outcome.problem:
                    attempts[cue] += not shown.broken_off
                elif dropped and cue not in repeated and len(repeated) < most_repeats:
                    repeated.add(cue)
                    outcome = replace(outcome, problem=f"{shown.dropped_frames} dropped frames")
                self._record(shown, outcome, ended=shown.ended)
                if outcome.problem and attempts[cue] < ATTEMPTS:
                    queue.append(cue)
                elif outcome.problem:
                    self._give_up(cue, outcome.problem)
                continue
            yield from presenter.checkpoint(scene)
            cue = queue.popleft()
            request = self._request("calibration", cue)
            awaited.append(
                (cue, (yield from presenter.present(request, replace(scene, cue=cue), self._timing.gaze_shift)))
            )
        if all(attempts[cue] >= ATTEMPTS for cue in block.cues):
            raise SpellerError("No calibration trial could be used. Check the electrodes with `speller check`.")

    def _give_up(self, cue: int, problem: str) -> None:
        text = f"Key '{self._layout.labels[cue]}' is skipped after {ATTEMPTS} spoiled trials: {problem}."
        self._presenter.outbox.append(Note(text=text))

    def _ready(self, scene: Scene) -> Script[None]:
        yield from self._presenter.checkpoint(scene)
        while self._presenter.refit_needed:
            yield from self._presenter.fit(self._block, scene)
            yield from self._presenter.checkpoint(scene)

    def _request(self, task: Task, cue: int | None, prior: Floats | None = None) -> TrialRequest:
        seconds = self._block.flicker[cue or 0]
        values = None if prior is None else tuple(prior.tolist())
        return TrialRequest(self._presenter.take_trial_number(), task, cue, seconds, values)

    def _record(
        self,
        shown: PresentedTrial,
        outcome: TrialOutcome,
        *,
        key: str | None = None,
        typed: str = "",
        undoes: int | None = None,
        ended: float | None = None,
        start_text: str | None = None,
        paused: bool = False,
    ) -> None:
        request, decision, scope = shown.request, outcome.decision, self._block.scope
        self.trials.append(request.trial)
        record = TrialRecord(
            trial=request.trial,
            step=self._block.step,
            block=self._block.index,
            task=request.task,
            condition=scope.condition,
            cue=request.cue,
            targets=len(self._layout) - len(scope.blank) if scope.blank and request.cue is not None else None,
            started=shown.started,
            ended=self._presenter.last_frame_of(0.0) if ended is None else ended,
            gaze_shift=shown.gaze_shift,
            waveform=scope.waveform,
            flicker_seconds=shown.flicker_seconds,
            frames=shown.frames,
            dropped_frames=shown.dropped_frames,
            onset_sample=outcome.onset_sample,
            onset_origin=outcome.onset_origin,
            samples=outcome.samples,
            selected=decision.target if decision else None,
            confidence=decision.confidence if decision else None,
            window=decision.window if decision else None,
            arrival=outcome.arrival if decision else None,
            locked_on=outcome.locked_on,
            key=key,
            typed=typed,
            start_text=start_text,
            paused=paused,
            prior=request.prior,
            undoes=undoes,
            excluded=outcome.problem,
        )
        self._presenter.outbox.append(as_stored(record))
        before = self._presenter.lock_on
        now = self._presenter.lock_on = before.after(record)
        if (now.locked and not before.locked) or (now.overdue and not before.overdue):
            self._presenter.outbox.append(Note(text=str(now)))

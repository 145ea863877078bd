"""A block of calibration or copy-spelling as a script for the presenter, and what all blocks share."""

from collections import Counter, deque
from collections.abc import Callable
from dataclasses import replace

from ssvep_speller.app.live.logic.presenter import PresentedTrial, Script, TrialPresenter
from ssvep_speller.app.live.messages import TrialOutcome, TrialRequest
from ssvep_speller.calibration.plan import Block
from ssvep_speller.config.key_commands import BACKSPACE, character
from ssvep_speller.config.layout import Layout
from ssvep_speller.core.arrays import Floats
from ssvep_speller.core.errors import SpellerError
from ssvep_speller.core.events import Note, Task, TrialRecord, as_stored
from ssvep_speller.stimulus.scene import Scene

# A cue is given up after this many spoiled trials, so that a bad electrode cannot hold a block for ever.
# It takes three to drop a dead channel, and the fourth then goes without it.
_ATTEMPTS = 4
# Likewise a text that must be right is given up after this many trials per character.
_TRIALS_PER_CHARACTER = 6
_SPARE_TRIALS = 10

TextPrior = Callable[[str], Floats]


def most_trials(characters: int) -> int:
    return _TRIALS_PER_CHARACTER * characters + _SPARE_TRIALS


class BlockScript:
    """`trials` holds the numbers of the trials recorded so far."""

    def __init__(self, presenter: TrialPresenter, layout: Layout, block: Block, status: str) -> None:
        self.trials: list[int] = []
        self._presenter = presenter
        self._layout = layout
        self._block = block
        self._timing = block.settings.timing
        stimulus = presenter.stimulus(block.settings)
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
                self._record(shown, outcome)
                if outcome.problem and attempts[cue] < _ATTEMPTS:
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
        if all(attempts[cue] >= _ATTEMPTS for cue in block.cues):
            raise SpellerError("No calibration trial could be used. Check the electrodes with `speller check`.")

    def copy(self, prior_after: TextPrior | None) -> Script[None]:
        cues, spec, labels = self._block.cues, self._block.spec, self._layout.labels
        letters = [character(labels[cue]) for cue in cues]
        prompt = "".join(letters) if spec.text else ""
        typed: list[tuple[int, int]] = []  # (trial, target) of each selection that stands
        position = spoiled = 0

        def text() -> str:
            return "".join(character(labels[target]) for _, target in typed)

        def view() -> Scene:
            line = text() if spec.feedback else ""
            return replace(self._scene, prompt=prompt, position=position, typed=line, progress=position / len(cues))

        counted = 0
        while position < len(cues) and counted < most_trials(len(cues)):
            yield from self._ready(view())
            cue = labels.index(BACKSPACE) if spec.correction and len(typed) > position else cues[position]
            before = text() if spec.correction else "".join(letters[:position])
            request = self._request("copy", cue, prior_after(before) if prior_after else None)
            shown = yield from self._presenter.present(request, replace(view(), cue=cue), self._timing.gaze_shift)
            waiting = view()
            outcome = yield from self._presenter.outcome(shown, waiting)
            selected, undoes = outcome.decision.target if outcome.decision else None, None
            if selected is not None and spec.correction and labels[selected] == BACKSPACE:
                undoes = typed.pop()[0] if typed else None
            elif selected is not None:
                typed.append((request.trial, selected))
            spoiled = spoiled + (not shown.broken_off) if outcome.problem else 0
            done = not outcome.problem or spoiled >= _ATTEMPTS
            if done and outcome.problem:
                self._give_up(cue, outcome.problem)
            counted, spoiled = counted + done, 0 if done else spoiled
            position = _agreeing([target for _, target in typed], cues) if spec.correction else position + done
            feedback = self._timing.feedback if spec.feedback and selected is not None else 0.0
            key = None if selected is None else labels[selected]
            self._record(shown, outcome, key=key, typed=text(), undoes=undoes, feedback=feedback)
            yield from self._presenter.saved(request.trial, waiting)
            yield from self._presenter.hold(replace(view(), selected=selected, wrong=selected != cue), feedback)

    def _give_up(self, cue: int, problem: str) -> None:
        text = f"Key '{self._layout.labels[cue]}' is skipped after {_ATTEMPTS} spoiled trials: {problem}."
        self._presenter.outbox.append(Note(text=text))

    def _ready(self, scene: Scene) -> Script[None]:
        yield from self._presenter.checkpoint(scene)
        while self._presenter.refit_needed:
            yield from self._presenter.fit(self._block.settings, scene)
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
        feedback: float = 0.0,
        start_text: str | None = None,
        paused: bool = False,
    ) -> None:
        request, decision = shown.request, outcome.decision
        self.trials.append(request.trial)
        record = TrialRecord(
            trial=request.trial,
            step=self._block.step,
            block=self._block.index,
            task=request.task,
            cue=request.cue,
            started=shown.started,
            ended=shown.ended if request.task == "calibration" else self._presenter.last_frame_of(feedback),
            gaze_shift=shown.gaze_shift,
            waveform=self._block.settings.display.waveform,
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


def _agreeing(typed: list[int], cues: tuple[int, ...]) -> int:
    """How many selections, from the first, are the cued ones."""
    return next((i for i, (one, other) in enumerate(zip(typed, cues, strict=False)) if one != other), len(typed))

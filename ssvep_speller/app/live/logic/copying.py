"""A block of copy-spelling, as a script for the presenter."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from ssvep_speller.app.live.logic.presenter import PresentedTrial, Script
from ssvep_speller.app.live.logic.tasks import ATTEMPTS, BlockScript, most_trials
from ssvep_speller.config.key_commands import BACKSPACE, character
from ssvep_speller.core.arrays import Floats
from ssvep_speller.stimulus.scene import Scene

TextPrior = Callable[[str], Floats]


@dataclass
class _CopyProgress:
    """
    Attributes:
        typed: (trial, target) of each selection that stands.
        position: Which of the block's cues is next.
        counted, spoiled: Trials that are done with, and spoiled ones since the last of those.
        selected, wrong: The last trial's selection, while it is still to be shown.
    """

    typed: list[tuple[int, int]] = field(default_factory=list)
    position: int = 0
    counted: int = 0
    spoiled: int = 0
    selected: int | None = None
    wrong: bool = False


class CopyScript(BlockScript):
    """A trial's EEG lags its flicker. With `timing.overlap` the next cue is shown while the decision is awaited."""

    def copy(self, prior_after: TextPrior | None) -> Script[None]:
        presenter, cues, timing = self._presenter, self._block.cues, self._timing
        progress = self._progress = _CopyProgress()
        awaited: PresentedTrial | None = None
        while awaited or (progress.position < len(cues) and progress.counted < most_trials(len(cues))):
            place = progress.position + bool(awaited)
            if awaited and not self._may_cue(place, awaited):
                yield from self._settle(awaited, self._view())
                awaited = None
                if not timing.overlap:
                    yield from self._show_selection()
                continue
            if not awaited:
                yield from self._ready(self._view())
            cue, before = self._due(place)
            request = self._request("copy", cue, prior_after(before) if prior_after else None)
            opening = self._opening(awaited, place, cue) if timing.overlap else None
            scene, feedback = self._view(place, cue), timing.feedback * timing.overlap
            awaited = yield from presenter.present(request, scene, timing.gaze_shift, feedback, opening)
        yield from self._show_selection()

    def _may_cue(self, place: int, awaited: PresentedTrial) -> bool:
        """Whether the cue at that place can be shown before the trial before it is decided."""
        presenter, block = self._presenter, self._block
        in_the_way = awaited.broken_off or presenter.interruption or presenter.refit_needed
        return self._timing.overlap and not (block.spec.correction or in_the_way) and place < len(block.cues)

    def _opening(self, awaited: PresentedTrial | None, place: int, cue: int) -> Script[Scene | None]:
        """The start of an overlapping cue. It is given up if the trial before it must be repeated."""
        if awaited:
            yield from self._settle(awaited, self._view(place, cue))
        if self._progress.position != place:
            return None
        return self._marked(self._view(place, cue))

    def _due(self, place: int) -> tuple[int, str]:
        """The key to cue, and the text that it follows."""
        cues, labels = self._block.cues, self._layout.labels
        if not self._block.spec.correction:
            return cues[place], "".join(character(labels[cue]) for cue in cues[:place])
        return labels.index(BACKSPACE) if len(self._progress.typed) > place else cues[place], self._text()

    def _settle(self, shown: PresentedTrial, waiting: Scene) -> Script[None]:
        """Wait for a trial's outcome, take it into the progress, and record it."""
        progress, spec, labels, cue = self._progress, self._block.spec, self._layout.labels, shown.request.cue or 0
        outcome = yield from self._presenter.outcome(shown, waiting)
        selected, undoes = outcome.decision.target if outcome.decision else None, None
        if selected is not None and spec.correction and labels[selected] == BACKSPACE:
            undoes = progress.typed.pop()[0] if progress.typed else None
        elif selected is not None:
            progress.typed.append((shown.request.trial, selected))
        spoiled = progress.spoiled + (not shown.broken_off) if outcome.problem else 0
        done = not outcome.problem or spoiled >= ATTEMPTS
        if done and outcome.problem:
            self._give_up(cue, outcome.problem)
        progress.counted, progress.spoiled = progress.counted + done, 0 if done else spoiled
        targets = [target for _, target in progress.typed]
        progress.position = _agreeing(targets, self._block.cues) if spec.correction else progress.position + done
        progress.selected, progress.wrong = selected if spec.feedback else None, selected != cue
        if self._timing.overlap and not spec.correction:
            ended = shown.ended
        else:
            shows = progress.selected is not None and not self._timing.overlap
            ended = self._presenter.last_frame_of(self._timing.feedback * shows)
        key = None if selected is None else labels[selected]
        self._record(shown, outcome, key=key, typed=self._text(), undoes=undoes, ended=ended)
        yield from self._presenter.saved(shown.request.trial, waiting)

    def _show_selection(self) -> Script[None]:
        if self._progress.selected is not None:
            yield from self._presenter.hold(self._marked(self._view()), self._timing.feedback)

    def _marked(self, scene: Scene) -> Scene:
        """The scene with the last selection, which is shown only once."""
        selected, self._progress.selected = self._progress.selected, None
        return replace(scene, selected=selected, wrong=self._progress.wrong)

    def _text(self) -> str:
        return "".join(character(self._layout.labels[target]) for _, target in self._progress.typed)

    def _view(self, place: int | None = None, cue: int | None = None) -> Scene:
        cues, spec = self._block.cues, self._block.spec
        place = self._progress.position if place is None else place
        prompt = "".join(character(self._layout.labels[cue]) for cue in cues) if spec.text else ""
        typed = self._text() if spec.feedback else ""
        return replace(self._scene, prompt=prompt, position=place, typed=typed, progress=place / len(cues), cue=cue)


def _agreeing(typed: list[int], cues: tuple[int, ...]) -> int:
    """How many selections, from the first, are the cued ones."""
    return next((i for i, (one, other) in enumerate(zip(typed, cues, strict=False)) if one != other), len(typed))

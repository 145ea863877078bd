"""What a session achieved, worked out from its trial records alone."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from pathlib import Path
from statistics import fmean
from typing import Any, TypeVar

from ssvep_speller.config.key_commands import character
from ssvep_speller.config.layout import Layout
from ssvep_speller.config.settings import Settings
from ssvep_speller.core.events import Answer, OperatorNote, Task, TrialRecord
from ssvep_speller.core.itr import bits_per_minute
from ssvep_speller.library.lock_on import LockOn
from ssvep_speller.library.transcript import Passage, Transcript

_Z_95 = 1.959964
_Key = TypeVar("_Key")


@dataclass(frozen=True, kw_only=True)
class Results:
    """The figures of a session, or of some of its trials. A figure without trials behind it is None.

    Attributes:
        records: Every trial, excluded ones too.
        discarded: Trials of blocks that were started again. They count for nothing, not even for time.
        settings: The settings in force in each step.
        step_layouts: Of the steps that did not show `layout`.
    """

    records: tuple[TrialRecord, ...]
    discarded: frozenset[int]
    settings: Mapping[int, Settings]
    layout: Layout
    simulated: bool
    recording: Path
    step_layouts: Mapping[int, Layout] = field(default_factory=dict)
    answers: tuple[Answer, ...] = ()
    notes: tuple[OperatorNote, ...] = ()

    def layout_of(self, record: TrialRecord) -> Layout:
        return self.step_layouts.get(record.step, self.layout)

    def counted(self, task: Task) -> list[TrialRecord]:
        """The trials of a task that were not excluded."""
        return [record for record in self.records if record.task == task and record.excluded is None]

    @cached_property
    def scored(self) -> list[TrialRecord]:
        """The trials behind accuracy and ITR."""
        return [record for record in self.counted("copy") if record.cue is not None]

    @cached_property
    def correct(self) -> int:
        return sum(record.selected == record.cue for record in self.scored)

    @property
    def accuracy(self) -> float | None:
        """No selection counts as wrong."""
        return self.correct / len(self.scored) if self.scored else None

    @property
    def accuracy_interval(self) -> tuple[float, float] | None:
        return wilson_interval(self.correct, len(self.scored)) if self.scored else None

    @property
    def window(self) -> float | None:
        """Mean seconds of EEG per scored trial."""
        return fmean(map(window_of, self.scored)) if self.scored else None

    @property
    def itr(self) -> float | None:
        """Bits per minute as papers give them: a selection takes its window and the gaze shift that was given."""
        return self._rate(
            lambda part: sum(
                window_of(r) + (r.gaze_shift or self.settings[r.step].timing.gaze_shift) for r in part.scored
            )
        )

    @property
    def itr_wall_clock(self) -> float | None:
        """Bits per minute over the time that really passed in the copy trials."""
        return self._rate(lambda part: part.seconds("copy"))

    @property
    def correct_characters_per_minute(self) -> float | None:
        """Cued characters that were typed and not deleted again, over the time that really passed."""
        if not self.scored:
            return None
        undone = {record.undoes for record in self.scored}
        right = [r for r in self.scored if r.selected == r.cue and r.trial not in undone]
        kept = sum(bool(character(self.layout_of(r).labels[r.cue or 0])) for r in right)
        return _per_minute(kept, self.seconds("copy"))

    @property
    def characters_per_minute(self) -> float | None:
        """Of what free spelling added and did not delete, where only the participant knows what is correct."""
        if not self.counted("spell"):
            return None
        characters = sum(passage.characters for block in self._passages(("spell",)).values() for passage in block)
        return _per_minute(characters, self.spelling_seconds)

    @property
    def spelling_seconds(self) -> float:
        """Time of free spelling, without the participant's pauses and the looking away that led to one."""
        seconds = away = 0.0
        for record in self._standing(("spell",)):
            away = 0.0 if record.paused else away + record.ended - record.started
            if record.selected is not None:
                seconds, away = seconds + away, 0.0
        return seconds + away

    @property
    def free_selections(self) -> list[TrialRecord]:
        """Trials of free spelling that selected a key. Looking away there is no mistake."""
        return [record for record in self.counted("spell") if record.selected is not None]

    @property
    def typed(self) -> str:
        """All the text, with a line for each step that typed and for each text that was cleared or sent."""
        steps: dict[int, str] = {}
        for (step, _), passages in self._passages(("copy", "spell")).items():
            steps[step] = steps.get(step, "") + "\n".join(passage.text for passage in passages if passage.text)
        return "\n".join(steps.values())

    @property
    def on_screen(self) -> str:
        """The text as the last trial left it."""
        blocks = list(self._passages(("copy", "spell")).values())
        return blocks[-1][-1].text if blocks else ""

    @property
    def lock_on(self) -> LockOn:
        return reduce(LockOn.after, self.records, LockOn())

    @property
    def dropped_frames(self) -> int:
        return sum(record.dropped_frames for record in self.records)

    @property
    def excluded(self) -> list[TrialRecord]:
        return [record for record in self.records if record.excluded is not None]

    def seconds(self, task: Task) -> float:
        """Time from cue to end of a task's trials. An excluded trial took time too."""
        return float(sum(record.ended - record.started for record in self._standing((task,))))

    def steps(self) -> dict[int, "Results"]:
        """The results of each step that has trials."""
        return self.split(lambda record: record.step)

    def conditions(self) -> dict[str, "Results"]:
        """The results of each of the protocol's conditions that has trials, in the order that they were run."""
        return {name: part for name, part in self.split(lambda record: record.condition).items() if name}

    def keyboards(self) -> list["Results"]:
        """The results on each layout that has scored trials."""
        return [part for part in self.split(self.layout_of).values() if part.scored]

    def split(self, key: Callable[[TrialRecord], _Key]) -> dict[_Key, "Results"]:
        """The results of the trials that share each key. Where they share a layout too, it is the part's `layout`."""
        parts: dict[_Key, list[TrialRecord]] = {}
        for record in self.records:
            parts.setdefault(key(record), []).append(record)
        return {name: self._of(records) for name, records in parts.items()}

    @property
    def free_gaze_shift(self) -> float | None:
        """The mean seconds that were given to find a key in free spelling."""
        given = [r.gaze_shift or self.settings[r.step].timing.gaze_shift for r in self.counted("spell")]
        return sum(given) / len(given) if given else None

    def to_json(self) -> dict[str, Any]:
        """The result of a live command."""
        steps = [
            {"step": step, "task": r.records[0].task, "condition": r.records[0].condition, **r._figures()}
            for step, r in self.steps().items()
        ]
        return {
            "targets": len(self.layout),
            **self._figures(),
            "simulated": self.simulated,
            "steps": steps,
            "conditions": [{"condition": name, **part._figures()} for name, part in self.conditions().items()],
            **self.annotations(),
            "session": str(self.recording.parent),
            "recording": str(self.recording),
        }

    def annotations(self) -> dict[str, list[dict[str, Any]]]:
        """The participant's ratings and the operator's notes, as JSON."""
        kinds: dict[str, Sequence[Answer | OperatorNote]] = {"answers": self.answers, "notes": self.notes}
        return {name: [event.model_dump(exclude={"event"}) for event in events] for name, events in kinds.items()}

    def summary(self) -> str:
        """A few lines for the terminal."""
        lines = ["These results come from simulated EEG."] if self.simulated else []
        if trials := self.counted("calibration"):
            seconds = self.seconds("calibration")
            lines.append(f"Calibration    {len(trials)} trials" + (f" in {seconds:.0f} s" if seconds else ""))
        if (interval := self.accuracy_interval) is not None:
            lines += [
                f"Accuracy       {self.correct / len(self.scored):.1%} ({self.correct} of {len(self.scored)}; "
                f"95% interval {interval[0]:.0%} to {interval[1]:.0%})",
                f"ITR            {self.itr:.1f} bit/min by window and gaze shift, "
                f"{self.itr_wall_clock:.1f} by the clock",
                f"Speed          {self.correct_characters_per_minute:.1f} correct characters/min, "
                f"mean window {self.window:.2f} s",
            ]
        lines += [
            f"Condition      {name}: {part.accuracy:.1%} ({part.correct} of {len(part.scored)}), {part.itr:.1f} bit/min"
            for name, part in self.conditions().items()
            if part.scored
        ]
        if self.counted("spell"):
            lines.append(
                f"Free spelling  {len(self.free_selections)} selections, "
                f"{self.characters_per_minute:.1f} characters/min, gaze shift {self.free_gaze_shift:.2f} s"
            )
        lines += [f"Typed          {text}" for text in self.typed.splitlines()]
        if frames := sum(record.frames for record in self.records):
            lines.append(f"Frames         {self.dropped_frames} dropped, {frames} shown")
        if self.excluded:
            lines.append(f"Excluded       {len(self.excluded)} of {len(self.records)} trials; the report says why")
        if not self.records:
            lines.append("No trial was completed.")
        return "\n".join(lines)

    def _figures(self) -> dict[str, Any]:
        return {
            "selections": len(self.scored) + len(self.free_selections),
            "accuracy": self.accuracy,
            "accuracy_interval": self.accuracy_interval and list(self.accuracy_interval),
            "itr": self.itr,
            "itr_wall_clock": self.itr_wall_clock,
            "correct_characters_per_minute": self.correct_characters_per_minute,
            "window": self.window,
            "typed": self.typed,
            "flicker_seconds": float(sum(r.flicker_seconds for r in self._standing(("copy", "spell")))),
            "calibration_trials": len(self.counted("calibration")),
            "calibration_seconds": self.seconds("calibration"),
            "excluded_trials": len(self.excluded),
            "dropped_frames": self.dropped_frames,
        }

    def _of(self, records: Sequence[TrialRecord]) -> "Results":
        part = replace(self, records=tuple(records))
        if self.step_layouts and len(layouts := set(map(self.layout_of, records))) == 1:
            return replace(part, layout=layouts.pop(), step_layouts={})
        return part

    def _rate(self, seconds_of: Callable[["Results"], float]) -> float | None:
        """Keyboards of different sizes each have their own rate, and count by their time."""
        if self.accuracy is None:
            return None
        sizes = self.split(lambda record: record.targets or len(self.layout_of(record)))
        timed = [(targets, part, seconds_of(part)) for targets, part in sizes.items() if part.scored]
        rates = [bits_per_minute(n, part.accuracy or 0, seconds / len(part.scored)) for n, part, seconds in timed]
        return fmean(rates, [max(seconds, 1e-9) for _, _, seconds in timed]) if len(rates) > 1 else rates[0]

    def _standing(self, tasks: Sequence[Task]) -> Iterable[TrialRecord]:
        return (record for record in self.records if record.task in tasks and record.trial not in self.discarded)

    def _passages(self, tasks: Sequence[Task]) -> dict[tuple[int, int], list[Passage]]:
        """By step and block."""
        blocks: defaultdict[tuple[int, int], Transcript] = defaultdict(Transcript)
        for record in self._standing(tasks):
            blocks[record.step, record.block].add(record)
        return {place: transcript.passages for place, transcript in blocks.items()}


def window_of(record: TrialRecord) -> float:
    """Seconds of EEG that a trial took, also where it ended without a decision."""
    return record.flicker_seconds if record.window is None else record.window


def wilson_interval(successes: int, trials: int) -> tuple[float, float]:
    """The 95 % score interval of a proportion, which stays honest near 0 and 1 and with few trials."""
    centre = successes + _Z_95**2 / 2
    spread = _Z_95 * math.sqrt(successes * (trials - successes) / trials + _Z_95**2 / 4)
    total = trials + _Z_95**2
    return (
        (centre - spread) / total if successes > 0 else 0.0,
        (centre + spread) / total if successes < trials else 1.0,
    )


def _per_minute(count: int, seconds: float) -> float:
    return 60 * count / seconds if seconds > 0 else 0.0

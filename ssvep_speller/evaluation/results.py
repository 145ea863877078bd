"""Scores per recording, and their means over people."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import fmean, stdev

from ssvep_speller.core.itr import bits_per_minute
from ssvep_speller.evaluation.design import Condition, Design
from ssvep_speller.evaluation.statistics import ByPerson, Comparison, compare, estimate

_FACTORS = ("method", "window", "blocks")
_MISSING = {
    "blocks": "recording",
    "people": "recording with those of another participant beside it",
    "sessions": "recording with another of the same participant beside it",
}


@dataclass(frozen=True)
class Score:
    """One condition on one recording, summed over folds. With no trials it was refused, and `notes` say why.

    Attributes:
        correct: A trial that selects nothing is not correct.
        seconds: The sum of the windows.
    """

    condition: Condition
    participant: str
    recording: str
    targets: int
    trials: int = 0
    correct: int = 0
    seconds: float = 0.0
    notes: tuple[str, ...] = ()

    @property
    def accuracy(self) -> float:
        return self.correct / self.trials

    @property
    def window(self) -> float:
        return self.seconds / self.trials

    def itr(self, gaze_shift: float) -> float:
        return bits_per_minute(self.targets, self.accuracy, self.window + gaze_shift)


@dataclass(frozen=True)
class Mean:
    """A mean over people, and if there are at least two, its standard error and 95 % interval."""

    value: float
    error: float | None
    interval: tuple[float, float] | None = None


@dataclass(frozen=True)
class Row:
    """One condition over all people. The means are None where nothing could be scored."""

    condition: Condition
    people: int
    trials: int
    accuracy: Mean | None
    itr: Mean | None
    window: Mean | None
    notes: tuple[str, ...]


@dataclass(frozen=True)
class EvaluationResults:
    rows: tuple[Row, ...]
    scores: tuple[Score, ...]
    gaze_shift: float
    simulated: bool

    @cached_property
    def comparison(self) -> Comparison:
        """Of the methods, windows and numbers of blocks. If all vary, each number of blocks is tested apart."""
        conditions = [row.condition for row in self.rows if row.people]
        levels = {
            c: (c.title, c.window if c.window == "dynamic" else f"{c.window:g} s", _blocks(c)) for c in conditions
        }
        varied = [k for k, column in enumerate(zip(*levels.values(), strict=True)) if len(set(column)) > 1]
        families = defaultdict(list)
        for condition in conditions:
            families[_blocks(condition) if len(varied) == len(_FACTORS) else ""].append(condition)
        measures: dict[str, Callable[[Score], float]] = {
            "accuracy": lambda s: s.accuracy,
            "itr": lambda s: s.itr(self.gaze_shift),
        }
        found = Comparison()
        for name, measure in measures.items():
            for family, members in families.items():
                cells = {
                    tuple(levels[member][k] for k in varied): _by_person(
                        [s for s in self.scores if s.condition == member], measure
                    )
                    for member in members
                }
                tests = compare(name, cells, [_FACTORS[k] for k in varied])
                effects = (replace(one, effect=f"{one.effect} with {family}") if family else one for one in tests.anova)
                found += replace(tests, anova=tuple(effects))
        return found

    def to_json(self) -> dict[str, object]:
        rows = [
            {
                "method": row.condition.method,
                "variant": row.condition.variant,
                "window": row.condition.window,
                "blocks": row.condition.blocks,
                "people": row.people,
                "trials": row.trials,
                "accuracy": row.accuracy and row.accuracy.value,
                "accuracy_interval": row.accuracy and row.accuracy.interval,
                "itr": row.itr and row.itr.value,
                "itr_interval": row.itr and row.itr.interval,
                "mean_window": row.window and row.window.value,
                "published_accuracy": row.condition.published.accuracy,
                "published_itr": row.condition.published.itr,
                "notes": row.notes,
            }
            for row in self.rows
        ]
        return {"results": rows, "simulated": self.simulated, "statistics": self.comparison.to_json()}


def summarise(design: Design, scores: Sequence[Score], simulated: bool) -> EvaluationResults:
    """Every person counts once, however many recordings and trials are theirs."""
    gaze_shift = design.settings.timing.gaze_shift
    rows, kept = [], []
    for condition in design.conditions:
        own = [score for score in scores if score.condition == condition]
        scored = [score for score in own if score.trials]
        notes = [note for score in own for note in score.notes] if own else [_nothing_fits(condition)]
        rows.append(
            Row(
                condition,
                people=len({score.participant for score in scored}),
                trials=sum(score.trials for score in scored),
                accuracy=_mean(scored, lambda score: score.accuracy),
                itr=_mean(scored, lambda score: score.itr(gaze_shift)),
                window=_mean(scored, lambda score: score.window),
                notes=tuple(dict.fromkeys(notes)),
            )
        )
        kept += scored
    return EvaluationResults(tuple(rows), tuple(kept), gaze_shift, simulated)


def _nothing_fits(condition: Condition) -> str:
    kinds = " and ".join(dict.fromkeys(filter(None, (condition.electrode, condition.source_electrode))))
    remedy = f"Add recordings marked as {kinds}." if kinds else "Add some, or leave out blocks."
    return f"There is no suitable {_MISSING[condition.leave_out]}. {remedy}"


def _blocks(condition: Condition) -> str:
    return f"{condition.blocks} block{'s' * (condition.blocks != 1)}"


def _by_person(scores: Sequence[Score], measure: Callable[[Score], float]) -> ByPerson:
    by_person = defaultdict(list)
    for score in scores:
        by_person[score.participant].append(measure(score))
    return {person: fmean(own) for person, own in by_person.items()}


def _mean(scores: Sequence[Score], measure: Callable[[Score], float]) -> Mean | None:
    if not (values := list(_by_person(scores, measure).values())):
        return None
    found = estimate(values)
    if found.low is None or found.high is None:
        return Mean(fmean(values), None)
    return Mean(fmean(values), stdev(values) / math.sqrt(len(values)), (found.low, found.high))

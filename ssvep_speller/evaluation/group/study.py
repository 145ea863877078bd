"""A group's figures for each person and condition, and the tests between the conditions."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from statistics import fmean

from ssvep_speller.config.own_method import OwnMethod
from ssvep_speller.core.errors import InputError, SpellerError
from ssvep_speller.evaluation.design import Condition, Design
from ssvep_speller.evaluation.group.conditions import condition_names
from ssvep_speller.evaluation.group.sessions import GroupSession, choose_sessions
from ssvep_speller.evaluation.jobs import evaluate
from ssvep_speller.evaluation.recordings import channel_chooser, recording_of
from ssvep_speller.evaluation.statistics import ByPerson, Comparison, Estimate, Levels, compare, estimate
from ssvep_speller.library.folder import Library
from ssvep_speller.library.results import Results

COPY_MEASURES = ("accuracy", "itr", "itr_wall_clock", "correct_characters_per_minute", "window")
MEASURES = (*COPY_MEASURES, "characters_per_minute")
RATING = "rating_"


@dataclass
class PersonInCondition:
    """
    Attributes:
        parts: The trials, from each session that has any.
        figures: By measure, each part's value with the number of trials behind it. A rating counts once.
        position: In which place the person got this condition, from 1.
    """

    person: str
    condition: str
    position: int
    parts: list[tuple[GroupSession, Results]] = field(default_factory=list)
    figures: defaultdict[str, list[tuple[float, int]]] = field(default_factory=lambda: defaultdict(list))

    def figure(self, measure: str) -> float | None:
        values = self.figures.get(measure)
        return fmean([value for value, _ in values], [weight for _, weight in values]) if values else None

    @property
    def trials(self) -> int:
        return sum(weight for _, weight in self.figures.get("accuracy", ()))

    @property
    def excluded(self) -> int:
        return sum(len(results.excluded) for _, results in self.parts)


@dataclass(frozen=True, eq=False)
class Study:
    """
    Attributes:
        names: The condition that each step of each session counts for.
        notes: What was left out, is missing, or is mixed.
    """

    people: list[str]
    names: dict[GroupSession, dict[int, str]]
    entries: dict[tuple[str, str], PersonInCondition]
    notes: list[str]

    @property
    def sessions(self) -> list[GroupSession]:
        return list(self.names)

    @cached_property
    def conditions(self) -> list[str]:
        """In the order in which the protocol has them, or else in that of the alphabet."""
        lists = ((one.session.info.protocol or {}).get("conditions") for one in self.names)
        written = [name for names in lists if isinstance(names, list) for name in names]
        found = sorted({entry.condition for entry in self.entries.values() if entry.figures})
        return sorted(found, key=lambda name: written.index(name) if name in written else len(written))

    @cached_property
    def measures(self) -> list[str]:
        """Those that anyone has, and then the ratings."""
        found = {measure for entry in self.entries.values() for measure in entry.figures}
        return [measure for measure in MEASURES if measure in found] + sorted(found.difference(MEASURES))

    @property
    def origins(self) -> list[str]:
        return sorted({one.session.origin for one in self.names})

    def values(self, measure: str, condition: str) -> ByPerson:
        entries = (self.entries.get((person, condition)) for person in self.people)
        return {e.person: value for e in entries if e and (value := e.figure(measure)) is not None}

    def means(self, measure: str) -> dict[str, Estimate]:
        by_condition = {condition: self.values(measure, condition) for condition in self.conditions}
        return {condition: estimate(values.values()) for condition, values in by_condition.items() if values}

    @cached_property
    def comparison(self) -> Comparison:
        found = Comparison()
        for measure in self.measures:
            conditions = list(self.means(measure))
            factors, levels = _factors(conditions)
            cells = {own: self.values(measure, name) for own, name in zip(levels, conditions, strict=True)}
            # Fixed windows are the experimenter's choice, and no result.
            if measure != "window" or any(
                len({round(value, 6) for value in values.values()}) > 1 for values in cells.values()
            ):
                found += compare(measure, cells, factors)
        return found


def load_study(
    library: Library,
    names: Sequence[str],
    protocols: Sequence[str],
    say: Callable[[str], None],
    methods: Sequence[OwnMethod] = (),
) -> Study:
    """Of these participants and sessions. `say` is told of slow work, which may need the operator's own `methods`."""
    notes: list[str] = []
    people, sessions = choose_sessions(library, names, protocols, notes.append)
    study = Study(people, condition_names(sessions), {}, notes)
    for one, steps in study.names.items():
        _add_session(study, one, steps)
        if not any(step.get("task") in ("copy", "spell") for step in one.session.steps):
            say(f"Cross-validating the calibration of {one.person} ...")
            for condition in dict.fromkeys(steps.values()):
                _score_offline(study, one, condition, methods)
    if not study.conditions:
        raise InputError(" ".join(["These sessions have no selections to report.", *notes]))
    notes[:] = dict.fromkeys([*_missing(study), *notes])
    return study


def _add_session(study: Study, one: GroupSession, steps: dict[int, str]) -> None:
    order = list(dict.fromkeys(steps.values()))
    for position, name in enumerate(order, 1):
        study.entries.setdefault((one.person, name), PersonInCondition(one.person, name, position))
    for condition, part in one.results.split(lambda record: steps.get(record.step)).items():
        if condition is None:
            if part.scored or part.counted("spell"):
                study.notes.append(f"Steps of {one.protocol} outside its conditions, such as practice, are left out.")
            continue
        entry = study.entries[one.person, condition]
        entry.parts.append((one, part))
        for measure in MEASURES:
            if (value := getattr(part, measure)) is not None:
                trials = part.scored if measure in COPY_MEASURES else part.counted("spell")
                entry.figures[measure].append((value, len(trials)))
    for answer in one.results.answers:
        if answer.step not in steps:
            study.notes.append(f"The rating {answer.question} is of no condition, and only in the answers' table.")
        elif answer.value is not None:
            study.entries[one.person, steps[answer.step]].figures[RATING + answer.question].append((answer.value, 1))


def _score_offline(study: Study, one: GroupSession, condition: str, methods: Sequence[OwnMethod]) -> None:
    """A protocol that only calibrates selects nothing. Each block of a condition is decoded by a fit on its others."""
    records = [
        record for record in one.results.counted("calibration") if study.names[one].get(record.step) == condition
    ]
    steps, blocks = sorted({record.step for record in records}), len({(r.step, r.block) for r in records})
    try:
        if blocks < 2:
            raise InputError("It takes two blocks or more.")
        settings = one.session.step_settings(steps[0])
        settings = settings.model_copy(update={"decoding": settings.decoding.knowing(methods)})
        choose = channel_chooser(settings.headset.channels, one.session.info.channels)
        design = Design((Condition(settings.decoding.method, settings.decoding.window, blocks - 1),), settings)
        scored = evaluate([recording_of(one.session, steps, choose)], design)
        if not scored.scores:
            raise InputError(scored.rows[0].notes[-1])
    except SpellerError as error:
        study.notes.append(f"The calibration {one.session.id} of {one.person} in {condition} cannot be scored. {error}")
        return
    figures = study.entries[one.person, condition].figures
    for score in scored.scores:
        for measure, value in {
            "accuracy": score.accuracy,
            "itr": score.itr(scored.gaze_shift),
            "window": score.window,
        }.items():
            figures[measure].append((value, score.trials))
    study.notes.append(
        f"{condition} only calibrates, so it is scored offline: {settings.decoding.method} decodes each block, "
        "fitted on the others. It has no figures by the clock."
    )


def _missing(study: Study) -> Iterator[str]:
    for condition in sorted({entry.condition for entry in study.entries.values()}):
        entries = {person: study.entries.get((person, condition)) for person in study.people}
        if absent := [person for person, entry in entries.items() if entry is None or not entry.figures]:
            yield f"Missing the condition {condition}: {', '.join(absent)}. Tests that need it go without them."
        for measure in (measure for measure in study.measures if measure.startswith(RATING) or measure == "accuracy"):
            values = study.values(measure, condition)
            if values and (without := [p for p in study.people if p not in values and p not in absent]):
                yield f"No {measure.replace('_', ' of ', 1)} in {condition}: {', '.join(without)}."


def _factors(conditions: Sequence[str]) -> tuple[list[str], list[Levels]]:
    """Names such as `dim/slow` are levels of two factors, if every combination is there."""
    levels = [tuple(name.split("/")) for name in conditions]
    if {len(own) for own in levels} == {2}:
        kinds = [sorted(set(column)) for column in zip(*levels, strict=True)]
        if len(kinds[0]) * len(kinds[1]) == len(conditions):
            return [f"({', '.join(kind)})" for kind in kinds], levels
    return ["condition"], [(name,) for name in conditions]

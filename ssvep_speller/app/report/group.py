"""The charts and words of a group's page."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ssvep_speller.app.report import selections
from ssvep_speller.app.report.charts import Axis, Bar, Chart, Series
from ssvep_speller.app.report.spectrum import spectra_of
from ssvep_speller.core.arrays import Floats
from ssvep_speller.evaluation.group.study import RATING, Study
from ssvep_speller.formats.exporters.table import Cell, trial_rows

# Each measure's title, unit, scale and decimals.
_SHOWN = {
    "accuracy": ("Accuracy", "%", 100, 1),
    "itr": ("ITR by window and gaze shift", "bit/min", 1, 1),
    "itr_wall_clock": ("ITR by the clock", "bit/min", 1, 1),
    "correct_characters_per_minute": ("Correct characters", "per minute", 1, 1),
    "window": ("Window", "s", 1, 2),
    "characters_per_minute": ("Free spelling", "characters/min", 1, 1),
}
_COLOURS = ("first", "second", "third", "fourth", "fifth", "sixth")
_TICK_CHARACTERS = 66


@dataclass(frozen=True)
class ShownMeasure:
    """How a measure's values are written."""

    title: str
    unit: str
    scale: float
    decimals: int

    @classmethod
    def of(cls, measure: str) -> "ShownMeasure":
        return cls(*_SHOWN.get(measure, (f"Rating of {measure.removeprefix(RATING)}", "points", 1, 1)))

    def text(self, value: float | None) -> str:
        return "\N{EN DASH}" if value is None else f"{self.scale * value:.{self.decimals}f}"

    def interval(self, low: float | None, high: float | None) -> str:
        return "\N{EN DASH}" if low is None else f"{self.text(low)} to {self.text(high)}"


@dataclass
class GroupSamples:
    """What needs the recordings, which are read one at a time.

    Attributes:
        responses: By condition and person, the multiples of the flicker frequency and the decibels at them.
    """

    trials: list[dict[str, Cell]] = field(default_factory=list)
    responses: dict[str, dict[str, tuple[Floats, Floats]]] = field(default_factory=dict)

    def response_chart(self) -> Chart | None:
        series, legend = [], []
        for number, (condition, people) in enumerate((name, own) for name, own in self.responses.items() if own):
            multiples = min((multiples for multiples, _ in people.values()), key=len)
            mean = np.mean([decibels[: len(multiples)] for _, decibels in people.values()], axis=0)
            series.append(Series(list(zip(multiples, mean, strict=True)), _COLOURS[number % len(_COLOURS)]))
            legend.append((series[-1].kind, condition))
        if not (decibels := [y for one in series for _, y in one.points]):
            return None
        return Chart(
            "Response at multiples of the flicker frequency",
            Axis("Frequency / flicker frequency", 0.5, 4.5, tuple((k, str(k)) for k in range(1, 5))),
            Axis.over("dB above the mean trial", min(decibels), max(decibels)),
            series=series,
            legend=legend,
        )


def read_samples(study: Study) -> GroupSamples:
    samples = GroupSamples(responses={condition: {} for condition in study.conditions})
    for one, steps in study.names.items():
        if (recording := one.session.recording()) is None:
            continue
        rows = trial_rows(one.session, one.results, recording.info.sampling_rate)
        samples.trials += [
            row | {"condition": steps.get(r.step)} for row, r in zip(rows, one.results.records, strict=True)
        ]
        for condition in set(steps.values()):
            records = tuple(record for record in one.results.records if steps.get(record.step) == condition)
            if (spectra := spectra_of(one.session, recording, records)) and (response := spectra.response()):
                samples.responses.setdefault(condition, {})[one.person] = response[:2]
    return samples


def measure_chart(study: Study, measure: str) -> Chart:
    """A line for each person, over the mean and its interval."""
    shown, means = ShownMeasure.of(measure), study.means(measure)
    values = [study.values(measure, condition) for condition in means]
    people = [
        Series([(x, shown.scale * own[person]) for x, own in enumerate(values) if person in own], "neutral", dots=True)
        for person in study.people
    ]
    top = 100 if measure == "accuracy" else 1.1 * max(y for series in people for _, y in series.points)
    up, bars = Axis.over(shown.unit, 0, top), []
    thickness = up.high / 150
    for x, mean in enumerate(means.values()):
        if mean.low is not None and mean.high is not None:
            bars.append(
                Bar(x - 0.2, x + 0.2, max(shown.scale * mean.low, 0), min(shown.scale * mean.high, up.high), "band")
            )
        bars.append(
            Bar(x - 0.2, x + 0.2, shown.scale * mean.mean - thickness, shown.scale * mean.mean + thickness, "first")
        )
    room = max(_TICK_CHARACTERS // len(means), 3)
    ticks = tuple((x, name if len(name) <= room else f"…{name[1 - room :]}") for x, name in enumerate(means))
    legend = [("neutral", "each person"), ("first", "mean"), ("band", "95% interval")]
    return Chart(shown.title, Axis("", -0.5, len(means) - 0.5, ticks), up, people, bars, legend)


def confusion_rows(study: Study) -> Iterator[dict[str, Cell]]:
    for entry in study.entries.values():
        for one, results in entry.parts:
            for confusion in selections.confusions(results):
                cued, selected = confusion.cued, confusion.selected
                yield {
                    "participant": entry.person,
                    "origin": one.session.origin,
                    "condition": entry.condition,
                    "cue_key": cued.label,
                    "cue_frequency": cued.frequency,
                    "selected_key": selected.label if selected else None,
                    "selected_frequency": selected.frequency if selected else None,
                    "count": confusion.count,
                }


def commonest_confusions(study: Study, condition: str) -> list[tuple[selections.Confusion, int]]:
    """Each kind of mistake over the whole group, with the number of people who made it."""
    times, people = Counter[selections.Confusion](), Counter[selections.Confusion]()
    for entry in (entry for entry in study.entries.values() if entry.condition == condition):
        own = [confusion for _, results in entry.parts for confusion in selections.confusions(results)]
        for confusion in own:
            times[selections.Confusion(confusion.cued, confusion.selected, 0)] += confusion.count
        people.update({selections.Confusion(confusion.cued, confusion.selected, 0) for confusion in own})
    return [
        (selections.Confusion(kind.cued, kind.selected, count), people[kind]) for kind, count in times.most_common()
    ]


def excluded_rows(study: Study) -> Iterator[tuple[str, str, str, str, str]]:
    """Person, session, condition, reason and trial numbers."""
    for one, steps in study.names.items():
        for step, part in one.results.steps().items():
            for reason, trials in selections.exclusions(part).items():
                yield one.person, one.session.id, steps.get(step, ""), reason, trials


def p_text(p: float) -> str:
    return "< 0.001" if p < 0.001 else f"{p:.3f}"

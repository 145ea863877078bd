"""The papers' tests on one figure per person and condition. SciPy gives the t-tests, and Pingouin the ANOVA."""

import math
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np
from scipy import stats

# Two people give a p value too, but from a single degree of freedom.
FEWEST_PEOPLE = 3
# With fewer, no test that does without the normal distribution could reach p < 0.05.
_ENOUGH_PEOPLE = 6
_NO_SPREAD = 1e-9

# One level of each factor, such as a method and a window.
Levels = tuple[str, ...]
ByPerson = Mapping[str, float]


@dataclass(frozen=True)
class Estimate:
    """A mean over people and, from two on, its 95 % interval by Student's t."""

    people: int
    mean: float
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class PairedTest:
    """`first` less `second`, in the people who have both. The interval is not corrected.

    Attributes:
        p_bonferroni: p times the number of pairs of this measure.
        cohens_dz: The mean difference over the standard deviation of the differences.
    """

    measure: str
    first: str
    second: str
    people: int
    difference: float
    low: float
    high: float
    t: float
    df: int
    p: float
    p_bonferroni: float
    cohens_dz: float


@dataclass(frozen=True)
class AnovaEffect:
    """One effect of a repeated-measures ANOVA, in the people who have every condition.

    Attributes:
        df1, df2: Uncorrected. `p_gg` is from these times Greenhouse and Geisser's `epsilon`.
    """

    measure: str
    effect: str
    people: int
    f: float
    df1: int
    df2: int
    p: float
    epsilon: float
    p_gg: float
    partial_eta_squared: float


@dataclass(frozen=True)
class Comparison:
    """`notes` say what could not be tested, and why."""

    anova: tuple[AnovaEffect, ...] = ()
    pairs: tuple[PairedTest, ...] = ()
    notes: tuple[str, ...] = ()

    def __add__(self, other: "Comparison") -> "Comparison":
        notes = tuple(dict.fromkeys(self.notes + other.notes))
        return Comparison(self.anova + other.anova, self.pairs + other.pairs, notes)

    def to_json(self) -> dict[str, list[Any]]:
        return {"anova": list(map(asdict, self.anova)), "pairs": list(map(asdict, self.pairs)), "notes": [*self.notes]}


def estimate(values: Iterable[float]) -> Estimate:
    sample = np.array(list(values))
    mean = float(sample.mean())
    if len(sample) < 2:
        return Estimate(len(sample), mean)
    half = float(stats.t.ppf(0.975, len(sample) - 1) * sample.std(ddof=1) / math.sqrt(len(sample)))
    return Estimate(len(sample), mean, mean - half, mean + half)


def compare(measure: str, cells: Mapping[Levels, ByPerson], factors: Sequence[str]) -> Comparison:
    """Every pair of conditions that differ in one factor, and an ANOVA where there are over two conditions.

    Args:
        cells: For each condition, the figure of each person who has it.
        factors: What the levels are levels of. Those that do not vary are ignored, and two at most may.
    """
    cells = {levels: people for levels, people in cells.items() if people}
    if len(cells) < 2:
        return Comparison()
    if (people := len(set().union(*cells.values()))) < FEWEST_PEOPLE:
        return Comparison(notes=(f"The group is too small for a test: it takes {FEWEST_PEOPLE} people, not {people}.",))
    found = _pairs(measure, cells) + (_anova(measure, cells, factors) if len(cells) > 2 else Comparison())
    if any(test.people < _ENOUGH_PEOPLE for test in found.pairs):
        few = f"With under {_ENOUGH_PEOPLE} people the tests find only very large effects, and must assume normal data."
        found += Comparison(notes=(few,))
    return found


def _pairs(measure: str, cells: Mapping[Levels, ByPerson]) -> Comparison:
    tests, notes = [], []
    for one, other in combinations(cells, 2):
        if sum(a != b for a, b in zip(one, other, strict=True)) != 1:
            continue
        names = "/".join(one), "/".join(other)
        differences = np.array([value - cells[other][who] for who, value in cells[one].items() if who in cells[other]])
        if len(differences) < FEWEST_PEOPLE:
            notes.append(f"Too few people have both {' and '.join(names)} for a test: {len(differences)}.")
        elif np.ptp(differences) < _NO_SPREAD:
            notes.append(f"No test of {measure} between {' and '.join(names)}: everyone has the same difference.")
        else:
            result, count = stats.ttest_1samp(differences, 0), len(differences)
            t, p, (low, high) = float(result.statistic), float(result.pvalue), map(float, result.confidence_interval())
            mean = float(differences.mean())
            tests.append(PairedTest(measure, *names, count, mean, low, high, t, count - 1, p, p, t / math.sqrt(count)))
    # A pair that turned out untestable was still one of those planned.
    corrected = tuple(replace(test, p_bonferroni=min(1.0, test.p * (len(tests) + len(notes)))) for test in tests)
    return Comparison(pairs=corrected, notes=tuple(notes))


def _anova(measure: str, cells: Mapping[Levels, ByPerson], factors: Sequence[str]) -> Comparison:
    levels = [{cell[place] for cell in cells} for place in range(len(factors))]
    varied = {f"factor{place}": factors[place] for place, own in enumerate(levels) if len(own) > 1}
    if math.prod(map(len, levels)) != len(cells):
        return Comparison(notes=(f"No ANOVA: not every combination of {' and '.join(varied.values())} has results.",))
    complete = sorted(set.intersection(*map(set, cells.values())))
    if len(complete) < FEWEST_PEOPLE:
        return Comparison(notes=(f"Too few people have every condition for an ANOVA: {len(complete)}.",))
    rows = [
        {"person": who, "value": people[who], **{f"factor{place}": level for place, level in enumerate(cell)}}
        for cell, people in cells.items()
        for who in complete
    ]
    effects, notes = [], []
    for row in _repeated_measures(rows, list(varied)):
        effect = " x ".join(varied[column] for column in row["Source"].split(" * "))
        # Pingouin leaves out the correction where there are two levels, and so nothing to correct.
        figures = [row.get(key, math.nan) for key in ("F", "p_unc", "eps", "np2")]
        f, p, epsilon, size = map(float, figures)
        if not np.isfinite(figures).all() or not -_NO_SPREAD < f < 1 / _NO_SPREAD:
            notes.append(f"No ANOVA of {measure} for {effect}: everyone has the same differences.")
            continue
        degrees, corrected = (int(row["ddof1"]), int(row["ddof2"])), float(row.get("p_GG_corr", p))
        effects.append(AnovaEffect(measure, effect, len(complete), f, *degrees, p, epsilon, corrected, size))
    return Comparison(tuple(effects), notes=tuple(notes))


def _repeated_measures(rows: Sequence[Mapping[str, object]], within: list[str]) -> list[dict[str, Any]]:
    # These take seconds to load, and two conditions need neither.
    import pandas
    import pingouin

    # It warns of dividing by a variance of 0, which the caller reports, and in Mauchly's test, which is not used.
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        warnings.filterwarnings("ignore", "The inplace keyword")  # pandas says this to Pingouin.
        table = pingouin.rm_anova(
            pandas.DataFrame(rows), dv="value", within=within, subject="person", correction=True, effsize="np2"
        )
    effects: list[dict[str, Any]] = table.to_dict("records")
    return effects

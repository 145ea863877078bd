"""Tests between conditions, on the terminal."""

from collections.abc import Iterator

from ssvep_speller.app.report.group import ShownMeasure, p_text
from ssvep_speller.evaluation.statistics import Comparison

_MOST_PAIRS = 12
_MOST_NOTES = 4


def comparison_lines(comparison: Comparison, measures: tuple[str, ...] = ("accuracy", "itr")) -> Iterator[str]:
    """Of these measures. The tables and `--json` have all."""
    for effect in (effect for effect in comparison.anova if effect.measure in measures):
        yield (
            f"{_name(effect.measure)}, {effect.effect}: F({effect.df1}, {effect.df2}) = {effect.f:.2f}, "
            f"{_p(effect.p_gg)} (Greenhouse-Geisser), partial eta squared {effect.partial_eta_squared:.2f}"
        )
    pairs = [test for test in comparison.pairs if test.measure in measures]
    for test in pairs if len(pairs) <= _MOST_PAIRS else ():
        shown = ShownMeasure.of(test.measure)
        unit = "points" if shown.unit == "%" else shown.unit
        yield (
            f"{_name(test.measure)}, {test.first} - {test.second}: {shown.text(test.difference)} {unit}, "
            f"t({test.df}) = {test.t:.2f}, {_p(test.p_bonferroni)} (Bonferroni), dz {test.cohens_dz:.2f}"
        )
    yield from comparison.notes[-_MOST_NOTES:]
    if len(pairs) > _MOST_PAIRS or len(comparison.notes) > _MOST_NOTES:
        yield f"--json has all {len(pairs)} paired t-tests, and every note on them."


def _name(measure: str) -> str:
    return ShownMeasure.of(measure).title.partition(" by ")[0]


def _p(p: float) -> str:
    return f"p {text}" if (text := p_text(p)).startswith("<") else f"p = {text}"

"""The parts of a report that come from the trial records."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ssvep_speller.app.report.charts import Axis, Bar, Chart
from ssvep_speller.config.layout import Target
from ssvep_speller.core.events import TrialRecord
from ssvep_speller.library.results import Results, window_of

_MOST_BARS = 120


@dataclass(frozen=True)
class KeyScore:
    target: Target
    correct: int
    cued: int


@dataclass(frozen=True)
class Confusion:
    """`selected` is None for no selection."""

    cued: Target
    selected: Target | None
    count: int


def key_scores(results: Results) -> list[KeyScore]:
    cued = Counter(record.cue for record in results.scored)
    correct = Counter(record.cue for record in results.scored if record.selected == record.cue)
    return [KeyScore(target, correct[label], cued[label]) for label, target in enumerate(results.layout.targets)]


def confusions(results: Results) -> list[Confusion]:
    """Every kind of mistake, the most frequent first."""
    wrong = [(results.layout_of(r).targets, r.cue or 0, r.selected) for r in results.scored if r.selected != r.cue]
    pairs = Counter((keys[cue], None if selected is None else keys[selected]) for keys, cue, selected in wrong)
    return [Confusion(cued, selected, count) for (cued, selected), count in pairs.most_common()]


def selection_times(results: Results) -> Chart | None:
    """A histogram of the windows, stacked by outcome."""
    groups = [
        ("first", "correct", [r for r in results.scored if r.selected == r.cue]),
        ("second", "wrong", [r for r in results.scored if r.selected not in (r.cue, None)]),
        ("neutral", "no selection", [r for r in results.scored if r.selected is None]),
        ("third", "free spelling", results.free_selections),
    ]
    windows = [window_of(record) for _, _, records in groups for record in records]
    if not windows:
        return None
    width = 0.1 * max(1, math.ceil(max(windows) / 4))
    totals: Counter[int] = Counter()
    bars = []
    for kind, _, records in groups:
        for place, count in Counter(round(window_of(record) / width) for record in records).items():
            bars.append(Bar((place - 0.44) * width, (place + 0.44) * width, totals[place], totals[place] + count, kind))
            totals[place] += count
    return Chart(
        "Histogram of the seconds of EEG per selection",
        Axis.over("Window (s)", 0, max(1.0, max(windows) + width)),
        Axis.over("Trials", 0, max(totals.values()), least_step=1),
        bars=bars,
        legend=[(kind, name) for kind, name, records in groups if records],
    )


def frame_drops(records: Sequence[TrialRecord]) -> Chart | None:
    """Dropped frames in the order of the trials. In a long session a bar is the worst of several."""
    drops = [record.dropped_frames for record in records]
    if not any(drops):
        return None
    step = math.ceil(len(drops) / _MOST_BARS)
    worst = {first: max(drops[first : first + step]) for first in range(0, len(drops), step)}
    return Chart(
        "Dropped frames per trial",
        Axis.over("Trial", 0, step * len(worst), least_step=1),
        Axis.over("Dropped frames", 0, max(drops), least_step=1),
        bars=[Bar(first + 0.1 * step, first + 0.9 * step, 0, most, "second") for first, most in worst.items() if most],
    )


def exclusions(results: Results) -> dict[str, str]:
    """Each reason for excluding trials, and the numbers of those trials, such as `3, 7-9`."""
    by_reason: dict[str, list[int]] = {}
    for record in results.excluded:
        by_reason.setdefault(str(record.excluded), []).append(record.trial)
    return {reason: _ranges(trials) for reason, trials in by_reason.items()}


def _ranges(numbers: Sequence[int]) -> str:
    runs = np.split(np.array(numbers), np.flatnonzero(np.diff(numbers) != 1) + 1)
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)

"""Where a simulated participant's eyes are between a cue and the wanted key: pure and seeded.

The time to find a key follows Majaranta, Ahola and Spakov 2009 (CHI), whose eye typists went from 6.9 words a minute
with a dwell time of about 0.88 s to 19.9 with 0.28 s. At five characters a word, that leaves 0.86 s and 0.32 s between
keys. The spreads, the shares and the tiring are assumptions.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ssvep_speller.config.key_commands import BLANK
from ssvep_speller.config.schema.simulation import Skill
from ssvep_speller.core.events import Cue

# A key, the typed line, or None for somewhere without flicker.
Place = int | Literal["text"] | None


@dataclass(frozen=True)
class _Habits:
    """
    Attributes:
        to_marked, to_unmarked: Mean seconds from the cue until the eyes rest on a key that is cued, or must be found.
        spread: Of the logarithm of those times.
        glances: Share of the fixations on the way that fall on other keys.
        checks_text: Share of the uncued trials that begin with a look at the typed line.
        overlooks: Share of the trials in which a word on offer is not noticed.
        tiring: By this share all times grow, and the response falls by half as much, in the first hour.
    """

    to_marked: float
    to_unmarked: float
    spread: float
    glances: float
    checks_text: float
    overlooks: float
    tiring: float


_HABITS = {
    "practised": _Habits(0.28, 0.32, spread=0.4, glances=0.0, checks_text=0.03, overlooks=0.05, tiring=0.0),
    "beginner": _Habits(0.45, 0.86, spread=0.5, glances=0.7, checks_text=0.15, overlooks=0.3, tiring=0.4),
}
_FIXATION_SECONDS = 0.25
_CHECK_SECONDS = 0.6
# Each further word on a key is overlooked in this many more of the trials.
_OVERLOOKS_PER_WORD = 0.05
# Nobody reads all of a page that they have turned to. They find their way in this many fixations.
_PAGE_FIXATIONS = 3
# Now and then attention lapses for about this long, with the eyes still on the last key.
_LAPSES, _LAPSE_SECONDS = 0.03, 0.5


class Eyes:
    """Times are seconds since sample 0."""

    def __init__(self, skill: Skill, rng: np.random.Generator) -> None:
        self._habits = _HABITS.get(skill)
        self._rng = rng
        self._path: list[tuple[float, Place]] = [(-np.inf, None)]
        self._labels: Sequence[str] = ()

    def noticed(self, cue: Cue) -> Cue:
        """The keyboard as the participant takes it in."""
        if self._habits is None:
            return cue
        most_words = 1 + (self._rng.random() - self._habits.overlooks) / _OVERLOOKS_PER_WORD
        labels = tuple(BLANK if _words_on(label) > max(most_words, 0) else label for label in cue.labels)
        return cue.model_copy(update={"labels": labels})

    def alertness(self, at: float) -> float:
        """The share of their rested response that the participant still gives."""
        return 1 / (1 + self._tiredness(at) / 2)

    def turn_to(self, target: int | None, cue: Cue, at: float) -> None:
        """Set out, at the time of the cue, for a key. With none wanted, a person reads what they have typed."""
        habits, rng, place = self._habits, self._rng, self.between(at, at)[0][1]
        to_read = self._words_to_read(cue.labels, target)
        if habits is None:
            self._path = [(at, target)]
            return
        self._path = [(at, place)]
        slowness = 1 + self._tiredness(at)
        mean = habits.to_unmarked if cue.target is None else habits.to_marked
        seconds = slowness * mean * rng.lognormal(-(habits.spread**2) / 2, habits.spread)
        lapse = rng.exponential(_LAPSE_SECONDS) * (rng.random() < _LAPSES)
        leaves = at + lapse + min(seconds, self._fixation())
        reading = _FIXATION_SECONDS * to_read
        arrives = at + lapse + reading + seconds * (place != target)
        if cue.target is None and rng.random() < habits.checks_text:
            self._path.append((leaves, "text"))
            leaves, arrives = leaves + slowness * _CHECK_SECONDS, max(arrives, leaves) + slowness * _CHECK_SECONDS
        while leaves < arrives:
            self._path.append((leaves, int(rng.choice(cue.flickering)) if rng.random() < habits.glances else None))
            leaves += self._fixation()
        self._path.append((arrives, "text" if target is None else target))

    def between(self, start: float, stop: float = np.inf) -> list[tuple[float, Place]]:
        """Where the eyes are at `start`, and each later move until `stop`, as (time, place)."""
        earlier = [place for time, place in self._path if time <= start] or [self._path[0][1]]
        return [(start, earlier[-1]), *((time, place) for time, place in self._path if start < time < stop)]

    def _words_to_read(self, labels: Sequence[str], target: int | None) -> int:
        """Every word on a key that has changed. On another page, only those of the wanted key are read in full."""
        new = [label for label in labels if label not in (self._labels or labels)]
        self._labels, words = labels, sum(map(_words_on, new))
        if 4 * len(new) > len(labels) and words:
            return min(words, _PAGE_FIXATIONS + (0 if target is None else _words_on(labels[target])))
        return words

    def _fixation(self) -> float:
        return _FIXATION_SECONDS * self._rng.lognormal(0, 0.3)

    def _tiredness(self, at: float) -> float:
        return self._habits.tiring * min(max(at, 0) / 3600, 1) if self._habits else 0.0


def _words_on(label: str) -> int:
    """Of a suggestion or a phrase. Other keys are known by their place."""
    return sum(any(map(str.isalnum, word)) for word in label.split()) if label.endswith(" ") else 0

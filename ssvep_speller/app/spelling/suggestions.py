"""Which completions are worth a key: those that are likely to save more time than they take to read."""

from collections.abc import Sequence
from itertools import combinations

from ssvep_speller.config.editing import CLOSING
from ssvep_speller.language.prediction import Completion
from ssvep_speller.language.prior import own_shares

_WORD_SECONDS = 1.3  # Saved by taking a word now, and not a letter or two later.
_KEY_SECONDS = 1.0  # Saved by one selection less.
_ALWAYS_OFFERED = 0.25
_COMPARED = 7


def least_probability(reading_time: float) -> float:
    """Of a single word that is worth reading."""
    return min(reading_time / _WORD_SECONDS, _ALWAYS_OFFERED)


def worth_offering(completions: Sequence[Completion], begun: str, keys: int, reading_time: float) -> list[Completion]:
    """At most `keys` of them, in their order. `begun` is the current word so far, in lower case."""
    reading = least_probability(reading_time) * _WORD_SECONDS

    def gain(chosen: Sequence[Completion]) -> float:
        return sum(
            share * _seconds_saved(completion.word, begun) - reading * len(completion.word.split())
            for completion, share in zip(chosen, own_shares(chosen), strict=True)
        )

    useful = sorted((found for found in completions if gain([found]) > 0), key=lambda found: -gain([found]))
    # One that continues another takes part of that one's gain, so the best few are compared in every combination.
    compared, rest = useful[:_COMPARED], useful[_COMPARED:]
    best = max((chosen for count in range(keys + 1) for chosen in combinations(compared, count)), key=gain)
    return [found for found in completions if found in best or found in rest[: max(keys - _COMPARED, 0)]]


def _seconds_saved(words: str, begun: str) -> float:
    first, *further = words.rstrip(CLOSING).split()
    # A word that has been typed in full costs one selection either way: its space.
    saved = 0.0 if first == begun else _WORD_SECONDS
    return saved + _WORD_SECONDS * len(further) + _KEY_SECONDS * words.endswith(tuple(CLOSING))

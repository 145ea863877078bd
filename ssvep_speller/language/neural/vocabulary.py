"""A neural model's tokens as they are spelled on a keyboard."""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Sequence

import numpy as np
from numpy.typing import NDArray

from ssvep_speller.config.casing import PLAIN
from ssvep_speller.config.editing import CLOSING
from ssvep_speller.language.alphabets import Folding

_LONGEST = 24


class Vocabulary:
    """Arrays and lists are by token.

    Attributes:
        texts: As the model writes them.
        spellings: The keys that type them, in lower case.
        ends_word: Whether the token shows that the word before it is over.
        marks: For each mark, the tokens that start with it.
    """

    def __init__(self, texts: Sequence[str], alphabet: Collection[str]) -> None:
        self._folding = Folding(alphabet)
        self.texts = [text.replace("\N{RIGHT SINGLE QUOTATION MARK}", "'") for text in texts]
        self.spellings = [self.spell(text)[: _LONGEST - 1] for text in self.texts]
        self._order = np.array(sorted(range(len(texts)), key=self.spellings.__getitem__))
        self._sorted = [self.spellings[token] for token in self._order]
        # (_LONGEST, tokens) code points; 0 after a token's end.
        self._codes = np.array(self.spellings, f"U{_LONGEST}").view(np.uint32).reshape(-1, _LONGEST).T.copy()
        self.ends_word = np.array([not (text[0].isalnum() or text[0] == "'") for text in self.texts])
        self.marks = {mark: np.flatnonzero(self._codes[0] == ord(mark)) for mark in CLOSING}

    def spell(self, text: str) -> str:
        return PLAIN.lower(text).translate(self._folding)

    def within(self, keys: str) -> list[int]:
        """The tokens that spell `keys`, or a start of them."""
        starts = (keys[:length] for length in range(len(keys) + 1))
        ranges = (slice(bisect_left(self._sorted, start), bisect_right(self._sorted, start)) for start in starts)
        return [token for places in ranges for token in self._order[places].tolist()]

    def beyond(self, keys: str) -> NDArray[np.intp]:
        """The tokens that spell `keys` and more."""
        return self._order[bisect_right(self._sorted, keys) : bisect_left(self._sorted, keys + "\U0010ffff")]

    def by_character(self, tokens: NDArray[np.intp], weights: NDArray[np.float32], place: int) -> dict[str, float]:
        """The weights of the tokens, summed by the key that each has at this place."""
        if not len(tokens):
            return {}
        sums = np.bincount(self._codes[place, tokens], weights)
        return {chr(code): float(sums[code]) for code in np.flatnonzero(sums)}

"""Changing letter case without changing the word.

`str.upper` and `str.lower` do change words: they turn Maße into MASSE, µg into what reads as MG, and Turkish bir into
BIR, which is another word there.
"""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

SIGMA, FINAL_SIGMA = "\N{GREEK SMALL LETTER SIGMA}", "\N{GREEK SMALL LETTER FINAL SIGMA}"
DOTLESS_I, DOTTED_CAPITAL_I = "\N{LATIN SMALL LETTER DOTLESS I}", "\N{LATIN CAPITAL LETTER I WITH DOT ABOVE}"
_CAPITALS = {"ß": "\N{LATIN CAPITAL LETTER SHARP S}", FINAL_SIGMA: SIGMA.upper()}


@dataclass(frozen=True)
class Casing:
    """`turkish` is whether i with a dot and i without one are two letters, each with its own capital."""

    turkish: bool = False

    def lower(self, text: str) -> str:
        """Each character stays one character."""
        return (text.replace("I", DOTLESS_I) if self.turkish else text).replace(DOTTED_CAPITAL_I, "i").lower()

    def upper(self, text: str) -> str:
        """Greek in capitals has no stress accents."""
        return "".join(map(self._capital, without_stress(text)))

    def capitalised(self, text: str) -> str:
        return "".join(map(self._capital, text[:1])) + text[1:]

    def fold(self, text: str) -> str:
        """Equal for texts that differ only in case. Like a reader, it takes SS for ß."""
        return self.lower(text).casefold()

    def _capital(self, letter: str) -> str:
        """A letter stays as it is if its capital would read as another."""
        capital = DOTTED_CAPITAL_I if self.turkish and letter == "i" else letter.upper()
        if self.lower(capital) == letter:
            return capital
        return _CAPITALS.get(letter, letter)


PLAIN = Casing()


def casing_of(texts: Iterable[str], language: str = "") -> Casing:
    """The rules for a language, and for these keys or texts, which may show that they are Turkish."""
    return Casing(language == "tr" or any(DOTLESS_I in text or DOTTED_CAPITAL_I in text for text in texts))


def without_stress(text: str) -> str:
    """The text without Greek stress accents. Other accents stay."""
    bare = re.sub("([\u0391-\u03c9]\u0308?)\u0301", r"\1", unicodedata.normalize("NFD", text))
    return unicodedata.normalize("NFC", bare)


def with_final_sigma(word: str) -> str:
    """A lower-case word with each sigma in the form that its place calls for."""
    return re.sub(f"(?<=.){SIGMA}$", FINAL_SIGMA, word.replace(FINAL_SIGMA, SIGMA))

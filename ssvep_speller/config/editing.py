"""What a key does to the text, judged from its label alone, so that all who see the keyboard agree on it.

A label that ends in a space is a whole word or phrase, or punctuation that closes up to one.
"""

import re
import unicodedata
from collections.abc import Iterable

from anyascii import anyascii

from ssvep_speller.config.casing import casing_of
from ssvep_speller.config.key_commands import character

OPENING, CLOSING = "¿¡(", ".,?!"
WORD = re.compile(r"[^\W\d_](?:[^\W\d_]|')*")
_LONGEST_WORD = 60


def stem(text: str) -> str:
    """The word that is being typed at the end of `text`; empty between words."""
    tail = text[-_LONGEST_WORD:]
    return next((word[0] for word in WORD.finditer(tail) if word.end() == len(tail)), "")


def typed_after(text: str, label: str) -> str:
    """`text` after selecting a key. A command leaves it as it is."""
    if not label.endswith(" "):
        return text + character(label)
    if label[:-1] in tuple(CLOSING):
        return text.removesuffix(" ") + label
    begun = stem(text)
    # After an elision such as L'HOM, the word that is completed is the part after the apostrophe.
    for part in (begun, begun.rpartition("'")[2]):
        if begun and _bare(label).startswith(_bare(part)):
            return text.removesuffix(part) + label
    return text + (" " if text[-1:].strip().strip(OPENING) else "") + label


def without_last_word(text: str) -> str:
    """`text` without its last word, and the marks and spaces after that. An empty last line goes alone."""
    if text.endswith("\n"):
        return text[:-1]
    kept = text.rstrip(" ")
    return kept[: max(kept.rfind(" "), kept.rfind("\n")) + 1]


def is_typed(intend: str, typed: str, keys: Iterable[str] = ()) -> bool:
    """Whether `typed` is the intended text, whatever the case, and with or without a suggestion's space after it."""
    fold = casing_of([intend, typed, *keys]).fold
    return fold(typed) in (fold(intend), fold(intend) + " ")


def _bare(word: str) -> str:
    return anyascii(unicodedata.normalize("NFD", word)).lower().replace("'", "")

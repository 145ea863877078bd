"""Which language's words fit the keys of a layout, and how those keys write them."""

import re
import unicodedata
from collections.abc import Collection

from ssvep_speller.config.editing import without_stress

# The first of a script is taken where the keys do not tell its languages apart.
_ALPHABETS = {
    "el": set("αβγδεζηθικλμνξοπρσςτυφχψωάέήίόύώϊϋΐΰ"),
    "ru": set("абвгдеёжзийклмнопрстуфхцчшщъыьэюя"),
    "uk": set("абвгґдеєжзиіїйклмнопрстуфхцчшщьюя"),
    "mk": set("абвгдѓежзѕијклљмнњопрстќуфхцчџш"),
    "bg": set("абвгдежзийклмнопрстуфхцчшщъьюя"),
}
_STRESSED = set("άέήίόύώ")


def language_for(chosen: str, keys: Collection[str]) -> str | None:
    """`chosen`, unless that is written in Latin letters and the keys are not. None if no language fits those.

    `keys` are in lower case.
    """
    letters = {key for key in keys if len(key) == 1 and key.isalpha()}
    other = {letter for letter in letters if not unicodedata.name(letter, "").startswith("LATIN")}
    if chosen in _ALPHABETS or 2 * len(other) <= len(letters):
        return chosen
    fitting = [language for language, alphabet in _ALPHABETS.items() if other <= alphabet]
    whole = [language for language in fitting if len(_ALPHABETS[language] - other) <= 1]
    return next(iter(whole + fitting), None)


def as_written(word: str, keys: Collection[str]) -> str:
    """A word of a frequency list, without the marks that writers on these keys leave out anyway."""
    if word.isascii():
        return word
    if "ё" not in keys:
        word = word.replace("ё", "е")  # noqa: RUF001
    if _STRESSED.isdisjoint(keys):
        word = without_stress(word)
    # The lists have no final sigma, but `str.lower` gives one.
    return re.sub("(?<=.)σ$", "ς", word)  # noqa: RUF001

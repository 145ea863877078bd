"""Which language's words fit the keys of a layout, and how those keys write them."""

import re
import unicodedata
from collections.abc import Collection

from anyascii import anyascii

from ssvep_speller.config.casing import DOTLESS_I, FINAL_SIGMA, SIGMA, with_final_sigma, without_stress

# The first of a script is taken where the keys do not tell its languages apart.
_ALPHABETS = {
    "el": set("αβγδεζηθικλμνξοπρσςτυφχψωάέήίόύώϊϋΐΰ"),
    "ru": set("абвгдеёжзийклмнопрстуфхцчшщъыьэюя"),
    "uk": set("абвгґдеєжзиіїйклмнопрстуфхцчшщьюя"),
    "mk": set("абвгдѓежзѕијклљмнњопрстќуфхцчџш"),
    "bg": set("абвгдежзийклмнопрстуфхцчшщъьюя"),
}
_STRESSED = set("άέήίόύώ")
# The German list writes every ß as ss. These are the stems that have one, up to it.
_BEFORE_SHARP_S = re.compile(
    r"""( (?<!kr)(?<!pr)ei(?!sst[aü]) | (?<!d)ie | äu | preu | (?:dr|str|^)au(?=ss(?:er|en(?!d(?:e|ung))|$))
    | stra(?=ss[eb]) | gr[oöuü] | f[uü](?!ssel) | sp[aä] | sü | bl[oö] | st[oö] | ^so(?=sse) | mä | gefä | gesä(?=ss$)
    | ma(?=ss(?:$|n|g|st|los)) | (?:aus|er)ma | ^(?:be)?sa(?=ss(?:en)?$) | ^(?:a|fra|verga)(?=ss(?:en)?$)
    | bü | (?:geld|ein)bu(?=sse) | bu(?=ssgeld) )ss""",
    re.VERBOSE,
)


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
    return with_final_sigma(word)


def with_sharp_s(word: str) -> str:
    """A word of the German list as it is spelled. Of Masse and Maße, which it cannot tell apart, that is the first."""
    return _BEFORE_SHARP_S.sub(r"\1ß", word) if "ss" in word else word


class Folding(dict[int, str]):
    """A table for `str.translate` that spells a letter without a key in plain letters, and drops such an apostrophe.

    Both sigmas are one letter, since capitals do not tell them apart.
    """

    def __init__(self, alphabet: Collection[str]) -> None:
        self._alphabet = alphabet

    def __missing__(self, code: int) -> str:
        letter = chr(code).replace(FINAL_SIGMA, SIGMA)
        base = unicodedata.normalize("NFD", letter)[0]
        keys = [key for key in (letter, base, base.replace("i", DOTLESS_I)) if key in self._alphabet]
        self[code] = keys[0] if keys else anyascii(letter).lower().replace("'", "")
        return self[code]

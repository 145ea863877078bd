"""What a channel's name says about its place on the scalp."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

_OLD_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
_DECORATION = re.compile(r"^EEG[ _-]+|-(REF|LE|AVG|A1|A2|M1|M2)$|\.+$")
_SITE = re.compile(r"(FP|AF[PF]?|F{1,2}[CT]?|FCC|FTT|C{1,2}P?|CPP|T{1,2}P?|TPP|P{1,2}O?|POO|OI?|I|N)(Z|[1-9]|10)H?")
_PAIR = re.compile(r"(?:EEG[ .:]*|RAW[ _.])?(\w+?)\.*(?: *[-:/_] *(\S+))?")
_REFERENCES = {"REF", "RF", "LE", "AV", "AVG", "AR", "CAR", "VREF", "CMS", "GND", "A1", "A2", "M1", "M2", "A12"}
_REFERENCES |= {"FPZ", "AFZ", "FZ", "FCZ", "CZ", "CPZ", "PZ"}
_SHARED_BY = 3  # In a bipolar chain, at most two channels end at one electrode.


def canonical(name: str) -> str:
    """The form in which two names of one recording must differ: `EEG t5-Ref` is `P7`."""
    bare = _DECORATION.sub("", name.strip().upper())
    return _OLD_NAMES.get(bare, bare)


@lru_cache(maxsize=4096)
def poles(name: str) -> tuple[str, str]:
    """What a channel measures, and against what: `EEG T5-Pz` is P7 against PZ, and `O1..` is O1 against ''."""
    match = _PAIR.fullmatch(canonical(name))
    first, second = (match[1], match[2] or "") if match else (canonical(name), "")
    return _OLD_NAMES.get(first, first), _OLD_NAMES.get(second, second)


def is_site(name: str) -> bool:
    """Whether the name gives a place on the scalp in the 10-20 system or its extensions."""
    return bool(_SITE.fullmatch(poles(name)[0]))


def sites(names: Sequence[str]) -> list[str]:
    """The form in which the names of one recording are compared with those of another.

    A common reference is dropped, so `EEG O1-Pz` is `O1`. A bipolar channel such as `O1-O2` shows something else
    than either of its electrodes and keeps both names, as do channels that differ only in their reference.
    """
    pairs = [poles(name) for name in names]
    firsts, seconds = Counter(first for first, _ in pairs), Counter(second for _, second in pairs)
    return [
        first
        if is_site(first)
        and firsts[first] == 1
        and (not second or second in _REFERENCES or seconds[second] >= _SHARED_BY)
        else canonical(name)
        for name, (first, second) in zip(names, pairs, strict=True)
    ]

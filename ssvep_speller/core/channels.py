"""Channel names: matching them across recordings, and choosing the ones that see the visual cortex."""

import re
from collections.abc import Sequence

from ssvep_speller.core.errors import InputError, suggest

_OLD_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
_DECORATION = re.compile(r"^EEG[ _-]+|-(REF|LE|AVG|A1|A2|M1|M2)$|\.+$")
_NOT_EEG = re.compile(r"[HV]?EO[GLRU]|E[CKM]G|TRIG|STI\b|STIM|STATUS|EVENT|MARKER|AUX|ACC|GYRO|PHOTO|COUNTER")
_USUAL = ("PZ", "PO5", "PO3", "POZ", "PO4", "PO6", "O1", "OZ", "O2")
_NEARBY = ("PO7", "PO8", "IZ", "PO1", "PO2", "PO9", "PO10", "O9", "O10", "P3", "P4", "P7", "P8")


def canonical(name: str) -> str:
    """The form in which names are compared: `EEG t5-Ref` is `P7`."""
    bare = _DECORATION.sub("", name.strip().upper())
    return _OLD_NAMES.get(bare, bare)


def find(available: Sequence[str], wanted: Sequence[str]) -> list[int]:
    """Where each wanted channel stands among the available ones."""
    names = [canonical(name) for name in available]
    for name in wanted:
        if canonical(name) not in names:
            raise InputError(f"There is no channel '{name}'. {suggest(name, available)}")
    return [names.index(canonical(name)) for name in wanted]


def shared(first: Sequence[str], second: Sequence[str]) -> tuple[str, ...]:
    """The channels of `first` that `second` has too."""
    names = {canonical(name) for name in second}
    return tuple(name for name in first if canonical(name) in names)


def may_be_eeg(name: str) -> bool:
    """False where the name says that the channel is something else, such as EOG or a trigger."""
    return not _NOT_EEG.match(canonical(name))


def occipital(available: Sequence[str], override: Sequence[str] = ()) -> tuple[str, ...]:
    """The channels to decode from, in the order of `available` unless overridden.

    These are the usual nine, with their neighbours standing in for missing ones. Where fewer than two
    names are known, as on a board with numbered channels, every channel that may be EEG is used.
    """
    if override:
        return tuple(available[index] for index in find(available, override))
    chosen = shared(available, shared(_USUAL + _NEARBY, available)[: len(_USUAL)])
    if len(chosen) >= 2:
        return chosen
    return tuple(name for name in available if may_be_eeg(name)) or tuple(available)

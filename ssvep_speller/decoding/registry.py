"""Methods by name, as `DecodingSettings` spells it."""

from functools import partial
from typing import Literal

from ssvep_speller.core.arrays import Ints
from ssvep_speller.core.errors import InputError, suggest
from ssvep_speller.decoding.interface import Preparer
from ssvep_speller.decoding.published.augmentation import AUGMENTATIONS
from ssvep_speller.decoding.published.catalogue import CATALOGUE, MethodSpec
from ssvep_speller.decoding.published.fitting import prepare

METHODS: tuple[str, ...] = ("auto", *CATALOGUE)


def preparer_for(name: str) -> Preparer:
    """The first stage of fitting a method such as `tdca` or `plts+tdca`."""
    spec = _parse(name)
    if spec is None:
        from ssvep_speller.decoding import auto

        return auto.prepare
    return partial(prepare, spec)


def check_requirements(name: str, trials_per_target: Ints, own_sources: int, other_sources: int) -> None:
    """Raise the refusal that fitting would end in, before anyone sits through a calibration.

    Args:
        trials_per_target: (targets,) calibration trials planned; all zero for no calibration.
        own_sources, other_sources: Stored recordings of this participant, and of other people.
    """
    spec = _parse(name)
    if spec is None:
        return
    if spec.trials and own_sources and not trials_per_target.any():
        own_sources = 0  # They serve as the calibration.
    else:
        spec.check_calibration(trials_per_target)
    if spec.method.sources and not own_sources + other_sources:
        raise spec.no_sources()


def learns_from(name: str, calibrated: bool, own_sources: bool) -> set[Literal["calibration", "own", "others"]]:
    """What the method takes: a calibration, the participant's own source data, and other people's."""
    spec = _parse(name)
    kinds: set[Literal["calibration", "own", "others"]] = set()
    if spec is None or spec.trials:
        kinds.add("calibration" if calibrated else "own")
    if spec is None or spec.method.sources:
        kinds |= {"own"} if spec and spec.method.own_first and own_sources else {"own", "others"}
    return kinds


def _parse(name: str) -> MethodSpec | None:
    """The published method of that name, or None for `auto`."""
    augmentation, _, base = name.rpartition("+")
    if base in AUGMENTATIONS:
        raise InputError(f"{base} is an augmentation and goes before a method. Use {base}+etrca or {base}+tdca.")
    if base not in METHODS:
        raise InputError(f"There is no method '{base}'. {suggest(base, METHODS)}")
    if augmentation and augmentation not in AUGMENTATIONS:
        raise InputError(f"There is no augmentation '{augmentation}'. {suggest(augmentation, AUGMENTATIONS)}")
    if augmentation and (base == "auto" or not MethodSpec(base).trials):
        reason = "chooses its own augmentation" if base == "auto" else "has no calibration trials to augment"
        raise InputError(f"{base} {reason}. Use {base} without '{augmentation}+'.")
    return None if base == "auto" else MethodSpec(base, augmentation)

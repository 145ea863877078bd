"""Methods by name, as `DecodingSettings` spells it. `settings` are given for the own methods that they know."""

import math
from functools import partial
from typing import TYPE_CHECKING, Literal

from ssvep_speller.config.own_method import OwnMethod, installed_methods, names_code
from ssvep_speller.config.schema.decoding import DecodingSettings
from ssvep_speller.core.arrays import Ints
from ssvep_speller.core.errors import InputError, suggest
from ssvep_speller.decoding.interface import Preparer
from ssvep_speller.decoding.published.augmentation import AUGMENTATIONS
from ssvep_speller.decoding.published.catalogue import CATALOGUE, MethodSpec
from ssvep_speller.decoding.published.fitting import prepare

if TYPE_CHECKING:
    from ssvep_speller.decoding.own.fitting import OwnClassifier

METHODS: tuple[str, ...] = ("auto", *CATALOGUE)
_DEFAULTS = DecodingSettings()


def preparer_for(name: str, settings: DecodingSettings = _DEFAULTS) -> Preparer:
    """The first stage of fitting a method such as `tdca` or `plts+tdca`."""
    if method := own_method_named(name, settings):
        from ssvep_speller.decoding.own.fitting import OwnFitter

        return partial(OwnFitter, method)
    spec = _parse(name)
    if spec is None:
        from ssvep_speller.decoding import auto

        return auto.prepare
    return partial(prepare, spec)


def own_method_named(name: str, settings: DecodingSettings) -> OwnMethod | None:
    """The method of that name which the operator has given or installed. None can take the place of one of ours."""
    given = {method.name: method for method in settings.own_methods}
    if taken := sorted(given.keys() & {*METHODS, *AUGMENTATIONS}):
        raise InputError(f"methods.{taken[0]}: that is a method of the speller's. Give yours another name.")
    if (base := name.rpartition("+")[2]) in (*METHODS, *AUGMENTATIONS):
        return None
    if (method := given.get(base) or installed_methods().get(base)) is None:
        remedy = (
            "Only you can name code: give it with --method, or under `methods` in a --config file."
            if names_code(base)
            else f"{suggest(base, [*METHODS, *given, *installed_methods()])} "
            f"If it is your own, add --set methods.{base}=FILE.py:NAME"
        )
        raise InputError(f"There is no method '{base}'. {remedy}")
    if base != name:
        raise InputError(f"Augmentations are for the published methods. Use {base} alone.")
    return method


def loaded_own(name: str, settings: DecodingSettings) -> "OwnClassifier | None":
    """None for a method of ours. scikit-learn is slow to import, and only an own method needs it."""
    if (method := own_method_named(name, settings)) is None:
        return None
    from ssvep_speller.decoding.own.fitting import OwnClassifier

    return OwnClassifier(method, settings.own)


def needs_every_target(name: str, settings: DecodingSettings) -> bool:
    """Whether the method may be unable to cope with a target that is never cued."""
    if own_method_named(name, settings):
        return True
    return (spec := _parse(name)) is not None and spec.fewest_targets is None


def check_requirements(
    name: str,
    trials_per_target: Ints,
    own_sources: int,
    other_sources: int,
    settings: DecodingSettings = _DEFAULTS,
    seconds: float = math.inf,
) -> None:
    """Raise the refusal that fitting would end in, before anyone sits through a calibration.

    Args:
        trials_per_target: (targets,) calibration trials planned; all zero for no calibration.
        own_sources, other_sources: Stored recordings of this participant, and of other people.
        seconds: The length of the shortest calibration trial.
    """
    if classifier := loaded_own(name, settings):
        if trials_per_target.any() or not own_sources:
            classifier.check_calibration(trials_per_target)
        if settings.window != "dynamic":
            classifier.check_length(settings.window, seconds)
        return
    spec = _parse(name)
    if spec is None:
        return
    if spec.trials and own_sources and not trials_per_target.any():
        own_sources = 0  # They serve as the calibration.
    else:
        spec.check_calibration(trials_per_target)
    if spec.method.sources and not own_sources + other_sources:
        raise spec.no_sources()


def learns_from(
    name: str, calibrated: bool, own_sources: bool, settings: DecodingSettings = _DEFAULTS
) -> set[Literal["calibration", "own", "others"]]:
    """What the method takes: a calibration, the participant's own source data, and other people's."""
    kinds: set[Literal["calibration", "own", "others"]] = {"calibration" if calibrated else "own"}
    if classifier := loaded_own(name, settings):
        return kinds | {"own", "others"} if "source_data" in classifier.wants else kinds
    if (spec := _parse(name)) and not spec.trials:
        kinds.clear()
    if spec is None or spec.method.sources:
        kinds |= {"own"} if spec and spec.method.own_first and own_sources else {"own", "others"}
    return kinds


def _parse(name: str) -> MethodSpec | None:
    """The published method of that name, or None for `auto`."""
    augmentation, _, base = name.rpartition("+")
    if base in AUGMENTATIONS:
        raise InputError(f"{base} is an augmentation and goes before a method. Use {base}+etrca or {base}+tdca.")
    if augmentation and augmentation not in AUGMENTATIONS:
        raise InputError(f"There is no augmentation '{augmentation}'. {suggest(augmentation, AUGMENTATIONS)}")
    if augmentation and (base == "auto" or not MethodSpec(base).trials):
        reason = "chooses its own augmentation" if base == "auto" else "has no calibration trials to augment"
        raise InputError(f"{base} {reason}. Use {base} without '{augmentation}+'.")
    return None if base == "auto" else MethodSpec(base, augmentation)

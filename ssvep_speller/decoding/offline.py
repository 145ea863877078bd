"""Decoding stored trials."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import Literal

import numpy as np

from ssvep_speller.config.own_method import given_method, names_code, own_method
from ssvep_speller.config.schema.base import validated
from ssvep_speller.config.schema.decoding import DecodingSettings
from ssvep_speller.core.channels import occipital
from ssvep_speller.core.epochs import Epochs
from ssvep_speller.core.epochs_file import checked
from ssvep_speller.core.errors import InputError
from ssvep_speller.decoding.fingerprints import TrialIndex
from ssvep_speller.decoding.interface import Decision, Setup
from ssvep_speller.decoding.learnable import held_out, learnable
from ssvep_speller.decoding.own.calls import MethodFailed
from ssvep_speller.decoding.selector import Selector
from ssvep_speller.decoding.sequence import decide_all
from ssvep_speller.decoding.stopping import windows_for
from ssvep_speller.decoding.training import Trainer

FLATTERED = (
    "The model has learned from the very trials being decoded. So the result is far too good, even on noise. "
    "Decode other trials, or cross-validate."
)


def decode(
    epochs: Epochs,
    *,
    method: object = "auto",
    window: float | Literal["dynamic"] = "dynamic",
    calibration: Epochs | None = None,
    source_data: Iterable[Epochs] = (),
    adapt: bool = False,
) -> list[Decision]:
    """One decision per trial, as `speller decode` makes them. Unusable source data are skipped with a warning.

    Source data that hold any of `epochs` are skipped, and a trial that is in the calibration too is decoded by a fit
    without it. Where the method cannot do without them, they are used, with a warning that the result is flattered.

    Args:
        method: A method's name, `FILE.py:NAME`, or a scikit-learn classifier or a function that makes one.
        window: Seconds of EEG per trial, or `dynamic` to stop as soon as the decoder is confident.
        calibration: Cued trials of the same person and day.
        source_data: Earlier recordings of this person or of others.
        adapt: Take the trials to be in order: learn from them, and allow for eyes that leave the last key late.
    """
    settings = settings_for(method, "decode", window=window, adapt=adapt)
    epochs = checked(epochs)
    calibration = None if calibration is None else checked(calibration)
    sources, said = [checked(source) for source in source_data], list[str]()
    try:
        setup = setup_for(epochs, settings)
        decisions, selector = decode_apart(epochs, setup, settings, calibration, sources, said.append)
        # Without this warning, nothing would say why no key is selected.
        if settings.method == "auto" and selector.report.needs_cues:
            said.append(selector.report.notes[-1])
        return decisions
    finally:
        for sentence in said:
            warnings.warn(sentence, stacklevel=2)


def settings_for(method: object, where: str, **values: object) -> DecodingSettings:
    """For the arguments of a Python caller, who may give code as the method."""
    if names_code(method):
        own = own_method(method, where)
    elif callable(method) or hasattr(method, "fit"):
        own = given_method(method)
    else:
        return validated(DecodingSettings, {"method": method, **values}, where)
    return validated(DecodingSettings, {"method": own.name, **values}, where).knowing([own])


def decode_apart(
    epochs: Epochs,
    setup: Setup,
    settings: DecodingSettings,
    calibration: Epochs | None,
    source_data: Sequence[Epochs],
    say: Callable[[str], None],
) -> tuple[list[Decision], Selector]:
    """The decisions, where possible from models that have not seen their trial, and the whole calibration's model."""
    trainer, selector = fit_learnable(setup, settings, calibration, source_data, say, epochs)
    decisions: dict[int, Decision] = {}
    flattered = False
    for fold, rest in [] if calibration is None else held_out(calibration, epochs):
        try:
            apart = _fit_without_copies(trainer, rest, lambda _: None)
        except MethodFailed:
            raise
        except InputError:
            flattered = True
            continue
        trials = np.arange(max(fold) + 1) if settings.adapt else np.sort(fold)
        made = zip(trials.tolist(), decide_all(apart, epochs.take(trials)), strict=True)
        decisions |= {trial: decision for trial, decision in made if trial in fold}
    if flattered:
        say(f"Without the trials being decoded, too little of the calibration is left. {FLATTERED}")
    elif decisions:
        say(
            f"The calibration holds {len(decisions)} of the very trials being decoded. Each is decoded without itself, "
            "so the accuracy is that of a cross-validation."
        )
    if len(decisions) < len(epochs):
        decisions = dict(enumerate(decide_all(selector, epochs))) | decisions
    return [decisions[trial] for trial in range(len(epochs))], selector


def fit_learnable(
    setup: Setup,
    settings: DecodingSettings,
    calibration: Epochs | None,
    source_data: Sequence[Epochs],
    say: Callable[[str], None],
    decoded: Epochs | None = None,
) -> tuple[Trainer, Selector]:
    """A fit on the source data that may be learned from, or on them all if the method cannot do without the rest."""
    index, left_out = TrialIndex(decoded) if decoded is not None and source_data else None, list[str]()
    person = setup.participant or None
    kept = learnable(source_data, left_out.append, decoded=index, calibration=calibration, participant=person)
    try:
        trainer = Trainer(setup, settings, kept)
        selector = _fit_without_copies(trainer, calibration, say)
    except InputError as error:
        if not left_out or isinstance(error, MethodFailed):
            raise
        trainer = Trainer(setup, settings, source_data)
        selector = _fit_without_copies(trainer, calibration, say)
        leaks = index and any(map(index.originals, source_data))
        left_out = [f"The method cannot do without these source data. {FLATTERED}"] if leaks else []
    for sentence in (*left_out, *trainer.skipped):
        say(sentence)
    return trainer, selector


def _fit_without_copies(trainer: Trainer, calibration: Epochs | None, say: Callable[[str], None]) -> Selector:
    """Each calibration trial counts once, unless the method would then have too few."""
    # Only exact copies are looked for: made-up trials with little noise can be as alike as rounded ones.
    if calibration is not None and len({trial.tobytes() for trial in calibration.eeg}) < len(calibration):
        said: list[str] = []
        distinct = learnable([calibration], said.append, participant=calibration.participant)
        if said:
            with suppress(InputError):
                selector = trainer.fit(*distinct)
                say(*said)
                return selector
    return trainer.fit(calibration)


def setup_for(
    epochs: Epochs, settings: DecodingSettings, channels: Sequence[str] = (), mains: float | None = None
) -> Setup:
    """The setup for decoding these epochs from the given channels, or else the occipital ones."""
    available = int(epochs.ends.max()) - epochs.start
    longest = available / epochs.sampling_rate
    windows = windows_for(settings, longest)
    if round(windows[-1] * epochs.sampling_rate) > available:
        raise InputError(
            f"The window is {windows[-1]:g} s, but the trials of {epochs.name or 'these epochs'} hold only "
            f"{longest:.3f} s after the latency. Choose a shorter window."
        )
    return Setup(
        frequencies=epochs.frequencies,
        phases=epochs.phases,
        sampling_rate=epochs.sampling_rate,
        channels=occipital(epochs.channels, channels),
        onset=epochs.onset,
        latency=epochs.latency,
        windows=windows,
        participant=epochs.participant,
        electrode=epochs.electrode,
        mains=mains,
        stimulus=epochs.stimulus,
    )

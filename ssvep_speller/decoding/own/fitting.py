"""Making a lab's own classifier, and fitting a copy of it for each length of window."""

import inspect
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from sklearn.base import clone

from ssvep_speller.config.own_method import OwnMethod
from ssvep_speller.config.schema.decoding import DecodingSettings
from ssvep_speller.config.schema.methods import OwnMethodSettings
from ssvep_speller.core import channels
from ssvep_speller.core.arrays import Floats, Ints
from ssvep_speller.core.epochs import Epochs
from ssvep_speller.core.errors import InputError
from ssvep_speller.decoding.interface import FitReport, Setup
from ssvep_speller.decoding.own.calls import MethodFailed, guarded, load
from ssvep_speller.decoding.own.decoder import OwnDecoder
from ssvep_speller.decoding.published.trials import labels_of, reach

OFFERED = ("frequencies", "phases", "sampling_rate", "channels", "window", "source_data")
# Each window takes a fit of its own, so dynamic stopping looks half as often as with the other methods.
_EVERY_NTH_WINDOW = 2


class OwnClassifier:
    """What a method names, loaded.

    Attributes:
        wants: Those of `OFFERED` that its class or function has as parameters without a default.
    """

    def __init__(self, method: OwnMethod, limits: OwnMethodSettings) -> None:
        self.method, self.limits = method, limits
        self._named = guarded(method, limits, "load", partial(load, method))
        self._is_made = hasattr(self._named, "fit") and not inspect.isclass(self._named)
        self.wants = () if self._is_made else self._parameters()

    @property
    def needs_calibration(self) -> bool:
        """One that is told neither the frequencies nor of source data has nothing else to go by."""
        return not {"frequencies", "source_data"}.intersection(self.wants)

    def check_calibration(self, counts: Ints) -> None:
        """Refuse (targets,) numbers of calibration trials that are too few."""
        if self.needs_calibration and not counts.all():
            raise InputError(
                f"{self.method.name} needs calibration trials of every target, but has them for "
                f"{np.count_nonzero(counts)} of {len(counts)}. Calibrate first. A method that can do without "
                "takes `frequencies` or `source_data`."
            )

    def check_length(self, window: float, seconds: float) -> None:
        """Refuse a window that is longer than the calibration trials."""
        if self.needs_calibration and window > seconds + 1e-6:
            raise InputError(
                f"{self.method.name} is fitted on windows of {window:g} s, but the calibration trials hold only "
                f"{seconds:.2f} s. Choose a shorter window, or raise calibration.window."
            )

    def make(self, **offered: Any) -> Any:
        """A classifier that has not been fitted. Call this `guarded`."""
        made = clone(self._named, safe=False) if self._is_made else self._named(**{n: offered[n]() for n in self.wants})
        if not (hasattr(made, "fit") and hasattr(made, "predict")):
            raise self._no_classifier(f"gives a {type(made).__name__} without `fit` and `predict`")
        return made

    def _parameters(self) -> tuple[str, ...]:
        try:
            parameters = inspect.signature(self._named).parameters.values()
        except (TypeError, ValueError):
            raise self._no_classifier(f"is a {type(self._named).__name__}") from None
        named = (one for one in parameters if one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD))
        wanted = tuple(one.name for one in named if one.default is one.empty)
        if unknown := [name for name in wanted if name not in OFFERED]:
            raise MethodFailed(
                f"The method {self.method.name} asks for '{unknown[0]}', which the speller cannot give. "
                f"Give that a default, or choose from: {', '.join(OFFERED)}."
            )
        return wanted

    def _no_classifier(self, fault: str) -> MethodFailed:
        return MethodFailed(
            f"The method {self.method.name} {fault}. Name a scikit-learn classifier, or a function that returns one."
        )


class OwnFitter:
    """A `Fitter`. It fits the calibration that it is called with, or else the participant's own source data."""

    def __init__(
        self, method: OwnMethod, setup: Setup, source_data: Sequence[Epochs], settings: DecodingSettings
    ) -> None:
        self._classifier = OwnClassifier(method, settings.own)
        self._setup = setup
        whole = [one for one in source_data if channels.shared(setup.channels, one.channels) == setup.channels]
        self._sources = [epochs.pick(setup.channels) for epochs in whole]

    def __call__(self, calibration: Epochs | None) -> OwnDecoder:
        classifier, setup = self._classifier, self._setup
        own = [epochs for epochs in self._sources if setup.participant and epochs.participant == setup.participant]
        given = [calibration] if calibration is not None else own * ("source_data" not in classifier.wants)
        labels = np.concatenate([np.zeros(0, int), *map(labels_of, given)])
        lengths = np.concatenate([np.zeros(0, int), *(epochs.ends - epochs.start for epochs in given)])
        # A cue that was given up costs that key, and not the run.
        if len(np.unique(labels)) < 2:
            classifier.check_calibration(np.bincount(labels, minlength=len(setup.frequencies)))
        samples = reach(labels, lengths) if given else setup.stop(setup.windows[-1]) - setup.start
        windows = [w for w in setup.windows[:-1:_EVERY_NTH_WINDOW] + setup.windows[-1:] if self._samples(w) <= samples]
        notes = []
        if not windows:
            classifier.check_length(setup.windows[0], samples / setup.sampling_rate)
            notes.append(f"The calibration trials are shorter than the window, so {classifier.method.name} has none.")
            windows, given = [setup.windows[-1]], []
        if given and calibration is None:
            notes.append(f"The calibration is the stored {', '.join(epochs.name for epochs in given)}.")
        try:
            fitted = guarded(classifier.method, classifier.limits, "fit", partial(self._fit_all, windows, given))
        except MethodFailed as error:
            if given:
                raise
            hint = "It was given no trials: if it needs them, calibrate with trials as long as the window."
            raise MethodFailed(f"{error} {hint}") from error
        if len(fitted) < len(windows):
            notes.append(f"{classifier.method.name} has no predict_proba, so every window is {windows[-1]:g} s.")
        return OwnDecoder(classifier.method, classifier.limits, setup, fitted, FitReport(notes=tuple(notes)))

    def _fit_all(self, windows: Sequence[float], calibration: Sequence[Epochs]) -> dict[float, Any]:
        longest = self._fit(windows[-1], calibration)
        shorter = windows[:-1] if hasattr(longest, "predict_proba") else ()
        return {window: self._fit(window, calibration) for window in shorter} | {windows[-1]: longest}

    def _fit(self, window: float, calibration: Sequence[Epochs]) -> Any:
        setup = self._setup
        classifier = self._classifier.make(
            frequencies=setup.frequencies.copy,
            phases=setup.phases.copy,
            sampling_rate=lambda: setup.sampling_rate,
            channels=lambda: setup.channels,
            window=lambda: window,
            source_data=lambda: [cut for epochs in self._sources if len(cut := self._cut(epochs, window))],
        )
        parts = [self._cut(epochs, window) for epochs in calibration]
        nothing: Floats = np.zeros((0, len(setup.channels), self._samples(window)))
        labels = np.concatenate([np.zeros(0, int), *map(labels_of, parts)])
        classifier.fit(np.concatenate([nothing, *(part.eeg for part in parts)]), labels)
        return classifier

    def _cut(self, epochs: Epochs, window: float) -> Epochs:
        """The windows alone, of the trials that are long enough. They are copies, which the method may change."""
        stop = epochs.start + self._samples(window)
        kept = epochs.take(epochs.ends >= stop)
        eeg = (
            kept.eeg[:, :, epochs.start : stop].astype(float).reshape(len(kept), len(kept.channels), stop - kept.start)
        )
        return replace(kept, eeg=eeg, onset=0, latency=0.0, lengths=None)

    def _samples(self, window: float) -> int:
        return self._setup.stop(window) - self._setup.start

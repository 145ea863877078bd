"""Any decoding method as a scikit-learn classifier, for cross-validation and for MOABB."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.validation import check_is_fitted, column_or_1d

from ssvep_speller.core import limits
from ssvep_speller.core.arrays import Floats
from ssvep_speller.core.epochs import NO_KEY, Epochs
from ssvep_speller.core.errors import InputError
from ssvep_speller.decoding.fingerprints import TrialIndex
from ssvep_speller.decoding.offline import FLATTERED, fit_learnable, settings_for, setup_for
from ssvep_speller.decoding.registry import learns_from
from ssvep_speller.decoding.selector import Selector

PerClass = Mapping[Any, float | None] | Sequence[float | None]


@dataclass(frozen=True)
class _TrainedModel:
    """`seen` holds the trials that `selector` has learned from."""

    selector: Selector
    seen: TrialIndex


class SSVEPClassifier(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """Fits on (trials, channels, samples) arrays or MNE epochs, raw or filtered, with labels of any type.

    MNE epochs bring their own sampling rate, onset and channel names, which then replace the parameters.
    Predicting a trial that it has learned from gives a warning; `cross_val_predict` holds each one out.

    Args:
        method: A method name, such as `auto` or `plts+tdca`, or a method of your own as `decode` takes it.
        frequencies: Hz of each class, by label or in the order of the sorted labels. One class may have None, for
            looking at no key. By default they are read from names such as "13", "17.5" and "rest": the labels, or
            the event names of MNE epochs. Classes that `fit` never sees can be given by label.
        phases: Radians of each class, likewise; 0 by default. NaN says that trials are not phase-locked.
        sampling_rate: Hz.
        onset: Seconds from a trial's first sample to the start of the flicker.
        latency: Seconds from there to the start of the window.
        window: Seconds to decode from; by default the rest of the trial.
        channels: The name of each row, so that the occipital ones are used and source data can be matched.
        source_data: Earlier recordings, from `load_epochs`, for the methods that transfer.
        published: Parameters of the published methods, such as `{"harmonics": 3}`.

    Attributes:
        classes_: The labels, in the order of the columns of `predict_proba`.
        n_features_in_: The number of channels.
    """

    def __init__(
        self,
        method: object = "auto",
        *,
        frequencies: PerClass | None = None,
        phases: PerClass | None = None,
        sampling_rate: float | None = None,
        onset: float = 0.0,
        latency: float = 0.14,
        window: float | None = None,
        channels: Sequence[str] | None = None,
        source_data: Sequence[Epochs] = (),
        published: Mapping[str, Any] | None = None,
    ) -> None:
        self.method = method
        self.frequencies = frequencies
        self.phases = phases
        self.sampling_rate = sampling_rate
        self.onset = onset
        self.latency = latency
        self.window = window
        self.channels = channels
        self.source_data = source_data
        self.published = published

    def fit(self, X: Any, y: ArrayLike) -> Self:
        """Calibrate on the trials X with labels y."""
        trials, events = self._read(X)
        if y is None:
            raise InputError("The classifier requires y to be passed, but the target y is None. Give the labels.")
        labels = np.asarray(y)
        if labels.shape == (len(trials), 1):
            labels = column_or_1d(labels, warn=True)
        if labels.shape != (len(trials),):
            raise InputError(f"X has {len(trials)} trials, but y has shape {labels.shape}. Give one label per trial.")
        given = _named_frequencies(labels, events) if self.frequencies is None else self.frequencies
        classes = np.unique(list(given) if isinstance(given, Mapping) else labels)
        if unknown := set(labels.tolist()) - set(classes.tolist()):
            raise InputError(f"The class {unknown.pop()!r} has no frequency. Add it to `frequencies`.")
        frequencies = _per_class("frequencies", given, classes)
        phases = np.zeros(len(classes)) if self.phases is None else _per_class("phases", self.phases, classes)
        keys = ~np.isnan(frequencies)
        possible = (frequencies[keys] > 0) & (frequencies[keys] < trials.sampling_rate / 2)
        if keys.sum() < 2 or (~keys).sum() > 1 or not possible.all():
            raise InputError(
                f"The frequencies are {frequencies.tolist()}. Give at least two, all between 0 and half the sampling "
                "rate, and None for one class at most."
            )
        self._targets = np.where(keys, np.cumsum(keys) - 1, NO_KEY)
        self._calibration = replace(
            trials,
            frequencies=frequencies[keys],
            phases=phases[keys],
            labels=self._targets[np.searchsorted(classes, labels)],
        )
        self._fitted: _TrainedModel | None = self._train()
        self.classes_, self.n_features_in_ = classes, len(trials.channels)
        return self

    def predict_proba(self, X: Any) -> Floats:
        """(trials, classes) probabilities. A gap or no signal means no key, or else the same for every class."""
        check_is_fitted(self)
        model = self._fitted = getattr(self, "_fitted", None) or self._train()
        setup, trials, fitted = model.selector.setup, self._read(X)[0], self._calibration
        window = setup.windows[-1]
        found, wanted = ((one.sampling_rate, one.onset, len(one.channels)) for one in (trials, fitted))
        if found != wanted or trials.eeg.shape[2] < setup.stop(window):
            raise InputError(
                f"X has {found[2]} features, but {type(self).__name__} is expecting {wanted[2]} features as input. "
                * (found[2] != wanted[2])
                + f"X has shape {trials.eeg.shape}, but the classifier needs {wanted[2]} channels of at least "
                f"{setup.stop(window)} samples at {fitted.sampling_rate:g} Hz. Cut and resample it as for `fit`."
            )
        if model.seen.originals(trials):
            warnings.warn(FLATTERED, stacklevel=2)
        # Where no key is a class, it is taken to be as likely as all the keys together.
        prior = np.append(np.full(len(setup.frequencies), 0.5 / len(setup.frequencies)), 0.5)
        rows = trials.pick(setup.channels).eeg
        chances = np.array([model.selector.update(row, window, prior).probabilities for row in rows])
        # NO_KEY indexes the last column, which is the probability of no key.
        chances = chances[:, self._targets] + np.finfo(float).tiny
        probabilities: Floats = chances / chances.sum(axis=1, keepdims=True)
        return probabilities

    def predict(self, X: Any) -> NDArray[Any]:
        """(trials,) the most probable labels."""
        best = self.predict_proba(X).argmax(axis=1)
        labels: NDArray[Any] = self.classes_[best]
        return labels

    def __getstate__(self) -> dict[str, Any]:
        # A copy refits from the calibration when it is first used, as stored sessions do.
        return {**super().__getstate__(), "_fitted": None}

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array, tags.input_tags.three_d_array, tags.input_tags.allow_nan = False, True, True
        return tags

    def _train(self) -> _TrainedModel:
        epochs = self._calibration
        window = (epochs.eeg.shape[2] - epochs.start) / epochs.sampling_rate if self.window is None else self.window
        published = dict(self.published or {})
        settings = settings_for(
            self.method, type(self).__name__, window=float(window), adapt=False, published=published
        )
        _, selector = fit_learnable(setup_for(epochs, settings), settings, epochs, self.source_data, lambda _: None)
        kinds = learns_from(settings.method, calibrated=True, own_sources=False, settings=settings)
        seen = [epochs] * ("calibration" in kinds) + list(self.source_data) * ("others" in kinds)
        return _TrainedModel(selector, TrialIndex(*seen))

    def _read(self, X: Any) -> tuple[Epochs, list[str] | None]:
        """The trials, as yet without targets, and each one's event name if they came from MNE."""
        # scikit-learn splits MNE epochs into a list of single ones.
        parts = X if isinstance(X, list) and X else [X]
        rate, onset, channels, events = self.sampling_rate, self.onset, self.channels, None
        if hasattr(parts[0], "event_id"):
            X = np.concatenate([part.get_data() for part in parts]) * 1e6
            rate, onset, channels = parts[0].info["sfreq"], -parts[0].tmin, parts[0].ch_names
            names = {code: name for part in parts for name, code in part.event_id.items()}
            events = [names[code] for part in parts for code in part.events[:, 2]]
        if sparse.issparse(X):
            raise InputError("X is a sparse matrix, which is not supported. Give (trials, channels, samples).")
        eeg = np.array(X, dtype=float)
        if eeg.ndim != 3 or not eeg.size:
            raise InputError(f"X has shape {eeg.shape}. Reshape your data to (trials, channels, samples).")
        if rate is None or not limits.MIN_RATE_HZ <= rate <= limits.MAX_RATE_HZ:
            raise InputError(f"The sampling_rate is {rate}. Give it in Hz, {limits.MIN_RATE_HZ:g} or more.")
        if channels is not None and len(channels) != eeg.shape[1]:
            raise InputError(f"X has {eeg.shape[1]} channels, but {len(channels)} are named. Name each one.")
        # Trials that begin after the onset have spent some or all of the latency already.
        latency = max(0.0, self.latency + min(0.0, onset))
        return Epochs(
            eeg=eeg,
            sampling_rate=float(rate),
            onset=max(0, round(onset * rate)),
            latency=latency,
            channels=tuple(f"ch{row + 1}" for row in range(eeg.shape[1])) if channels is None else tuple(channels),
            frequencies=np.empty(0),
            phases=np.empty(0),
            name="X",
        ), events


def _named_frequencies(labels: NDArray[Any], events: list[str] | None) -> dict[Any, float | None]:
    names = dict(zip(labels.tolist(), events or labels.tolist(), strict=True))
    refusal = InputError(
        f"The classes {sorted(set(names.values()))} do not name their frequencies. Give `frequencies`."
    )
    # Whole numbers are class indices far more often than they are Hz.
    if any(isinstance(name, int) for name in names.values()):
        raise refusal
    try:
        return {label: None if name == "rest" else float(name) for label, name in names.items()}
    except ValueError:
        raise refusal from None


def _per_class(name: str, values: PerClass, classes: NDArray[Any]) -> Floats:
    ordered = [values.get(label) for label in classes.tolist()] if isinstance(values, Mapping) else list(values)
    if len(ordered) != len(classes):
        raise InputError(f"There are {len(classes)} classes, but {len(ordered)} {name}. Give one per class, by label.")
    return np.array(ordered, dtype=float)

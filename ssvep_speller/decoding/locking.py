"""The one test of whether labelled trials are phase-locked: for imports, published methods and `auto` alike.

Phases are read from the fundamental, through a spatial filter that is chosen by power alone and so cannot make them
agree. Whether there is a response at all is judged by FBCCA's scores, standardised over the trials so that alpha waves
favour no key.
"""

from dataclasses import replace
from functools import cached_property
from typing import Literal, Self

import numpy as np

from ssvep_speller.config.schema.methods import MethodSettings
from ssvep_speller.core.arrays import Floats
from ssvep_speller.core.channels import find, occipital
from ssvep_speller.core.epochs import Epochs
from ssvep_speller.decoding import linalg
from ssvep_speller.decoding.interface import Setup
from ssvep_speller.decoding.published.context import Context
from ssvep_speller.decoding.published.signals import Window
from ssvep_speller.decoding.published.trials import filtered, labels_of, repeats_of
from ssvep_speller.decoding.resampling import resample_epochs, working_step

SURE = 3.1  # Standard errors, which noise exceeds once in a thousand times.
_FEWEST_TRIALS, _MOST_TRIALS, _MOST_CHANNELS = 4, 320, 16
_SHORTEST_SECONDS, _LONGEST_SECONDS = 0.15, 4.0
_BANDS = 3
# Mean cosines between the phases of two trials: enough to count as locked, and too little to be so.
_LOCKED, _UNLOCKED = 0.2, 0.3
# A response that FBCCA decodes this well has a clear phase, so that even this few pairs of trials must agree.
_TIMES_CHANCE, _ENOUGH_ACCURACY, _FEWEST_PAIRS = 6.5, 0.75, 8
# The brain's own phase lag is taken to follow one delay only between frequencies this close.
_NEAR_HZ = 1.1
_DELAYS = np.arange(-0.1, 0.101, 0.005)
_FITTING = 0.5

Answer = Literal["yes", "no", "unknown"]


def phase_locking(epochs: Epochs) -> Answer:
    """Too few trials or too weak a response give `unknown`: giving up a good calibration is the worse mistake."""
    test = ResponseTest.of(epochs)
    return test.locked if test else "unknown"


class ResponseTest:
    """What labelled trials show of a response. Each part is worked out when it is first asked for."""

    def __init__(self, trials: Epochs) -> None:
        self.trials, self.labels = trials, labels_of(trials)
        self._setup = Setup(
            frequencies=trials.frequencies,
            phases=trials.phases,
            sampling_rate=trials.sampling_rate,
            channels=trials.channels,
            onset=trials.onset,
            latency=trials.latency,
            windows=((trials.eeg.shape[2] - trials.start) / trials.sampling_rate,),
        )
        self._context = Context(self._setup, MethodSettings(), _BANDS)
        first, second = self._pairs = np.triu_indices(len(trials), 1)
        self._same = self.labels[first] == self.labels[second]

    @classmethod
    def of(cls, epochs: Epochs) -> Self | None:
        """None if there are too few whole, labelled trials."""
        trials = _usable_trials(epochs)
        return None if trials is None else cls(trials)

    @cached_property
    def scores(self) -> Floats:
        """(trials, targets): how far each stands out among the trials, and then within its own trial."""
        logs = np.log(self._fbcca + 1e-9)
        return linalg.centred(linalg.ratio(logs - logs.mean(axis=0), logs.std(axis=0)))

    @cached_property
    def responds(self) -> bool:
        """Whether the trials respond at their labels' frequencies."""
        first = np.unique(self.trials.frequencies, return_index=True)[1]
        own = self.scores[np.arange(len(self.labels)), self.labels]
        return bool(own.sum() > SURE * self.scores[:, first].std() * np.sqrt(len(own)))

    @cached_property
    def locked(self) -> Answer:
        """Whether trials of one key, or else of close frequencies, agree in phase."""
        if np.isnan(self.trials.phases).any():
            return "unknown"
        (first, second), labels, (within, error), (across, across_error) = self._pairs, self.labels, *self._agreements
        # The response to any sudden change on a screen is locked too, but alike for all keys.
        alike, alike_error = _agreement(
            (self._angles[first, labels[first]] - self._angles[second, labels[first]])[~self._same]
        )
        if within > max(_LOCKED, SURE * error) and (
            within - alike > SURE * np.hypot(error, alike_error) or self.responds
        ):
            return "yes"
        # With one trial of each key, only neighbours can be compared. The best of several delays was chosen.
        if across > max(_LOCKED, (SURE + 1) * across_error):
            return "yes"
        if within + 2 * error < _UNLOCKED and self.responds:
            return "no"
        agreement, error = (across, across_error) if self._same.sum() < _FEWEST_PAIRS else (within, error)
        telling = error <= np.sqrt(0.5 / _FEWEST_PAIRS) and agreement < _UNLOCKED
        return "no" if telling and self._is_strong else "unknown"

    @property
    def contradicts_phases(self) -> bool:
        """Whether trials are locked, but to other phases than those stated."""
        if self.locked != "yes":
            return False
        (within, error), (across, across_error) = self._agreements
        return within > SURE * error and across + across_error < _FITTING * within

    @property
    def _is_strong(self) -> bool:
        hertz = self.trials.frequencies
        needed = min(_ENOUGH_ACCURACY, _TIMES_CHANCE / len(np.unique(hertz)))
        return bool(np.mean(hertz[self._fbcca.argmax(axis=1)] == hertz[self.labels]) >= needed)

    @cached_property
    def _fbcca(self) -> Floats:
        """(trials, targets) scores."""
        context, data = self._context, filtered(self._context, self.trials, self.trials.eeg)
        correlations = [Window(data[:, trial]).first_correlation(context.references) for trial in range(data.shape[1])]
        scores: Floats = context.bank.weights @ np.square(correlations)
        return scores

    @cached_property
    def _angles(self) -> Floats:
        """(trials, targets) phase of each trial against each target's frequency and phase."""
        context, data = self._context, filtered(self._context, self.trials, self.trials.eeg, bands=1)[0]
        waves = context.references.data[0, :, :, : data.shape[2]]
        spectra = (waves[:, context.settings.harmonics] - 1j * waves[:, 0]) @ data.mT
        spectra /= np.maximum(data.std(axis=(1, 2)), 1e-12)[:, None, None]
        own, every = spectra[np.arange(len(data)), self.labels], spectra.reshape(-1, data.shape[1])
        weights = linalg.generalised((own.conj().T @ own).real, (every.conj().T @ every).real)[:, 0]
        angles: Floats = np.angle(spectra @ weights)
        return angles

    @cached_property
    def _agreements(self) -> tuple[tuple[float, float], tuple[float, float]]:
        """That of pairs of one key, and that of neighbours at the delay that suits them best."""
        (first, second), labels, hertz = self._pairs, self.labels, self.trials.frequencies[self.labels]
        turns, apart = (
            self._angles[first, labels[first]] - self._angles[second, labels[second]],
            hertz[first] - hertz[second],
        )
        near = ~self._same & (np.abs(apart) <= _NEAR_HZ)
        across = max(_agreement(turns[near] + 2 * np.pi * apart[near] * delay) for delay in _DELAYS)
        return _agreement(turns[self._same]), across


def _agreement(turns: Floats) -> tuple[float, float]:
    """The mean cosine of differences in phase, and its standard error if the phases are random."""
    return (float(np.cos(turns).mean()), float(np.sqrt(0.5 / len(turns)))) if len(turns) else (0.0, np.inf)


def _usable_trials(epochs: Epochs) -> Epochs | None:
    """Labelled trials of one length, from the occipital channels that are alive, at the decoders' rate."""
    if epochs.labels is None or np.count_nonzero(epochs.labels >= 0) < _FEWEST_TRIALS:
        return None
    lengths = epochs.ends - epochs.start
    # The length that keeps the most EEG, if shorter trials are left out.
    longest_first = np.sort(np.minimum(lengths[epochs.labels >= 0], round(_LONGEST_SECONDS * epochs.sampling_rate)))[
        ::-1
    ]
    samples = int(longest_first[np.argmax(longest_first * np.arange(1, len(longest_first) + 1))])
    kept = np.flatnonzero((epochs.labels >= 0) & (lengths >= samples))
    kept = np.sort(kept[np.argsort(repeats_of(epochs.labels[kept]), kind="stable")[:_MOST_TRIALS]])
    if samples < _SHORTEST_SECONDS * epochs.sampling_rate:
        return None
    names = occipital(epochs.channels)[:_MOST_CHANNELS]
    eeg = epochs.eeg[np.ix_(kept, np.array(find(epochs.channels, names)), np.arange(epochs.start + samples))].astype(
        float
    )
    for row in eeg.reshape(-1, eeg.shape[2]):
        if not (finite := np.isfinite(row)).all():
            row[:] = np.interp(np.arange(len(row)), np.flatnonzero(finite), row[finite]) if finite.any() else 0
    alive = np.median(np.ptp(eeg, axis=2), axis=0) > 0
    if not alive.any() or len(np.unique(epochs.labels[kept])) < 2:
        return None
    channels = tuple(name for name, on in zip(names, alive, strict=True) if on)
    trials = replace(
        epochs, eeg=eeg[:, alive], channels=channels, labels=epochs.labels[kept], blocks=None, lengths=None
    )
    return resample_epochs(trials, epochs.sampling_rate / working_step(epochs.sampling_rate))

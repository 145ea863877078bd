"""How far a calibration can be trusted, judged on trials that took no part in the fit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ssvep_speller.core.arrays import Floats, Ints
from ssvep_speller.decoding.auto.matching import Match, Matcher
from ssvep_speller.decoding.auto.trials import Trials

_FOLDS = 4
_MOST_TRIALS = 120
_SHARPNESS = 0.8
_SHARPNESS_SPREAD = 0.2
_GAIN_PRIOR_ENERGY = 30.0


@dataclass(frozen=True)
class Trust:
    """Corrections for the model's optimism.

    Attributes:
        gain: Amplitude of the template in new trials.
        sharpness: The inverse temperature, by which log-likelihood ratios are multiplied.
    """

    gain: float = 1.0
    sharpness: float = _SHARPNESS


@dataclass(frozen=True, eq=False)
class HeldOut:
    """The outcome of cross-validation: (trials,) indices, and their (trials, targets) evidence under `trust`."""

    trust: Trust
    trials: Ints
    evidence: Floats


def hold_out(
    trials: Trials, frequencies: Floats, fit: Callable[[Trials], Matcher], delay_prior: Floats, samples: int
) -> HeldOut:
    """Cross-validate on the first `samples` of each trial. With one block, whole targets are left out."""
    # Dealing the trials out by frequency parts a target's repeats, and leaves every target its neighbours.
    order = np.lexsort((trials.labels, frequencies[trials.labels]))
    folds = np.argsort(order) % _FOLDS
    tested = np.arange(len(trials))[-_MOST_TRIALS:]
    matchers = {fold: fit(trials.take(folds != fold)) for fold in np.unique(folds[tested])}
    each = trials.each()
    whole, half = (
        [matchers[folds[index]].match(each[index][:, :length]) for index in tested]
        for length in (samples, round(0.6 * samples))
    )
    labels = trials.labels[tested]
    gain = _gain(whole, labels, int(delay_prior.argmax()))

    def evidence(matches: Sequence[Match], sharpness: float) -> Floats:
        return np.array([match.evidence(delay_prior, gain, sharpness) for match in matches])

    steps = np.linspace(-5, 1, 13)
    candidates = _SHARPNESS * np.exp(_SHARPNESS_SPREAD * steps)
    losses = [sum(surprise(evidence(part, value), labels).sum() for part in (whole, half)) / 2 for value in candidates]
    sharpness = float(candidates[np.argmin(losses + steps**2 / 2)])
    return HeldOut(Trust(gain, sharpness), tested, evidence(whole, sharpness))


def surprise(evidence: Floats, labels: Ints) -> Floats:
    """(trials,) negative log probability of the true target among the targets."""
    losses: Floats = np.logaddexp.reduce(evidence, axis=1) - evidence[np.arange(len(labels)), labels]
    return losses


def _gain(matches: Sequence[Match], labels: Ints, delay: int) -> float:
    """Least-squares amplitude of the true target's template, beyond what the onset response explains."""
    overlap = energy = _GAIN_PRIOR_ENERGY
    for match, label in zip(matches, labels, strict=True):
        overlap += match.overlap[label, delay] - match.overlap[-1, delay]
        energy += max(match.energy[label, delay] - match.energy[-1, delay], 0)
    return float(np.clip(overlap / energy, 0.3, 1.2))

"""Whitening trials, and averaging them per target."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ssvep_speller.core.arrays import Floats
from ssvep_speller.decoding.auto.model.noise import Whitener, burst_weights
from ssvep_speller.decoding.auto.model.timing import Timing
from ssvep_speller.decoding.auto.model.trials import CleanTrial, targets_of

# So that a quiet stretch does not outweigh the rest.
_MOST_WEIGHT = 1.2
# A direction with less than this share of a trial's median power is empty, or was scaled by another trial's artefact.
_QUIETEST = 0.3


@dataclass(frozen=True, eq=False)
class Averages:
    """Whitened trials averaged per target: (targets, samples, components) and (targets, samples) trial counts."""

    means: Floats
    counts: Floats

    def first(self, samples: int) -> "Averages":
        """Only that many samples."""
        return Averages(self.means[:, :samples], self.counts[:, :samples])

    def in_model_time(self, timing: Timing) -> "Averages":
        """The same averages with the recording's delay and stretch removed."""
        samples = max(1, int((self.means.shape[1] - timing.delay) / (1 + timing.stretch)))
        return Averages(timing.to_model(self.means, samples), timing.nearest(self.counts, samples))

    def join(self, other: "Averages") -> "Averages":
        """The averages of both sets of trials."""
        targets, samples = len(self.means), max(self.means.shape[1], other.means.shape[1])
        sums, counts = np.zeros((targets, samples, self.means.shape[2])), np.zeros((targets, samples))
        for part in (self, other):
            sums[:, : part.means.shape[1]] += part.means * part.counts[:, :, None]
            counts[:, : part.means.shape[1]] += part.counts
        return Averages(sums / np.maximum(counts, 1e-9)[:, :, None], counts)


def whitened(trials: Sequence[CleanTrial], whitener: Whitener, rate: float, even: bool = True) -> tuple[Floats, Floats]:
    """(trials, components, samples) times their (trials, samples) weights, which are small in blinks and bursts.

    Muscles tense and relax from trial to trial, and a fit would take their noise for a pattern of the response. So if
    `even`, each trial's noise is spread over the components as it usually is. That bends the true patterns a little.
    """
    longest = max(trial.eeg.shape[1] for trial in trials)
    white, weights = np.zeros((len(trials), len(whitener.covariance), longest)), np.zeros((len(trials), longest))
    from_usual = np.linalg.inv(whitener.to_usual)
    for index, trial in enumerate(trials):
        relative = whitener.to_usual @ whitener.apply(np.hstack([trial.lead_in, trial.eeg]))[:, whitener.order :]
        weight = np.minimum(burst_weights((relative**2).mean(axis=0), rate), _MOST_WEIGHT)
        relative *= weight
        first, stop = max(trial.arrived, whitener.order), trial.eeg.shape[1]
        shown = slice(len(weight) - max(stop - first, 0), None)
        white[index, :, first:stop] = (from_usual @ _equal_power(relative) if even else from_usual) @ relative[:, shown]
        weights[index, first:stop] = weight[shown]
    return white, weights


def average(trials: Sequence[CleanTrial], whitener: Whitener, targets: int, rate: float, even: bool = True) -> Averages:
    """Each target's mean of the `whitened` trials."""
    white, weights = whitened(trials, whitener, rate, even)
    members = (np.arange(targets)[:, None] == targets_of(trials)).astype(float)
    counts = members @ weights
    sums = np.tensordot(members, white, 1).swapaxes(1, 2)
    return Averages(sums / np.maximum(counts, 1e-9)[:, :, None], counts)


def _equal_power(eeg: Floats) -> Floats:
    """The symmetric map of determinant 1 that gives (components, samples) the same power in every direction."""
    powers, axes = np.linalg.eigh(eeg @ eeg.T)
    powers = np.maximum(powers, _QUIETEST * np.median(powers) + 1e-9 * powers[-1] + 1e-30)
    mapping: Floats = (axes * np.sqrt(np.exp(np.log(powers).mean()) / powers)) @ axes.T
    return mapping

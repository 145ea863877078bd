"""Finding the labels and the response together, in trials whose labels are not known.

All targets share the weights W of the response, so trial i with label k is Y_i = P_k W + white noise. W integrates
out. Each trial's label probabilities are updated in turn from how well the W of the *other* trials predicts it, so
that no trial confirms itself. The lower bound on the log-likelihood ratio that this reaches, against noise alone, says
whether there is a response at all.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from ssvep_speller.core.arrays import Floats
from ssvep_speller.decoding.auto.model import noise
from ssvep_speller.decoding.auto.model.averages import whitened
from ssvep_speller.decoding.auto.model.design import DISPLAYS, principal
from ssvep_speller.decoding.auto.model.response import ResponseModel
from ssvep_speller.decoding.auto.model.timing import Timing
from ssvep_speller.decoding.auto.model.trials import CleanTrial
from ssvep_speller.decoding.interface import Setup

_SEARCHED_SECONDS = 2.1
_COLUMNS = 70
# Square flicker's edges carry much of its response, and with few trials that cannot yet be learned.
_EDGE_POWER = 1.5
# Power of the response per whitened sample: the least that is expected in any spatial direction, and the onset's.
_LEAST_POWER, _ONSET_POWER = 0.004, 0.02
_MOST_SWEEPS = 16
# A search ends early once a sweep changes the probabilities of the average trial by less than this.
_LEAST_CHANGE = 0.02
_DAMPING = 0.2
# Evidence that needs no template guides the search at this weight, as it comes from the same samples.
_HINT_WEIGHT = 0.5
# Log odds by which cues, the prior or stored templates must say which phase is which, where keys share frequencies.
_ANCHORED = 7.0


def needs_cues(frequencies: Floats) -> bool:
    """Whether most keys share their frequency. A turn of all phases is then as good an explanation as the true one."""
    return bool(np.mean(np.sum(frequencies[:, None] == frequencies, axis=1) > 1) > 0.5)


@dataclass(frozen=True, eq=False)
class Labelling:
    """
    Attributes:
        probabilities: (trials, targets + 1), the last for no key.
        log_odds: That these labels are right: against no response, and against other labels.
    """

    probabilities: Floats
    log_odds: float


class LabelSearch:
    def __init__(self, model: ResponseModel, setup: Setup, timing: Timing) -> None:
        frequencies, rate = setup.frequencies, setup.sampling_rate
        samples = round(_SEARCHED_SECONDS * rate)
        onset, *groups = model.groups
        powers = [_EDGE_POWER if group.name in DISPLAYS[1:] else group.power for group in groups]

        def joined(target: int, samples: int) -> Floats:
            return np.hstack([g.columns[target, :samples] * p**0.5 for g, p in zip(groups, powers, strict=True)])

        columns = principal(joined, len(frequencies), samples, rate, _COLUMNS)
        self._columns = np.ascontiguousarray(timing.to_recording(columns).mT)
        self._onset, self._rate, self._needs_cues = onset.columns[0, :samples], rate, needs_cues(frequencies)
        # Neighbouring codes differ by a constant step, so labels that are all one off fit almost as well.
        order = np.lexsort((setup.phases % (2 * np.pi), frequencies))
        rings = np.split(order, np.flatnonzero(np.diff(frequencies[order])) + 1) if self._needs_cues else [order]
        steps = range(1, max(map(len, rings))) if self._needs_cues else (-1, 1)
        turns = [np.hstack([np.roll(keys, step) for keys in rings])[np.argsort(order)] for step in steps]
        self._turns = [np.append(turn, -1) for turn in turns]

    def run(self, trials: Sequence[CleanTrial], chances: Floats, hints: Floats, earlier: Sequence[int]) -> Labelling:
        """The best labelling, from the `earlier` labels, from the hints and from a random guess.

        Args:
            chances: (trials, targets) prior probability of each, given that one was looked at.
            hints: (trials, targets) evidence that does not come from these labels.
        """
        log_chances, hints = (np.pad(each, ((0, 0), (0, 1))) for each in (np.log(chances + 1e-30), hints))
        guesses = log_chances + hints
        if self._needs_cues and np.allclose(guesses, guesses[:, self._turns[0]], atol=0.01):
            return Labelling(special.softmax(guesses, axis=1), -np.inf)
        trials = [replace(trial, eeg=trial.eeg[:, : len(self._onset)]) for trial in trials]
        whitener = noise.whitener_for(noise.measure(trials, self._rate))
        white, weights = whitened(trials, whitener, self._rate, even=False)
        white = white - self._onset_response(white, weights) * weights[:, None]
        problem = _LabelProblem(log_chances, hints, white, weights, self._columns)
        noisy = guesses + np.random.default_rng(len(trials)).gumbel(size=guesses.shape)
        starts = np.eye(guesses.shape[1])[earlier], special.softmax(guesses, axis=1)
        # One search ignores the hints, since source data that do not fit could hide the response.
        found = [*map(problem.solve, starts), problem.solve(special.softmax(noisy, axis=1), 0.0)]
        best = max(found, key=lambda each: each.log_odds)
        turned = [best.probabilities[:, turn] for turn in self._turns]
        if self._needs_cues:
            # The EEG's own vote rests on an assumed delay, which may be wrong, so only the rest counts.
            turned.append(best.probabilities)
            odds = np.log(np.sum(turned * np.exp(guesses - guesses.max(axis=1)[:, None]), axis=2) + 0.01).sum(axis=1)
            anchored = odds.max() - np.sort(odds)[-2] >= _ANCHORED
            return problem.solve(turned[odds.argmax()]) if anchored else Labelling(best.probabilities, -np.inf)
        found += map(problem.solve, turned)
        best = max(found, key=lambda each: each.log_odds)
        rivals = [each.log_odds for each in found if _disagree(each.probabilities, best.probabilities)]
        return Labelling(best.probabilities, best.log_odds - max([0.0, *rivals]))

    def _onset_response(self, white: Floats, weights: Floats) -> Floats:
        """(components, samples) that all trials have in common, whatever was looked at."""
        columns = self._onset[: weights.shape[1]]
        gram = (columns.T * weights.sum(axis=0)) @ columns + np.eye(columns.shape[1]) / _ONSET_POWER
        response: Floats = (columns @ np.linalg.solve(gram, columns.T @ white.sum(axis=0).T)).T
        return response


class _LabelProblem:
    """Whitened trials reduced to their products with each target's (targets, columns, samples) `columns`."""

    def __init__(self, log_chances: Floats, hints: Floats, white: Floats, weights: Floats, columns: Floats) -> None:
        self._log_chances, self._hints = log_chances, hints
        rows = columns.reshape(-1, columns.shape[2])[:, : white.shape[2]]
        products = rows @ white.reshape(-1, white.shape[2]).T.astype(np.float32)
        # (trials, targets, columns, components)
        self._moments = np.ascontiguousarray(
            products.reshape(*columns.shape[:2], *white.shape[:2]).transpose(2, 0, 1, 3)
        )
        columns = columns[:, :, : weights.shape[1]]
        # (targets, columns, columns) for a trial of the mean length, and each trial's length relative to that.
        self._grams = (columns * weights.mean(axis=0, dtype=np.float32)) @ columns.mT
        self._typical = self._grams.mean(axis=0)
        self._lengths = (weights.sum(axis=1) / weights.sum(axis=1).mean()).astype(np.float32)

    def solve(self, labels: Floats, trust: float = _HINT_WEIGHT) -> Labelling:
        """From these (trials, targets + 1) probabilities on. The odds are against noise alone."""
        evidence, log_evidence = self._held_out(labels)
        for _ in range(_MOST_SWEEPS):
            change = special.softmax(self._log_prior(labels) + evidence + trust * self._hints, axis=1) - labels
            labels = labels + (1 - _DAMPING) * change
            evidence, log_evidence = self._held_out(labels)
            if np.abs(change).sum(axis=1).mean() < _LEAST_CHANGE:
                break
        return Labelling(labels, log_evidence - float(special.rel_entr(labels, np.exp(self._log_prior(labels))).sum()))

    def _log_prior(self, labels: Floats) -> Floats:
        """The share of trials on no key is learned too, so that minutes of rest count neither for nor against."""
        away = (labels[:, -1].sum() + 0.5) / (len(labels) + 5)
        prior: Floats = self._log_chances + np.log(np.append(np.full(labels.shape[1] - 1, 1 - away), away))
        return prior

    def _held_out(self, labels: Floats) -> tuple[Floats, float]:
        """Each label's evidence from the other trials' response, and the log evidence for any response."""
        trials, targets, columns, _ = self._moments.shape
        moments = self._moments.reshape(trials, targets, -1)
        # Numbers too small for single precision would make every product many times slower.
        chances = np.where(labels[:, :-1] > 1e-12, labels[:, :-1], 0).astype(np.float32)
        own = (chances[:, None] @ moments).reshape(trials, columns, -1)
        gains, axes = np.linalg.eigh(np.tensordot(self._lengths @ chances, self._grams, 1))
        gains = np.maximum(gains, 1e-3)[:, None]
        powers, patterns = _spatial_powers(gains, axes.T @ own.sum(axis=0))
        own = own @ patterns
        total = axes.T @ own.sum(axis=0)
        variances = powers / (1 + gains * powers)
        weights = axes @ (variances * total)
        explained = self._grams @ weights
        # Taking a trial out removes the pull of what the weights leave unexplained in it.
        residuals = own - np.tensordot(chances * self._lengths[:, None], explained, 1)
        without = weights - axes @ (variances * (axes.T @ residuals))
        overlap = (moments @ (without @ patterns.T).reshape(trials, -1, 1))[:, :, 0]
        sizes = np.einsum("ijc,ijc->i", self._typical @ without, without)
        sizes /= np.sum(self._typical @ weights * weights) + 1e-30
        energy = np.outer(self._lengths * sizes, np.einsum("kjc,jc->k", explained, weights))
        log_evidence = (np.sum(variances * total**2) - np.log1p(gains * powers).sum()) / 2
        return np.pad(overlap - energy / 2, ((0, 0), (0, 1))), float(log_evidence)


def _spatial_powers(gains: Floats, totals: Floats) -> tuple[Floats, Floats]:
    """The response's power in each spatial direction, and those directions, by the method of moments.

    Row j of the (columns, components) `totals` has covariance gains_j^2 B + gains_j I.
    """
    trust = (1 + 8 * _LEAST_POWER * gains) ** -2
    excess = (totals * trust).T @ totals - (trust * gains).sum() * np.eye(totals.shape[1], dtype=np.float32)
    powers, patterns = np.linalg.eigh(excess / (trust * gains**2).sum())
    return 0.75 * np.maximum(powers, 0) + _LEAST_POWER, patterns


def _disagree(one: Floats, other: Floats) -> bool:
    """Whether most of the trials that both take for keys have different labels."""
    both = (one[:, -1] < 0.5) & (other[:, -1] < 0.5)
    return bool(2 * np.count_nonzero((one.argmax(axis=1) != other.argmax(axis=1)) & both) > both.sum())

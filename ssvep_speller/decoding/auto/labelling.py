"""Finding the labels and the response together, in trials whose labels are not known.

All targets share the weights W of the response, so trial i with label k is Y_i = P_k W + white noise. W integrates
out. Each trial's label probabilities are updated in turn from how well the W of the *other* trials predicts it, so
that no trial confirms itself. The lower bound on the log-likelihood ratio that this reaches, against noise alone, says
whether there is a response at all.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
from scipy import special

from ssvep_speller.core.arrays import Floats
from ssvep_speller.decoding.auto import noise
from ssvep_speller.decoding.auto.averages import whitened
from ssvep_speller.decoding.auto.design import DISPLAYS, principal
from ssvep_speller.decoding.auto.response import ResponseModel
from ssvep_speller.decoding.auto.timing import Timing
from ssvep_speller.decoding.auto.trials import CleanTrial

# Log odds of a labelling from which its templates are worth consulting.
PROMISING = -8.0

_COLUMNS = 70
# Square flicker's edges carry much of its response, and with few trials that cannot yet be learned.
_EDGE_POWER = 1.5
# Power of the response per whitened sample: the least that is expected in any spatial direction, and the onset's.
_LEAST_POWER, _ONSET_POWER = 0.004, 0.02
_RANDOM_STARTS = 3
_MOST_SWEEPS = 16
# A search ends early once a sweep changes the probabilities of the average trial by less than this.
_LEAST_CHANGE = 0.02
_DAMPING = 0.2
# Evidence that needs no template guides the search at this weight, as it comes from the same samples.
_HINT_WEIGHT = 0.5
# Where trials are not phase-locked, wrong labels can stand in for their phases. So a labelling must also beat the one
# that is found when each trial may have any of these delays, in seconds, unless that keeps to the nearest few.
_DELAYS = np.arange(-6, 7) * 0.008
_NEAR = np.abs(_DELAYS) < 0.01
_SAME_SHARE = 0.9
# That costs as much for each delay as a whole search, so it uses only the latest trials and the strongest patterns.
_CHECKED_TRIALS, _CHECKED_PATTERNS = 24, 4


@dataclass(frozen=True, eq=False)
class UnlabelledTrial:
    """
    Attributes:
        chances: (targets,) prior probability of each, given that one was looked at.
        hint: (targets,) the best evidence that there was before any was learned.
    """

    trial: CleanTrial
    chances: Floats
    hint: Floats


@dataclass(frozen=True, eq=False)
class Labelling:
    """
    Attributes:
        probabilities: (trials, targets + 1), the last for no key.
        log_odds: That these labels are right: against no response, one without phase-locking, and shifted labels.
    """

    probabilities: Floats
    log_odds: float


class LabelSearch:
    """Searches the first `samples` of each trial."""

    def __init__(self, model: ResponseModel, frequencies: Floats, phases: Floats, rate: float, samples: int) -> None:
        onset, *groups = model.groups
        powers = [_EDGE_POWER if group.name in DISPLAYS[1:] else group.power for group in groups]

        def joined(target: int, samples: int) -> Floats:
            return np.hstack([g.columns[target, :samples] * p**0.5 for g, p in zip(groups, powers, strict=True)])

        columns = principal(joined, len(frequencies), samples, rate, _COLUMNS)
        self._columns_at = lru_cache(maxsize=1)(lambda timing: np.ascontiguousarray(timing.to_recording(columns).mT))
        self._onset = onset.columns[0, :samples]
        self._rate = rate
        self._order = np.lexsort((phases, frequencies))

    def run(self, trials: Sequence[UnlabelledTrial], timing: Timing, earlier: Floats, afresh: bool) -> Labelling:
        """The best labelling, starting from `earlier` (trials, targets + 1) and from the hints.

        If `afresh`, it also starts from a few random guesses.
        """
        cleaned = [each.trial for each in trials]
        whitener = noise.whitener_for(noise.measure(cleaned, self._rate))
        white, weights = whitened(cleaned, whitener, self._rate, even=False)
        white = white - self._onset_response(white, weights) * weights[:, None]
        columns = self._columns_at(timing)
        problem = _LabelProblem(trials, white, weights, columns, [0])

        random = np.random.default_rng(len(trials))
        guesses = problem.log_chances + problem.hints
        noisy = [guesses + random.gumbel(size=guesses.shape) for _ in range(_RANDOM_STARTS * afresh)]
        found = [problem.solve(start) for start in (earlier, *(special.softmax(g, axis=1) for g in (guesses, *noisy)))]
        best = max(found, key=lambda each: each.log_odds)
        # Neighbouring codes differ by a constant step, so labels that are all one off fit almost as well.
        found += [problem.solve(self._shifted(best.probabilities, step)) for step in (-1, 1)]
        best = max(found, key=lambda each: each.log_odds)
        rivals = [each.log_odds for each in found if _disagree(each.probabilities, best.probabilities)]
        log_odds = best.log_odds - max([0.0, *rivals])
        if log_odds > 0:
            checked = np.sort(np.argsort(best.probabilities[:, -1] < 0.5, kind="stable")[-_CHECKED_TRIALS:])
            strongest = problem.patterns(best.probabilities)[:, -_CHECKED_PATTERNS:].T @ white[checked]
            with_delays = partial(_LabelProblem, [trials[i] for i in checked], strongest, weights[checked], columns)
            log_odds = min(log_odds, self._odds_of_locking(with_delays, best.probabilities[checked]))
        return Labelling(best.probabilities, log_odds)

    def _odds_of_locking(self, with_delays: Callable[[Sequence[int]], "_LabelProblem"], labels: Floats) -> float:
        """Log odds of these labels against those of trials that may have any delay; infinite if they are the same."""
        keys, away = labels[:, :-1], labels[:, -1:]
        unlocked = with_delays(np.round(_DELAYS * self._rate).astype(int).tolist())
        free = unlocked.solve(np.hstack([np.kron(_DELAYS == 0, keys), away]))
        if np.sum(free.probabilities[:, :-1] * np.kron(_NEAR, keys)) >= _SAME_SHARE * keys.sum():
            return np.inf
        return with_delays([0]).solve(labels).log_odds - free.log_odds

    def _onset_response(self, white: Floats, weights: Floats) -> Floats:
        """(components, samples) that all trials have in common, whatever was looked at."""
        columns = self._onset[: weights.shape[1]]
        gram = (columns.T * weights.sum(axis=0)) @ columns + np.eye(columns.shape[1]) / _ONSET_POWER
        response: Floats = (columns @ np.linalg.solve(gram, columns.T @ white.sum(axis=0).T)).T
        return response

    def _shifted(self, probabilities: Floats, step: int) -> Floats:
        shifted = probabilities.copy()
        shifted[:, self._order] = probabilities[:, np.roll(self._order, step)]
        return shifted


class _LabelProblem:
    """Whitened trials reduced to their products with each target's (targets, columns, samples) `columns`.

    With several `delays`, in samples, a label is a delay and a target: all targets at the first delay, and so on.
    """

    def __init__(
        self, trials: Sequence[UnlabelledTrial], white: Floats, weights: Floats, columns: Floats, delays: Sequence[int]
    ) -> None:
        def by_label(rows: list[Floats]) -> Floats:
            return np.pad(np.tile(rows, len(delays)), ((0, 0), (0, 1)))

        self.log_chances = by_label([np.log(each.chances / len(delays) + 1e-30) for each in trials])
        self.hints = by_label([each.hint for each in trials])
        targets, size, _ = columns.shape
        # (trials, delays, targets, columns, components)
        self._moments = np.empty((len(white), len(delays), targets, size, white.shape[1]), np.float32)
        for moments, eeg, weight in zip(self._moments, white, weights, strict=True):
            samples = min(len(np.trim_zeros(weight, "b")) - min(delays), len(weight))
            moved = np.vstack([np.roll(eeg, -delay, axis=1)[:, :samples] for delay in delays], dtype=np.float32)
            products = columns.reshape(targets * size, -1)[:, :samples] @ moved.T
            moments[:] = products.reshape(targets, size, len(delays), -1).transpose(2, 0, 1, 3)
        columns = columns[:, :, : weights.shape[1]]
        # (targets, columns, columns) for a trial of the mean length, and each trial's length relative to that.
        self._grams = (columns * weights.mean(axis=0, dtype=np.float32)) @ columns.mT
        self._typical = self._grams.mean(axis=0)
        self._lengths = (weights.sum(axis=1) / weights.sum(axis=1).mean()).astype(np.float32)

    def solve(self, labels: Floats) -> Labelling:
        """From these (trials, targets + 1) probabilities on. The odds are against noise alone."""
        evidence, log_evidence = self._held_out(labels)
        for _ in range(_MOST_SWEEPS):
            change = special.softmax(self._log_prior(labels) + evidence + _HINT_WEIGHT * self.hints, axis=1) - labels
            labels = labels + (1 - _DAMPING) * change
            evidence, log_evidence = self._held_out(labels)
            if np.abs(change).sum(axis=1).mean() < _LEAST_CHANGE:
                break
        return Labelling(labels, log_evidence - float(special.rel_entr(labels, np.exp(self._log_prior(labels))).sum()))

    def patterns(self, labels: Floats) -> Floats:
        """(components, components) spatial directions of the response under these labels, the strongest last."""
        own, _, gains, axes = self._sums(labels)
        return _spatial_powers(gains, axes.T @ own.sum(axis=0))[1]

    def _log_prior(self, labels: Floats) -> Floats:
        """The share of trials on no key is learned too, so that minutes of rest count neither for nor against."""
        away = (labels[:, -1].sum() + 0.5) / (len(labels) + 5)
        prior: Floats = self.log_chances + np.log(np.append(np.full(labels.shape[1] - 1, 1 - away), away))
        return prior

    def _sums(self, labels: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """Each trial's expected moments and share of each target, and the eigenvalues and axes of the Gram matrix."""
        trials, delays, targets, columns, _ = self._moments.shape
        # Numbers too small for single precision would make every product many times slower.
        chances = np.where(labels[:, :-1] > 1e-12, labels[:, :-1], 0).astype(np.float32)
        own = (chances[:, None] @ self._moments.reshape(trials, delays * targets, -1)).reshape(trials, columns, -1)
        chances = chances.reshape(trials, delays, targets).sum(axis=1)
        gains, axes = np.linalg.eigh(np.tensordot(self._lengths @ chances, self._grams, 1))
        return own, chances, np.maximum(gains, 1e-3)[:, None], axes

    def _held_out(self, labels: Floats) -> tuple[Floats, float]:
        """Each label's evidence from the other trials' response, and the log evidence for any response."""
        trials, delays, targets, *_ = self._moments.shape
        moments = self._moments.reshape(trials, delays * targets, -1)
        own, chances, gains, axes = self._sums(labels)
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
        return np.pad(overlap - np.tile(energy, delays) / 2, ((0, 0), (0, 1))), float(log_evidence)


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

"""Finding the labels and the response together, in trials whose labels are not known.

All targets share the weights W of the response, so trial i with label k is Y_i = P_k W + white noise. W integrates
out. Each trial's label probabilities are updated in turn from how well the W of the *other* trials predicts it, so
that no trial confirms itself. The lower bound on the log-likelihood ratio that this reaches, against noise alone, says
whether there is a response at all.
"""

from collections.abc import Sequence
from dataclasses import dataclass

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
_SWEEPS = 16
_DAMPING = 0.2
# Evidence that needs no template guides the search at this weight, as it comes from the same samples.
_HINT_WEIGHT = 0.5
# Where trials are not phase-locked, wrong labels can stand in for their phases. So a labelling must also beat the one
# that is found when each trial may have any of these delays, in seconds, unless that keeps to the nearest few.
_DELAYS = np.arange(-6, 7) * 0.008
_NEAR = np.abs(_DELAYS) < 0.01
_SAME_SHARE = 0.9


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

        self._columns = principal(joined, len(frequencies), samples, rate, _COLUMNS)
        self._onset = onset.columns[0, :samples]
        self._rate = rate
        self._order = np.lexsort((phases, frequencies))

    def run(self, trials: Sequence[UnlabelledTrial], timing: Timing, earlier: Floats) -> Labelling:
        """The best labelling from several starts, of which `earlier` (trials, targets + 1) is one."""
        cleaned = [each.trial for each in trials]
        whitener = noise.whitener_for(noise.measure(cleaned, self._rate))
        white, weights = whitened(cleaned, whitener, self._rate)
        samples = weights.shape[1]
        white = white - self._onset_response(white, weights) * weights[:, None]
        columns = timing.to_recording(self._columns)[:, :samples]
        problem = _LabelProblem(trials, white, weights, columns, [0])

        random = np.random.default_rng(len(trials))
        guesses = problem.log_chances + problem.hints
        noisy = [guesses + random.gumbel(size=guesses.shape) for _ in range(_RANDOM_STARTS)]
        found = [problem.solve(start) for start in (earlier, *(special.softmax(g, axis=1) for g in (guesses, *noisy)))]
        best = max(found, key=lambda each: each.log_odds)
        # Neighbouring codes differ by a constant step, so labels that are all one off fit almost as well.
        found += [problem.solve(self._shifted(best.probabilities, step)) for step in (-1, 1)]
        best = max(found, key=lambda each: each.log_odds)
        rivals = [each.log_odds for each in found if _disagree(each.probabilities, best.probabilities)]
        log_odds = best.log_odds - max([0.0, *rivals])
        if log_odds > 0:
            unlocked = _LabelProblem(
                trials, white, weights, columns, np.round(_DELAYS * self._rate).astype(int).tolist()
            )
            keys, away = best.probabilities[:, :-1], best.probabilities[:, -1:]
            free = unlocked.solve(np.hstack([np.kron(_DELAYS == 0, keys), away]))
            same = np.sum(free.probabilities[:, :-1] * np.kron(_NEAR, keys))
            if same < _SAME_SHARE * keys.sum():
                log_odds = min(log_odds, best.log_odds - free.log_odds)
        return Labelling(best.probabilities, log_odds)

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
    """Whitened trials reduced to their products with each target's columns.

    With several `delays`, in samples, a label is a delay and a target: all targets at the first delay, and so on.
    """

    def __init__(
        self, trials: Sequence[UnlabelledTrial], white: Floats, weights: Floats, columns: Floats, delays: Sequence[int]
    ) -> None:
        def by_label(rows: list[Floats]) -> Floats:
            return np.pad(np.tile(rows, len(delays)), ((0, 0), (0, 1)))

        self.log_chances = by_label([np.log(each.chances / len(delays) + 1e-30) for each in trials])
        self.hints = by_label([each.hint for each in trials])
        moved = np.array([np.roll(white, -delay, axis=2) for delay in delays], np.float32)
        # (trials, delays, targets, columns, components)
        self._moments = np.ascontiguousarray(np.einsum("ktj,dict->idkjc", columns, moved, optimize=True))
        # (targets, columns, columns) for a trial of the mean length, and each trial's length relative to that.
        self._grams = (columns * weights.mean(axis=0, dtype=np.float32)[:, None]).mT @ columns
        self._lengths = (weights.sum(axis=1) / weights.sum(axis=1).mean()).astype(np.float32)

    def solve(self, labels: Floats) -> Labelling:
        """From these (trials, targets + 1) probabilities on. The odds are against noise alone."""
        for _ in range(_SWEEPS):
            evidence, _ = self._held_out(labels)
            updated = special.softmax(self._log_prior(labels) + evidence + _HINT_WEIGHT * self.hints, axis=1)
            labels = _DAMPING * labels + (1 - _DAMPING) * updated
        label_cost = special.rel_entr(labels, np.exp(self._log_prior(labels))).sum()
        return Labelling(labels, self._held_out(labels)[1] - float(label_cost))

    def _log_prior(self, labels: Floats) -> Floats:
        """The share of trials on no key is learned too, so that minutes of rest count neither for nor against."""
        away = (labels[:, -1].sum() + 0.5) / (len(labels) + 5)
        prior: Floats = self.log_chances + np.log(np.append(np.full(labels.shape[1] - 1, 1 - away), away))
        return prior

    def _held_out(self, labels: Floats) -> tuple[Floats, float]:
        """Each label's evidence from the other trials' response, and the log evidence for any response."""
        trials, delays, targets, columns, _ = self._moments.shape
        moments, chances = self._moments.reshape(trials, delays * targets, -1), labels[:, :-1].astype(np.float32)
        own = (chances[:, None] @ moments).reshape(trials, columns, -1)
        chances = chances.reshape(trials, delays, targets).sum(axis=1)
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
        typical = self._grams.mean(axis=0)
        sizes = np.einsum("ijc,ijc->i", typical @ without, without) / (np.sum(typical @ weights * weights) + 1e-30)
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

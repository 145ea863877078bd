"""Today's templates from a calibration, which is first tested on trials that took no part in the fit."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from ssvep_speller.core.arrays import Floats, Ints
from ssvep_speller.decoding.auto.hypotheses.interface import Observation
from ssvep_speller.decoding.auto.hypotheses.today import UNKNOWN, TodaysTemplates, worth
from ssvep_speller.decoding.auto.model.delay import JITTERS, DelayBelief, shifts
from ssvep_speller.decoding.auto.model.matching import Matcher, TemplateMatch
from ssvep_speller.decoding.auto.model.trials import LATENCY, CleanTrial, first_sample, targets_of
from ssvep_speller.decoding.gaze import arrivals_of
from ssvep_speller.decoding.interface import Setup

_FOLDS, _MOST_TESTED = 4, 80
# A trial can predict the phase of a key that is at most this far from its own.
_NEIGHBOUR_HZ = 2.0
# A vague timing also excuses a weak template, so only this much log evidence per trial proves jitter.
_JITTER_PROOF = 0.5
# Short windows have the errors from which a temperature can be told.
_SHORT_SECONDS = (0.25, 0.5)
# Rounded from a logistic regression on four data sets. Leaving any one of them out changes it little.
_CORRELATION_PER_SECOND = 20.0


class CalibratedTemplates(TodaysTemplates):
    """
    Attributes:
        correlations: For a fixed window, another method's weighted score of each key in a raw trial.
    """

    correlations: Callable[[Floats], Floats] | None = None

    def _completed(self, evidence: Floats, match: TemplateMatch, seen: Observation) -> Floats:
        """A fixed window forces a choice, so other models of the noise are heard too: less so with every block."""
        if self.correlations is None or not seen.whole or self._tried[:, 0].tolist() != [0, 1]:
            return evidence
        seconds = min(seen.eeg.shape[1] / self.delay.rate - LATENCY, 1.0)
        fused = worth(self._fitted) * (evidence + match.alpha[0]) + UNKNOWN * self._blind.evidence(seen)[0]
        fused += _CORRELATION_PER_SECOND * seconds * self.correlations(seen.raw)
        which = evidence + min(len(evidence) / self._fitted, 1.0) * (fused - evidence)
        # Only the choice among keys changes, and not the odds that any is looked at.
        completed: Floats = which - np.logaddexp.reduce(which) + np.logaddexp.reduce(evidence)
        return completed


@dataclass(frozen=True, eq=False)
class HeldOut:
    """The outcome of cross-validation.

    Attributes:
        sharpness: The inverse temperature that makes the evidence most truthful.
        jitter: Index of the one of `JITTERS` that the trials prove.
        accuracy: Of the tested trials.
        useless: They could have shown a response, and were predicted no better than by chance.
        trials: All, each from the sample on at which the eyes had arrived.
    """

    sharpness: float
    jitter: int
    accuracy: float
    useless: bool
    trials: list[CleanTrial]


def hold_out(
    trials: list[CleanTrial], setup: Setup, fit: Callable[[list[CleanTrial]], Matcher], samples: int
) -> HeldOut:
    """Cross-validate on the first `samples` of each trial. With one block, whole targets are left out."""
    rate, hertz = setup.sampling_rate, setup.frequencies[targets_of(trials)]
    # Dealing the trials out by frequency parts a target's repeats, and leaves every target its neighbours.
    folds = np.argsort(np.lexsort((targets_of(trials), hertz))) % _FOLDS
    tested = np.flatnonzero([not trial.arrived for trial in trials])[-_MOST_TESTED:]
    matchers = {fold: fit(list(compress(trials, folds != fold))) for fold in np.unique(folds[tested])}
    labels, testable = (
        targets_of(trials)[tested],
        np.median(np.sort(abs(hertz[:, None] - hertz))[:, 1]) <= _NEIGHBOUR_HZ,
    )
    near = (np.abs(shifts(rate)[0]) <= 1.4 * JITTERS[-1] * rate) & (shifts(rate)[1] > 0)
    priors = [np.log(DelayBelief.of(rate, only).next_trial[near]) for only in np.eye(len(JITTERS))]
    lengths = sorted({samples, *(min(first_sample(seconds, rate), samples) for seconds in _SHORT_SECONDS)})
    *_, whole = matches = [
        [matchers[folds[index]].match(trials[index].eeg[:, :length], shifts(rate)[:, near]) for index in tested]
        for length in lengths
    ]

    def evidence(matches: list[TemplateMatch], sharpness: float, jitter: int) -> Floats:
        return np.array([match.evidence(priors[jitter], sharpness)[0] for match in matches])

    fits = [evidence(whole, 1, jitter)[np.arange(len(labels)), labels].mean() for jitter in range(len(JITTERS))]
    jitter = int(np.argmax(fits)) if testable and max(fits) - fits[0] > _JITTER_PROOF else 0
    # Errors can only temper the evidence: sharpening it further would make noise select keys. The prior is a little
    # above 1, as delay and amplitude are given more room than most trials need.
    steps = np.linspace(-5, 0, 8)
    candidates = 1.05 * np.sqrt(_amplitude(whole, labels)) * np.exp(0.15 * steps)
    losses = [np.mean([_surprise(evidence(part, b, jitter), labels).sum() for part in matches[:2]]) for b in candidates]
    sharpness = float(candidates[np.argmin(losses + steps**2 / 2)])
    found = {
        length / rate - LATENCY: evidence(part, sharpness, jitter)
        for length, part in zip(lengths, matches, strict=True)
    }
    final, late = found[max(found)], dict(zip(tested.tolist(), arrivals_of(found, labels), strict=True))
    # The eyes may have been on another key in a few trials, which must not condemn the rest.
    likelihood = np.mean(np.log(0.95 * np.exp(-_surprise(final, labels)) * final.shape[1] + 0.05))
    arrived = [replace(trial, arrived=first_sample(late.get(index, 0), rate)) for index, trial in enumerate(trials)]
    accuracy = float(np.mean(final.argmax(axis=1) == labels))
    return HeldOut(sharpness, jitter, accuracy, bool(testable and likelihood <= 0), arrived)


def _surprise(evidence: Floats, labels: Ints) -> Floats:
    """(trials,) negative log probability of the cued target."""
    losses: Floats = np.logaddexp.reduce(evidence, axis=1) - evidence[np.arange(len(labels)), labels]
    return losses


def _amplitude(matches: list[TemplateMatch], labels: Ints) -> float:
    """How much of its own template, beyond the onset response, a new trial shows. Overfitting lowers it.

    Its root tempers the evidence, which is less than the folds need: the model in use has more trials than they had.
    """
    own = np.array([[m.overlap[0, [k, -1]], m.energy[0, [k, -1]]] for m, k in zip(matches, labels, strict=True)])
    overlap, energy = (own[:, :, 0] - own[:, :, 1])[:, :, own.shape[3] // 2].T
    return float(np.clip((20 + overlap.sum()) / (20 + np.maximum(energy, 0).sum()), 0.4, 1))

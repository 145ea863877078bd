"""Adding the participant's earlier sessions to today's trials, as far as they explain them.

An earlier session is first moved to today's delay and polarity. Its trials then count as `weight` trials each, where
the weight maximises the probability of today's EEG under the posterior that the earlier trials leave (a power prior):

    log p(today | weight) = log Z(today + weight * earlier) - log Z(weight * earlier)

Z is the evidence of the regression in `response.py`. A session from other electrodes or another flicker predicts
today worse than no session does, and so gets the weight 0.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from ssvep_speller.core.arrays import Floats
from ssvep_speller.decoding.auto import noise, regression
from ssvep_speller.decoding.auto.averages import Averages
from ssvep_speller.decoding.auto.noise import NoiseMoments, Whitener
from ssvep_speller.decoding.auto.response import ResponseModel
from ssvep_speller.decoding.auto.timing import Timing

_LONGEST_DELAY = 0.2
_WEIGHTS = (1.0, 0.3, 0.1)
# Log odds against a session's being of use, since its delay was chosen to make it look so.
_DOUBT = 3.0
_LEADING = 3


@dataclass(frozen=True, eq=False)
class SourceAverages:
    """Trials in the setup's channels, reduced to what a fit needs.

    Attributes:
        means: (targets, channels, samples) average trials in model time, in the unit of `background`.
        counts: (targets, samples) trials behind them.
    """

    means: Floats
    counts: Floats
    background: NoiseMoments

    @classmethod
    def of(cls, averages: Averages, whitener: Whitener, background: NoiseMoments) -> "SourceAverages":
        """Trials of unequal length are averaged white, where a trial's end leaves no step, and then coloured again."""
        return cls(whitener.undo(averages.means.swapaxes(1, 2)).astype(np.float32), averages.counts, background)

    def whitened(self, whitener: Whitener) -> Averages:
        return Averages(whitener.apply(self.means).swapaxes(1, 2), self.counts)

    def moved(self, delay: float, gain: float) -> "SourceAverages":
        """That many samples earlier, and multiplied by `gain`."""
        moved = Averages(self.means.swapaxes(1, 2), self.counts)
        moved = moved.in_model_time(Timing(delay)) if delay else moved
        old = self.background
        background = NoiseMoments(gain**2 * old.lagged, gain**2 * old.in_band, old.samples)
        return SourceAverages(gain * moved.means.swapaxes(1, 2), moved.counts, background)

    def weighted(self, weight: float) -> "SourceAverages":
        background = replace(self.background, samples=weight * self.background.samples)
        return SourceAverages(self.means, weight * self.counts, background)

    def join(self, other: "SourceAverages") -> "SourceAverages":
        both = Averages(self.means.swapaxes(1, 2), self.counts).join(Averages(other.means.swapaxes(1, 2), other.counts))
        return SourceAverages(both.means.swapaxes(1, 2), both.counts, self.background.join(other.background, 1.0))


@dataclass(frozen=True, eq=False)
class WeighedSession:
    """An earlier session in today's terms, with how much later it was in samples, and whether inverted."""

    averages: SourceAverages
    delay: float
    inverted: bool
    weight: float


@dataclass(frozen=True, eq=False)
class _Terms:
    """The sufficient statistics of the regression."""

    gram: Floats
    moments: Floats

    def times(self, weight: float) -> "_Terms":
        return _Terms(weight * self.gram, weight * self.moments)


def weigh_sessions(
    model: ResponseModel, display: str, today: SourceAverages, sessions: Sequence[SourceAverages], rate: float
) -> list[WeighedSession]:
    """Each session against `today`. `model` must have no waveforms that were taken from these sessions."""
    whitener = noise.whitener_for(today.background)
    response = model.fit(today.whitened(whitener), whitener, display)
    template, patterns = (response.flicker + response.onset)[:, :, :_LEADING], response.patterns[:, :_LEADING]
    weighed = []
    for session in sessions:
        white = session.whitened(whitener)
        delay, sign = _delay(template, white.means @ patterns * white.counts[:, :, None], rate)
        moved = session.moved(delay, sign * today.background.level / session.background.level)
        moved = moved.weighted(min(1.0, 1 / excess_noise(moved.background, whitener)))
        # Today's own whitener would amplify whatever the session has in directions that are quiet today.
        common = noise.whitener_for(today.background.join(moved.background, 1.0))
        now, variances = _terms(model, display, today, common)
        then = _terms(model, display, moved, common)[0]
        odds = [_predicted(now, then.times(weight), variances) for weight in (0.0, *_WEIGHTS)]
        weight = _WEIGHTS[np.argmax(odds[1:])] if max(odds) > odds[0] + _DOUBT else 0.0
        weighed.append(WeighedSession(moved.weighted(weight), delay, sign < 0, weight))
    return weighed


def _terms(model: ResponseModel, display: str, trials: SourceAverages, whitener: Whitener) -> tuple[_Terms, Floats]:
    gram, moments, variances = model.regression_terms(trials.whitened(whitener), display)
    return _Terms(gram, moments), variances


def pool(sessions: Sequence[SourceAverages]) -> SourceAverages:
    return reduce(SourceAverages.join, sessions)


def _delay(template: Floats, sums: Floats, rate: float) -> tuple[float, float]:
    """The samples by which (targets, samples, components) `sums` are later than the template, and their sign."""
    size, reach = template.shape[1] + sums.shape[1], round(_LONGEST_DELAY * rate)
    cross = (np.fft.rfft(sums, size, axis=1) * np.fft.rfft(template, size, axis=1).conj()).sum(axis=(0, 2))
    quarters = np.arange(-4 * reach, 4 * reach + 1)
    overlap = np.fft.irfft(cross, 4 * size)[quarters]
    best = np.abs(overlap).argmax()
    return float(quarters[best] / 4), 1.0 if overlap[best] >= 0 else -1.0


def excess_noise(background: NoiseMoments, whitener: Whitener) -> float:
    """How many times stronger than its own background this one comes out of the whitener."""
    taps = np.hstack(list(whitener.taps))
    return float(np.sum(taps @ background.lagged * taps) / np.trace(whitener.covariance))


def _predicted(today: _Terms, earlier: _Terms, variances: Floats) -> float:
    """log p(today | earlier), against noise alone."""
    both = _Terms(today.gram + earlier.gram, today.moments + earlier.moments)
    strengths, patterns = regression.spatial_prior(both.gram, both.moments, variances)

    def evidence(terms: _Terms) -> float:
        spread = np.sqrt(variances)
        gains, axes = np.linalg.eigh(spread[:, None] * terms.gram * spread)
        total = 1 + np.maximum(gains, 0)[:, None] * strengths
        rows = axes.T @ (spread[:, None] * terms.moments) @ patterns
        return float(np.sum(strengths * rows**2 / total - np.log(total)) / 2)

    return evidence(both) - (evidence(earlier) if earlier.gram.any() else 0.0)

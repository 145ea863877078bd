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
from ssvep_speller.decoding.auto.model import noise, regression
from ssvep_speller.decoding.auto.model.averages import Averages
from ssvep_speller.decoding.auto.model.delay import LONGEST_DELAY
from ssvep_speller.decoding.auto.model.noise import NoiseMoments, Whitener
from ssvep_speller.decoding.auto.model.response import MAIN_PATTERNS, ResponseModel
from ssvep_speller.decoding.auto.model.timing import Timing

_WEIGHTS = (1.0, 0.3, 0.1)
# Log odds against a session's being of use, since its delay was chosen to make it look so.
_DOUBT = 3.0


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
        return SourceAverages(both.means.swapaxes(1, 2), both.counts, self.background.join(other.background))


@dataclass(frozen=True, eq=False)
class WeighedSession:
    """An earlier session in today's terms, with how much later it was in samples, and its polarity."""

    averages: SourceAverages
    delay: float
    sign: int
    weight: float


def weigh_sessions(
    model: ResponseModel, today: SourceAverages, sessions: Sequence[SourceAverages], rate: float
) -> list[WeighedSession]:
    """Each session against `today`. `model` must have no waveforms that were taken from these sessions."""
    whitener = noise.whitener_for(today.background)
    response = model.fit(today.whitened(whitener), whitener)
    template, patterns = (response.flicker + response.onset)[:, :, :MAIN_PATTERNS], response.patterns[:, :MAIN_PATTERNS]
    weighed = []
    for session in sessions:
        white = session.whitened(whitener)
        delay, sign = _delay(template, white.means @ patterns * white.counts[:, :, None], rate)
        moved = session.moved(delay, sign * today.background.level / session.background.level)
        moved = moved.weighted(min(1.0, 1 / excess_noise(moved.background, whitener)))
        # Today's own whitener would amplify whatever the session has in directions that are quiet today.
        common = noise.whitener_for(today.background.join(moved.background))
        odds = _predicted(model, today.whitened(common), moved.whitened(common))
        weight = _WEIGHTS[np.argmax(odds[1:])] if max(odds) > odds[0] + _DOUBT else 0.0
        weighed.append(WeighedSession(moved.weighted(weight), delay, sign, weight))
    return weighed


def pool(sessions: Sequence[SourceAverages]) -> SourceAverages:
    return reduce(SourceAverages.join, sessions)


def _delay(template: Floats, sums: Floats, rate: float) -> tuple[float, int]:
    """The samples by which (targets, samples, components) `sums` are later than the template, and their sign."""
    size, reach = template.shape[1] + sums.shape[1], round(LONGEST_DELAY * rate)
    cross = (np.fft.rfft(sums, size, axis=1) * np.fft.rfft(template, size, axis=1).conj()).sum(axis=(0, 2))
    quarters = np.arange(-4 * reach, 4 * reach + 1)
    overlap = np.fft.irfft(cross, 4 * size)[quarters]
    best = np.abs(overlap).argmax()
    return float(quarters[best] / 4), 1 if overlap[best] >= 0 else -1


def excess_noise(background: NoiseMoments, whitener: Whitener) -> float:
    """How many times stronger than its own background this one comes out of the whitener."""
    return float(np.sum(whitener.matrix @ background.lagged * whitener.matrix) / np.trace(whitener.covariance))


def _predicted(model: ResponseModel, today: Averages, earlier: Averages) -> list[float]:
    """log p(today | earlier) against noise alone, for the weight 0 and for each of `_WEIGHTS`."""
    (gram, moments), (earlier_gram, earlier_moments) = model.terms(today), model.terms(earlier)
    odds = []
    for weight in (0.0, *_WEIGHTS):
        both = gram + weight * earlier_gram, moments + weight * earlier_moments
        strengths, patterns = regression.spatial_prior(*both, model.variances)
        joint = regression.log_evidence(both[0], both[1] @ patterns, model.variances, strengths)
        before = weight * earlier_gram, weight * earlier_moments @ patterns
        odds.append(float(joint - (regression.log_evidence(*before, model.variances, strengths) if weight else 0)))
    return odds

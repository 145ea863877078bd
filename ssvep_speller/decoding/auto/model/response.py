"""A participant's response to every target, estimated from whitened trials."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from ssvep_speller.core.arrays import Floats
from ssvep_speller.core.stimulus import Stimulus
from ssvep_speller.decoding.auto.model import regression
from ssvep_speller.decoding.auto.model.averages import Averages
from ssvep_speller.decoding.auto.model.design import WaveformGroup, flicker_groups, frame_groups, steady_harmonics
from ssvep_speller.decoding.auto.model.noise import Whitener
from ssvep_speller.decoding.auto.model.timing import Timing
from ssvep_speller.decoding.interface import Setup

_COMPONENTS = 6
MAIN_PATTERNS = 3
_DELAYS = np.arange(-0.064, 0.065, 0.008)
_DELAY_SPREAD = 0.03
_STRETCHES = np.arange(-6, 7) * 0.001
_STRETCH_SPREAD = 0.002
# Power peculiar to one target, as a share of what all targets have in common: in its harmonics, and elsewhere.
_OWN_HARMONICS = 0.03
_OWN_SHAPE = 1.5
_STEPS = 3


@dataclass(frozen=True, eq=False)
class Response:
    """What a look at each target adds to the whitened EEG, in model time.

    Attributes:
        patterns: (whitened components, response components), orthonormal, the strongest first.
        flicker: (targets, samples, response components).
        onset: (samples, response components), evoked by the keyboard lighting up wherever one looks.
        leftover: (frequencies, response components) power spectrum of what the fit leaves, from 0 to the Nyquist
            frequency. It is 1 where whitening was right, but more at alpha and less where the response is strong.
    """

    patterns: Floats
    flicker: Floats
    onset: Floats
    leftover: Floats


class ResponseModel:
    """Fits responses of that many samples to the setup's stimulus. `further` waveforms come from source data.

    Attributes:
        groups: All waveforms, the onset response first.
        variances: (columns,) of their weights, as expected before any trial.
        lags: Those of the stimulus's `Timing`.
    """

    def __init__(self, setup: Setup, samples: int, further: Sequence[WaveformGroup] = ()) -> None:
        frequencies, rate = setup.frequencies, setup.sampling_rate
        codes = tuple(frequencies), tuple(setup.phases)
        # Neither the contrast nor a key's place changes the shape of its waveforms.
        frames = frame_groups(*codes, rate, samples, Stimulus(setup.stimulus.waveform, setup.stimulus.frame_rate))
        self.groups = (*flicker_groups(*codes, rate, samples), *frames, *further)
        self.lags = tuple(rate * seconds for seconds in setup.stimulus.scan_delays())
        self._rate, self._samples = rate, samples
        self._powers = np.array([group.power for group in self.groups])
        self._group_of = np.repeat(np.arange(len(self.groups)), [group.columns.shape[2] for group in self.groups])
        self.variances = self._powers[self._group_of]
        self._harmonics = steady_harmonics(frequencies, rate, samples)

    def terms(self, averages: Averages) -> tuple[Floats, Floats]:
        """The regression's Gram matrix and moments. Its design matrix is large, so it is built a target at a time."""
        averages = averages.first(self._samples)
        counts, gram = averages.counts, np.zeros(2 * [len(self.variances)], np.float32)
        for target in np.flatnonzero(counts.any(axis=1)):
            samples = np.flatnonzero(counts[target])[-1] + 1
            rows = np.hstack([group.columns[target, :samples] for group in self.groups])
            rows *= np.sqrt(counts[target, :samples, None], dtype=np.float32)
            gram += rows.T @ rows
        return gram.astype(float), self._moments(averages.means, counts)

    def timing(self, averages: Averages, stretch: float, find_delay: bool) -> Timing:
        """The most probable timing of averages in recording time. `stretch` is the one expected."""
        averages = averages.first(self._samples)
        gram, moments = self.terms(averages)
        strengths, patterns = regression.spatial_prior(gram, moments, self.variances)
        leading = (averages.means @ patterns[:, :MAIN_PATTERNS]).astype(np.float32)
        leading = Timing(lags=self.lags).to_model(leading, leading.shape[1])

        def likeliest(timings: Sequence[Timing], deviations: Floats) -> Timing:
            moved = np.concatenate([timing.to_model(leading, leading.shape[1]) for timing in timings], axis=2)
            moments = np.array(np.hsplit(self._moments(moved, averages.counts), len(timings)))
            evidence = regression.log_evidence(gram, moments, self.variances, strengths[:MAIN_PATTERNS])
            return timings[int(np.argmax(evidence - deviations**2 / 2))]

        delayed = [Timing(round(seconds * self._rate), stretch) for seconds in _DELAYS]
        delay = likeliest(delayed, _DELAYS / _DELAY_SPREAD).delay if find_delay else 0
        best = likeliest([Timing(delay, float(each)) for each in _STRETCHES], (_STRETCHES - stretch) / _STRETCH_SPREAD)
        return replace(best, lags=self.lags)

    def fit(self, averages: Averages, whitener: Whitener) -> Response:
        """The expected response, given averages in model time."""
        averages, groups = averages.first(self._samples), self._group_of
        gram, moments = self.terms(averages)
        strengths, patterns = regression.spatial_prior(gram, moments, self.variances)
        powers = regression.group_variances(gram, moments @ patterns[:, 0], groups, self._powers * strengths[0], _STEPS)
        powers /= powers.sum()
        strengths, patterns = regression.spatial_prior(gram, moments, powers[groups])
        patterns = patterns[:, :_COMPONENTS]
        weights = np.zeros((len(gram), patterns.shape[1]), np.float32)
        for index, moment in enumerate((moments @ patterns).T):
            variances = regression.group_variances(gram, moment, groups, powers * strengths[index], _STEPS)
            weights[:, index] = regression.posterior(gram, moment, variances[groups])

        onset = self.groups[0].columns[0] @ weights[groups == 0]
        flicker = np.zeros((len(averages.means), *onset.shape), np.float32)
        for index, group in enumerate(self.groups[1:], 1):
            flicker += group.columns @ weights[groups == index]
        total_power = np.einsum("cr,cd,dr->r", patterns, whitener.covariance, patterns)
        samples = averages.counts.shape[1]
        residual = averages.means @ patterns - flicker[:, :samples] - onset[:samples]
        self._add_own_parts(flicker, residual, averages.counts, total_power)
        return Response(patterns, flicker, onset, self._spectrum(residual, averages.counts))

    def _moments(self, means: Floats, counts: Floats) -> Floats:
        sums = np.multiply(means, counts[:, :, None], dtype=np.float32)
        parts = [(group.columns[:, : sums.shape[1]].swapaxes(1, 2) @ sums).sum(axis=0) for group in self.groups]
        return np.vstack(parts, dtype=float)

    def _add_own_parts(self, flicker: Floats, residual: Floats, counts: Floats, total_power: Floats) -> None:
        """Move `flicker` towards each target's own trials."""
        samples = counts.shape[1]
        power = np.tensordot(counts, flicker[:, :samples] ** 2) / counts.sum()

        seen = self._harmonics[:, :samples] * counts[:, :, None].astype(np.float32)
        energy = np.einsum("ktj,ktj->kj", seen, self._harmonics[:, :samples])[:, :, None]
        variance = _OWN_HARMONICS * power
        amplitudes = seen.swapaxes(1, 2) @ residual * variance / (1 + variance * energy)
        harmonics = self._harmonics @ amplitudes.astype(np.float32)
        flicker += harmonics
        residual -= harmonics[:, :samples]

        ratio = counts[:, :, None] * _OWN_SHAPE * power / (total_power + 1e-9)
        flicker[:, :samples] += residual * ratio / (1 + ratio)

    def _spectrum(self, residual: Floats, counts: Floats) -> Floats:
        """Of a (targets, samples, components) mean residual, on one trial's scale, with 8 s of white noise added."""
        lags, prior = round(0.4 * self._rate), 8 * self._rate
        size = fft.next_fast_len(residual.shape[1] + 2 * lags, real=True)
        scaled = (residual * np.sqrt(counts[:, :, None])).astype(np.float32)
        power = (np.abs(fft.rfft(scaled, size, axis=1)) ** 2).sum(axis=0)
        covariance = fft.irfft((power + prior) / (np.count_nonzero(counts) + prior), size, axis=0)[: lags + 1]
        spectrum: Floats = fft.dct(covariance * np.hanning(2 * lags + 1)[lags:, None], type=1, axis=0)
        return np.maximum(spectrum, 0.5)

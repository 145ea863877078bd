"""Evidence without knowing the participant: the trial alone must show its noise and the response's pattern.

Each sample is regressed on the one before it and on a target's waveforms. With conjugate priors, the weights and
the noise covariance integrate out, and the likelihood ratio is a ratio of determinants.
"""

import numpy as np
from scipy import linalg, signal

from ssvep_speller.core.arrays import Floats
from ssvep_speller.decoding.auto.model.design import in_alpha_band
from ssvep_speller.decoding.auto.model.noise import FLOOR, burst_weights, in_band_covariance, sphering, with_past

# Power expected of each harmonic. Each costs free weights in every dimension, so less is put on the weak ones than
# in a template.
_HARMONICS = (1.0, 0.7, 0.3, 0.1, 0.05)
# Signal-to-noise ratio that one second of a typical response reaches in each spatial dimension.
_STRENGTH = 1.2
_CAUTIOUS_STRENGTH = 0.6
_SOURCE_STRENGTH = 4.0
_SPECTRUM_SECONDS = 0.024
_SPATIAL_LAGS = 2
_SPATIAL_PRIOR_SECONDS = 0.2
_SKIPPED_SECONDS = 0.04
# One trial gives a rough noise model, so its evidence is tempered.
_SHARPNESS = 0.75
# Prior odds of a rhythm at a given frequency that the noise model misses, and the share of a fundamental's evidence
# beyond those odds that is put down to alpha.
_RHYTHM_CHANCE = 0.05
_ALPHA_SHARE = 0.8
# Unlike a response, a rhythm waxes and wanes. So it also fills the frequencies that lie this many cycles per window to
# either side, with about this multiple of the usual power.
_FLANKS, _FLANK_POWER = (-2, -1, 1, 2), 4.0
_ONSET_SECONDS = 0.1


class BlindMatcher:
    """Looks for harmonics of any phase, and for `shapes`: (targets, samples, columns) that sources suggest.

    If `cautious`, it expects a weaker response and allows for a rhythm at any key. That takes longer, but a burst of
    beta then seldom passes for a key.
    """

    def __init__(
        self, frequencies: Floats, rate: float, samples: int, shapes: Floats | None = None, cautious: bool = False
    ) -> None:
        self.onset, self._rate = round(_ONSET_SECONDS * rate), rate
        self._skipped = round(_SKIPPED_SECONDS * rate)
        self._in_alpha = in_alpha_band(frequencies)
        self._hz_from_alpha = np.abs(frequencies[:, None] - frequencies[self._in_alpha])
        times = np.arange(samples) / rate
        lines = np.outer(frequencies, np.arange(1, len(_HARMONICS) + 1))
        strength = _CAUTIOUS_STRENGTH if cautious else _STRENGTH
        spread = np.sqrt(np.array(_HARMONICS) * strength / rate) * (lines < 0.48 * rate)
        waves = np.exp(2j * np.pi * lines[:, :, None] * times) * spread[:, :, None] * (times > _ONSET_SECONDS)
        columns = np.stack([waves.real, waves.imag], axis=2).reshape(len(frequencies), -1, samples)
        if shapes is not None:
            columns = np.concatenate([columns, shapes.swapaxes(1, 2) * np.sqrt(_SOURCE_STRENGTH / rate)], axis=1)
        self._columns = np.ascontiguousarray(columns[:, :, self._skipped :], dtype=np.float32)
        self._carriers = np.exp(2j * np.pi * np.outer(frequencies, times[self._skipped :])) if cautious else None
        self._factors: dict[int, tuple[Floats, Floats]] = {}

    def evidence(self, eeg: Floats) -> Floats:
        """(targets,) log-likelihood ratios against no key, for a cleaned (channels, samples) trial from time 0."""
        eeg = eeg[:, : self._skipped + self._columns.shape[2]]
        if eeg.shape[1] <= self.onset:
            return np.zeros(len(self._columns))
        sphered = sphering(in_band_covariance(eeg, self._rate)) @ eeg
        size = len(sphered)
        if not size:
            return np.zeros(len(self._columns))
        history, prior = self._history(sphered)
        samples = history.shape[1]
        scatter = history @ history.T + prior
        history = linalg.solve_triangular(np.linalg.cholesky(scatter), history, lower=True, check_finite=False)
        unmix, costs = self._factor(samples)
        rows = self._columns.reshape(-1, self._columns.shape[2])[:, :samples]
        explained = unmix @ (rows @ history.T.astype(np.float32)).reshape(len(unmix), -1, len(history))

        def ratios(explained: Floats, cost: Floats) -> Floats:
            past, whole = _log_volume(explained[:, :, :-size]), _log_volume(explained)
            result: Floats = -samples * (whole - past) - size * (past + cost)
            return result

        evidence = _SHARPNESS * ratios(explained, costs.sum(axis=1))
        # The first two columns are the fundamental, which alone may as well be a rhythm of the person's own.
        if self._carriers is not None:
            first = self.onset - self._skipped
            rhythm = _rhythm_odds(self._carriers[:, first:samples], history[-size:, first:])
            fundamental = _SHARPNESS * ratios(explained[:, :2], costs[:, :2].sum(axis=1))
            evidence -= (np.logaddexp(0, rhythm + fundamental) - np.logaddexp(0, rhythm)) * ~self._in_alpha
        if self._in_alpha.any():
            alpha = ratios(explained[self._in_alpha, :2], costs[self._in_alpha, :2].sum(axis=1))
            # Targets too close to resolve lose the same amount, which keeps their order.
            nearby = np.where(self._hz_from_alpha * samples / self._rate < 1, alpha, -np.inf).max(axis=1)
            doubt = _SHARPNESS * np.logaddexp(0, nearby + np.log(_RHYTHM_CHANCE))
            # A strong fundamental says a little about which key is looked at, but nothing about whether one is.
            total = np.logaddexp.reduce(evidence - doubt)
            evidence -= _ALPHA_SHARE * doubt
            evidence += total - np.logaddexp.reduce(evidence)
        return evidence

    def _history(self, sphered: Floats) -> tuple[Floats, Floats]:
        """Samples with a flattened spectrum below their predecessors, and the prior's share of their scatter."""
        order = round(_SPECTRUM_SECONDS * self._rate)
        size = len(sphered)
        lagged = with_past(sphered, order).reshape(order + 1, -1)
        taps = np.linalg.inv(lagged @ lagged.T / lagged.shape[1] + FLOOR * np.eye(order + 1))[0]
        taps /= np.sqrt(taps[0])
        # With a denominator of one term, SciPy would loop over the channels in Python.
        flat = signal.lfilter(taps, [1.0, 0.0], sphered)
        history = with_past(flat[:, self._skipped - _SPATIAL_LAGS :], _SPATIAL_LAGS)[::-1]
        power = (history[-size:] ** 2).mean(axis=0)
        history = history * np.sqrt(burst_weights(power / max(np.median(power), 1e-12), self._rate))
        floor = FLOOR * linalg.toeplitz(np.correlate(taps, taps, "full")[order : order + _SPATIAL_LAGS + 1])
        prior = history.shape[1] * floor + np.diag([_SPATIAL_PRIOR_SECONDS * self._rate] * _SPATIAL_LAGS + [1.0])
        return history, (prior[:, None, :, None] * np.eye(size)[:, None]).reshape(len(history), -1)

    def _factor(self, samples: int) -> tuple[Floats, Floats]:
        """Per target, the inverse root of the weights' posterior precision, and each column's Occam cost."""
        if samples not in self._factors:
            columns = self._columns[:, :, :samples]
            root = np.linalg.cholesky(np.eye(columns.shape[1]) + columns @ columns.swapaxes(1, 2))
            self._factors[samples] = np.linalg.inv(root), np.log(root.diagonal(axis1=1, axis2=2))
        return self._factors[samples]


def _rhythm_odds(carriers: Floats, noise: Floats) -> Floats:
    """(targets,) log odds of a rhythm, from the power beside each carrier in the pattern that the carrier shows.

    `carriers` is complex (targets, samples), and `noise` has orthonormal rows of as many samples.
    """
    size, samples = noise.shape
    shifts = np.exp(2j * np.pi * np.outer((0, *_FLANKS), np.arange(samples) / samples))
    amplitudes = (carriers @ (shifts[:, None] * noise).reshape(-1, samples).T).reshape(len(carriers), -1, size)
    pattern = amplitudes[:, 0] / (np.linalg.norm(amplitudes[:, 0], axis=1, keepdims=True) + 1e-30)
    power = np.abs(np.einsum("kc,kfc->kf", pattern.conj(), amplitudes[:, 1:])) ** 2
    odds: Floats = np.log(_RHYTHM_CHANCE) + (power * (1 - 1 / _FLANK_POWER) - np.log(_FLANK_POWER)).sum(axis=1)
    return odds


def _log_volume(explained: Floats) -> Floats:
    """Half of log det(I - E E') for each (columns, dimensions) E."""
    root = np.linalg.cholesky(np.eye(explained.shape[1]) - explained @ explained.swapaxes(1, 2))
    volumes: Floats = np.log(root.diagonal(axis1=1, axis2=2)).sum(axis=1)
    return volumes

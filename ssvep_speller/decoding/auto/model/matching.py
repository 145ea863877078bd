"""Evidence from a known response: how much better each target's template explains a trial than noise does."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import fft

from ssvep_speller.core.arrays import Floats, Ints
from ssvep_speller.decoding.auto.model.delay import LONGEST_DELAY
from ssvep_speller.decoding.auto.model.design import in_alpha_band
from ssvep_speller.decoding.auto.model.noise import Whitener, burst_weights
from ssvep_speller.decoding.auto.model.response import Response
from ssvep_speller.decoding.auto.model.timing import Timing
from ssvep_speller.decoding.auto.model.trials import first_sample
from ssvep_speller.decoding.interface import Setup

# Prior odds of more alpha at a given frequency than the model of the background allows.
_ALPHA_CHANCE = 0.02
# Beyond these multiples of the usual noise power, the unit or the gain has changed.
_SAME_UNIT = (0.2, 50.0)
_GAIN_SPREAD = 0.25
# The stored noise covariance counts as this much of the trial's own.
_NOISE_MEMORY_SECONDS = 1.0


@dataclass(frozen=True, eq=False)
class TemplateMatch:
    """A trial against every template at some shifts. The last template is the onset response alone.

    Attributes:
        overlap: (arrivals, targets + 1, shifts) inner products of trial and template, in units of the noise.
        energy: (arrivals, targets + 1, shifts) inner products of the templates with themselves.
        alpha: (arrivals, targets) evidence that alpha might account for.
    """

    overlap: Floats
    energy: Floats
    alpha: Floats

    def by_shift(self, sharpness: float) -> Floats:
        """(arrivals, targets + 1, shifts) log-likelihood ratios against noise whose power is divided by `sharpness`.

        The amplitude, positive and near 1, is integrated out.
        """
        precision = sharpness * self.energy + _GAIN_SPREAD**-2
        score = np.maximum(sharpness * self.overlap + _GAIN_SPREAD**-2, 0)
        ratios: Floats = (score**2 / precision - _GAIN_SPREAD**-2 - np.log(precision * _GAIN_SPREAD**2)) / 2
        return ratios

    def evidence(self, log_chances: Floats, sharpness: float) -> Floats:
        """(arrivals, targets) log-likelihood ratios against no key, given the (shifts,) log prior."""
        ratios = _log_sum(self.by_shift(sharpness) + log_chances)
        # Looking at no key gives noise alone, or the onset response alone.
        evidence: Floats = ratios[:, :-1] - (np.logaddexp(0, ratios[:, -1:]) - np.log(2)) - self.alpha
        return evidence


class Matcher:
    """A `foreign` response comes from another recording, so its size is taken relative to the noise."""

    def __init__(self, whitener: Whitener, response: Response, timing: Timing, setup: Setup, foreign: bool) -> None:
        self._whitener = whitener
        self._patterns = response.patterns
        self._rate = rate = setup.sampling_rate
        self._in_alpha = in_alpha_band(setup.frequencies)
        self._foreign = foreign
        self._reach = round(LONGEST_DELAY * rate)
        templates = np.concatenate([response.flicker + response.onset, response.onset[None]])
        padded = np.pad(timing.to_recording(templates), ((0, 0), (self._reach, self._reach), (0, 0)))
        # Time comes first, so that any window is one contiguous block.
        self._templates = np.ascontiguousarray(padded.transpose(1, 2, 0))
        self._filters = _divided(self._templates, response.leftover)
        cycles = np.outer(np.arange(templates.shape[1]) / rate, setup.frequencies[self._in_alpha])
        angles = (2 * np.pi * cycles).astype(np.float32)
        self._alpha_waves = np.hstack([np.sin(angles), np.cos(angles)])

    def match(self, eeg: Floats, shifts: Ints, arrivals: Sequence[float] = (0.0,), first: int = 0) -> TemplateMatch:
        """A cleaned (channels, samples) trial at (2, shifts) delays and signs, the likeliest first.

        It is matched from sample `first` on, and from each later arrival on.
        """
        components, root, weights = self._components(eeg, first)
        delays, rows = np.unique(shifts[0], return_inverse=True)
        samples, span = len(weights), len(weights) + delays[-1] - delays[0]
        shifted = np.zeros((len(delays), span, len(root)), np.float32)
        shifted_weights = np.zeros((len(delays), span), np.float32)
        for row, start in enumerate((delays[-1] - delays).tolist()):
            shifted[row, start : start + samples] = components
            shifted_weights[row, start : start + samples] = weights
        templates, filters = (each[self._reach - delays[-1] :][:span] for each in (self._templates, self._filters))
        powers = np.einsum("trk,trk->tk", filters, (root @ root.T).astype(np.float32) @ templates)
        firsts = np.minimum([first_sample(arrival, self._rate) for arrival in arrivals], samples)
        edges = [0, *(firsts[1:] + delays[-1] - shifts[0, 0]), span]
        # Overlap and energy between one arrival and the next, and then summed from each to the end.
        parts = np.empty((2, len(firsts), len(shifted), templates.shape[2]), np.float32)
        for part, (start, stop) in enumerate(pairwise(edges)):
            flat = shifted[:, start:stop].reshape(len(shifted), -1)
            parts[0, part] = flat @ filters[start:stop].reshape(flat.shape[1], templates.shape[2])
            parts[1, part] = shifted_weights[:, start:stop] @ powers[start:stop]
        overlap, energy = np.cumsum(parts[:, ::-1, rows], axis=1, dtype=float)[:, ::-1].mT
        alpha = np.outer(1 - firsts / samples, self._alpha(components, root, weights))
        return TemplateMatch(overlap * shifts[1], np.maximum(energy, 0), alpha)

    def _components(self, eeg: Floats, first: int) -> tuple[Floats, Floats, Floats]:
        """The trial's (samples, components) along the patterns, the root of their covariance, and sample weights."""
        eeg, unknown = self._whitener.mend(eeg[:, : len(self._alpha_waves)])
        white, weights, precision = self._adapt_noise(self._whitener.apply(eeg))
        weights[:first] = 0
        if unknown.size:
            along = precision @ unknown
            precision = precision - 0.999 * along @ np.linalg.pinv(unknown.T @ along) @ along.T
        unmixing = self._patterns.T @ precision
        root = np.linalg.cholesky(unmixing @ self._patterns)
        return (unmixing @ white * weights).T.astype(np.float32, order="C"), root, weights

    def _adapt_noise(self, white: Floats) -> tuple[Floats, Floats, Floats]:
        """The trial, the weight of each sample and the spatial precision, following this trial's own noise."""
        order, size, to_usual = self._whitener.order, len(white), self._whitener.to_usual
        relative = to_usual @ white[:, order:]
        samples = relative.shape[1]
        memory = self._rate * _NOISE_MEMORY_SECONDS
        scatter = relative @ relative.T
        powers = np.linalg.eigvalsh(scatter) / samples
        level = max(float(powers[(size - 1) // 2] + powers[size // 2]) / 2, 1e-6 * powers[-1], 1e-100)
        if self._foreign or not _SAME_UNIT[0] < level < _SAME_UNIT[1]:
            white, relative, scatter, level = white / np.sqrt(level), relative / np.sqrt(level), scatter / level, 1.0
        stored = memory * level * np.eye(size)
        precision = np.linalg.inv((scatter + stored) / (samples + memory))
        weights = burst_weights(np.einsum("ct,ct->t", relative, precision @ relative) / size, self._rate)
        precision = np.linalg.inv(((relative * weights) @ relative.T + stored) / (samples + memory))
        # The usual covariance is small because part of the spectrum is empty, not because the rest is quiet.
        precision = to_usual.T @ precision @ to_usual * np.trace(self._whitener.covariance) / size
        return white, np.concatenate([np.zeros(order), weights]), precision

    def _alpha(self, components: Floats, root: Floats, weights: Floats) -> Floats:
        amplitudes = np.linalg.solve(root, components.T @ self._alpha_waves[: len(weights)])
        power = (amplitudes**2).reshape(2 * len(root), self._in_alpha.sum()).sum(axis=0) / (weights.sum() + 1e-9)
        # Noise alone gives a power of one per component; the rhythm's own is taken at its most likely value.
        excess = np.maximum(power / len(root), 1)
        discount = np.zeros(len(self._in_alpha))
        discount[self._in_alpha] = np.logaddexp(0, len(root) * (excess - 1 - np.log(excess)) + np.log(_ALPHA_CHANCE))
        return discount


def _divided(templates: Floats, spectrum: Floats) -> Floats:
    """(samples, components, targets) with their spectrum divided by a (frequencies, components) one."""
    size = fft.next_fast_len(len(templates) + len(spectrum), real=True)
    fine, coarse = np.linspace(0, 1, size // 2 + 1), np.linspace(0, 1, len(spectrum))
    gains = np.column_stack([1 / np.interp(fine, coarse, column) for column in spectrum.T]).astype(np.float32)
    divided: Floats = fft.irfft(fft.rfft(templates, size, axis=0) * gains[:, :, None], size, axis=0)
    return np.ascontiguousarray(divided[: len(templates)])


def _log_sum(logs: Floats) -> Floats:
    """Along the last axis. Several times faster than SciPy's for these small arrays."""
    largest = logs.max(axis=-1)
    total: Floats = largest + np.log(np.exp(np.maximum(logs - largest[..., None], -50)).sum(axis=-1))
    return total

"""A participant's response to every target, estimated from whitened trials."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ssvep_speller.core.arrays import Floats
from ssvep_speller.decoding.auto import regression
from ssvep_speller.decoding.auto.design import DISPLAYS, ONSET, Group
from ssvep_speller.decoding.auto.noise import Whitener, burst_weights
from ssvep_speller.decoding.auto.timing import Timing
from ssvep_speller.decoding.auto.trials import Trials

_COMPONENTS = 5
_DELAYS = np.arange(-0.064, 0.065, 0.008)
_DELAY_SPREAD = 0.03
_STRETCHES = np.arange(-6, 7) * 0.001
_STRETCH_SPREAD = 0.002
# Power peculiar to one target, as a share of what all targets have in common: in its harmonics, and elsewhere.
_OWN_HARMONICS = 0.05
_OWN_SHAPE = 0.4
_STEPS = 3


@dataclass(frozen=True, eq=False)
class Averages:
    """Whitened trials averaged per target: (targets, samples, components) and (targets, samples) trial counts."""

    means: Floats
    counts: Floats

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


@dataclass(frozen=True)
class Structure:
    """What is settled once per recording, rather than at every refit.

    Attributes:
        display: One of `DISPLAYS`.
        own_shape: Power of a target's response that no shared waveform explains, relative to what they do.
    """

    timing: Timing = Timing()
    display: str = DISPLAYS[0]
    own_shape: float = _OWN_SHAPE


@dataclass(frozen=True, eq=False)
class Response:
    """What a look at each target adds to the whitened EEG, in model time.

    Attributes:
        patterns: (whitened components, response components), orthonormal, the strongest first.
        flicker: (targets, samples, response components).
        onset: (samples, response components), evoked by the keyboard lighting up wherever one looks.
    """

    patterns: Floats
    flicker: Floats
    onset: Floats


def average(trials: Trials, whitener: Whitener, targets: int, rate: float) -> Averages:
    """Whiten and average, giving little weight to blinks and bursts."""
    white = whitener.apply(trials.eeg)
    valid = trials.valid & (np.arange(white.shape[2]) >= whitener.order)
    power = np.einsum("ict,ict->it", white, white) / np.trace(whitener.covariance)
    weights = np.minimum(burst_weights(np.where(valid, power, 1), rate), 1.2) * valid
    members = (np.arange(targets)[:, None] == trials.labels).astype(float)
    counts = members @ weights
    white *= weights[:, None]
    sums = np.tensordot(members, white, 1).swapaxes(1, 2)
    return Averages(sums / np.maximum(counts, 1e-9)[:, :, None], counts)


class ResponseModel:
    """Fits responses made of the given groups of waveforms."""

    def __init__(self, groups: Sequence[Group], frequencies: Floats, rate: float) -> None:
        self._names = [group.name for group in groups]
        self._powers = np.array([group.power for group in groups])
        self._group_of = np.repeat(np.arange(len(groups)), [group.columns.shape[2] for group in groups])
        self._columns = np.concatenate([group.columns for group in groups], axis=2, dtype=np.float32)
        self._rate = rate
        times = np.arange(self._columns.shape[1])[:, None] / rate
        angles = 2 * np.pi * frequencies[:, None, None] * np.arange(1, 4) * times
        rise = np.clip((times - 0.07) / 0.08, 0, 1)
        self._harmonics = (np.concatenate([np.sin(angles), np.cos(angles)], axis=2) * rise).astype(np.float32)

    def structure(self, averages: Averages, whitener: Whitener, stretch: float, find_delay: bool) -> Structure:
        """The most probable timing and display for averages in recording time. `stretch` is the one expected."""
        gram, moments = self._normal_equations(averages)
        strengths, patterns = regression.spatial_prior(gram, moments, self._powers[self._group_of])
        leading = averages.means @ patterns[:, :3]
        samples = leading.shape[1]

        def evidence(timings: Sequence[Timing], display: str | None = None) -> Floats:
            shifted = np.stack([timing.to_model(leading, samples) for timing in timings], axis=3)
            moments = self._moments(shifted.reshape(len(leading), samples, -1), averages.counts)
            used = self._used(display)
            moments = moments[used].reshape(used.sum(), -1, len(timings))
            variances = self._powers[self._group_of[used]]
            ratios = [
                regression.log_evidence(gram[np.ix_(used, used)], moments[:, index], strength * variances)
                for index, strength in enumerate(strengths[:3])
            ]
            return np.array(ratios).sum(axis=0)

        timing = Timing(0, round(stretch, 3))
        if find_delay:
            timings = [replace(timing, delay=round(delay * self._rate)) for delay in _DELAYS]
            timing = timings[np.argmax(evidence(timings) - (_DELAYS / _DELAY_SPREAD) ** 2 / 2)]
        timings = [replace(timing, stretch=float(candidate)) for candidate in _STRETCHES]
        timing = timings[np.argmax(evidence(timings) - ((_STRETCHES - stretch) / _STRETCH_SPREAD) ** 2 / 2)]
        structure = Structure(timing, max(DISPLAYS, key=lambda display: float(evidence([timing], display)[0])))
        if np.median(averages.counts[averages.counts > 0]) < 1.5:
            return structure
        return replace(structure, own_shape=self._own_shape(averages.in_model_time(timing), whitener, structure))

    def fit(self, averages: Averages, whitener: Whitener, structure: Structure) -> Response:
        """The expected response, given averages in model time."""
        averages = Averages(*(part[:, : self._columns.shape[1]] for part in (averages.means, averages.counts)))
        used = self._used(structure.display)
        gram, moments = self._normal_equations(averages)
        gram, moments = gram[np.ix_(used, used)], moments[used]
        present, groups = np.unique(self._group_of[used], return_inverse=True)
        powers = self._powers[present]
        strengths, patterns = regression.spatial_prior(gram, moments, powers[groups])
        powers = regression.group_variances(gram, moments @ patterns[:, 0], groups, powers * strengths[0], _STEPS)
        strengths, patterns = regression.spatial_prior(gram, moments, powers[groups] / strengths[0])
        powers /= powers.sum()
        strengths, patterns = regression.spatial_prior(gram, moments, powers[groups])
        patterns = patterns[:, :_COMPONENTS]
        weights = np.zeros((len(used), patterns.shape[1]), np.float32)
        for index, moment in enumerate((moments @ patterns).T):
            variances = regression.group_variances(gram, moment, groups, powers * strengths[index], _STEPS)
            weights[used, index] = regression.posterior_mean(gram, moment, variances[groups])

        at_onset = self._group_of == self._names.index(ONSET)
        onset = self._columns[0][:, at_onset] @ weights[at_onset]
        weights[at_onset] = 0
        flicker = self._columns @ weights
        samples = averages.counts.shape[1]
        residual = averages.means @ patterns - flicker[:, :samples] - onset[:samples]
        noise = np.einsum("cr,cd,dr->r", patterns, whitener.covariance, patterns) + 1e-9
        self._add_own_parts(flicker, residual, averages.counts, structure.own_shape / noise)
        return Response(patterns, flicker, onset)

    def _add_own_parts(self, flicker: Floats, residual: Floats, counts: Floats, own_shape: Floats) -> None:
        """Move each target's response towards its own trials, the more so the stronger the response is."""
        samples = counts.shape[1]
        power = np.einsum("kt,ktr->r", counts, flicker[:, :samples] ** 2) / counts.sum()
        seen = self._harmonics[:, :samples] * counts[:, :, None]
        energy = np.einsum("ktj,ktj->kj", seen, self._harmonics[:, :samples])[:, :, None]
        variance = _OWN_HARMONICS * power
        amplitudes = seen.swapaxes(1, 2) @ residual * variance / (1 + variance * energy)
        harmonics = self._harmonics @ amplitudes.astype(np.float32)
        flicker += harmonics
        ratio = counts[:, :, None] * own_shape * power
        flicker[:, :samples] += (residual - harmonics[:, :samples]) * ratio / (1 + ratio)

    def _own_shape(self, averages: Averages, whitener: Whitener, structure: Structure) -> float:
        """With repeated trials, what the shared waveforms leave unexplained can be told from noise."""
        response = self.fit(averages, whitener, replace(structure, own_shape=0.0))
        samples = min(averages.counts.shape[1], len(response.onset))
        repeated = averages.counts[:, :samples] > 1.4
        if not repeated.any():
            return _OWN_SHAPE
        patterns = response.patterns[:, :2]
        means = (averages.means[:, :samples] @ patterns)[repeated]
        flicker = response.flicker[:, :samples, :2]
        residual = means - (flicker + response.onset[:samples, :2])[repeated]
        share = np.mean(1 / averages.counts[:, :samples][repeated])
        noise = (np.trace(patterns.T @ whitener.covariance @ patterns) - (means**2).sum(axis=1).mean()) / (1 - share)
        unexplained = (residual**2).sum(axis=1).mean() - share * noise
        return float(np.clip(unexplained / ((flicker[repeated] ** 2).sum(axis=1).mean() + 1e-12), 0.02, 1))

    def _used(self, display: str | None) -> Floats:
        wanted = [display is None or name == display or name not in DISPLAYS for name in self._names]
        return np.array(wanted)[self._group_of]

    def _normal_equations(self, averages: Averages) -> tuple[Floats, Floats]:
        gram = np.zeros(2 * [self._columns.shape[2]])
        for columns, counts in zip(self._columns, averages.counts, strict=True):
            rows = np.flatnonzero(counts[: len(columns)])
            weighted = columns[rows] * np.sqrt(counts[rows, None], dtype=np.float32)
            gram += weighted.T @ weighted
        return gram, self._moments(averages.means, averages.counts)

    def _moments(self, means: Floats, counts: Floats) -> Floats:
        samples = min(counts.shape[1], self._columns.shape[1])
        sums = (means * counts[:, :, None])[:, :samples].astype(np.float32)
        moments: Floats = (self._columns[:, :samples].swapaxes(1, 2) @ sums).sum(axis=0, dtype=float)
        return moments

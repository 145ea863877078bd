"""The background EEG as a vector autoregression, and the causal filter that turns it into white noise."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg, ndimage

from ssvep_speller.core.arrays import Floats
from ssvep_speller.decoding.auto.model.trials import CleanTrial

# White noise of this share of the power at 15-45 Hz is assumed on top of the EEG. Without it, whitening would
# amplify the stop band of data that were filtered forwards and backwards, and so read samples yet to come.
FLOOR = 0.05

_MEMORY_SECONDS = 0.064
_BURST_SECONDS = 0.1
MOST_TRIALS = 48
# A channel has failed if its power has changed this many times more than the others' has.
_FAILURE = 30.0
# Samples per coefficient at which the data count as much as the simpler model of one spectrum for all channels.
_SHRINKAGE = 10.0


@dataclass(frozen=True, eq=False)
class NoiseMoments:
    """Second moments of EEG.

    Attributes:
        lagged: (lags * channels, lags * channels) covariance of a sample and those before it, newest first.
        in_band: (channels, channels) covariance that white noise of the same power at 15-45 Hz would have.
        samples: How many samples they rest on.
    """

    lagged: Floats
    in_band: Floats
    samples: float

    @property
    def level(self) -> float:
        """A typical channel's amplitude, in the recording's unit."""
        power = self.in_band.diagonal()
        return float(np.sqrt(np.median(power[power > 0]))) if power.any() else 1.0

    def join(self, other: "NoiseMoments") -> "NoiseMoments":
        """The moments of both recordings."""
        total = self.samples + other.samples
        own, added = self.samples / total, other.samples / total
        return NoiseMoments(own * self.lagged + added * other.lagged, own * self.in_band + added * other.in_band, total)


@dataclass(frozen=True, eq=False)
class Whitener:
    """A causal filter from channels to uncorrelated white components, one per dimension that the channels span.

    Attributes:
        taps: (lags, components, channels), the newest sample first.
        covariance: (components, components) of the whitened EEG. `FLOOR` keeps it below the identity.
        steps: (channels, channels) covariance of the EEG's changes from one sample to the next.
    """

    taps: Floats
    covariance: Floats
    steps: Floats

    @property
    def order(self) -> int:
        """Samples at the start of a trial for which there is no output."""
        return len(self.taps) - 1

    @cached_property
    def matrix(self) -> Floats:
        """(components, lags * channels) taps, for EEG that is stacked by `with_past`."""
        return np.hstack(list(self.taps))

    @cached_property
    def to_usual(self) -> Floats:
        """(components, components) map that takes `covariance` to the identity."""
        return np.linalg.inv(np.linalg.cholesky(self.covariance + 1e-3 * np.eye(len(self.covariance))))

    def apply(self, eeg: Floats) -> Floats:
        """(..., channels, samples) to (..., components, samples), with zeros for the first `order` samples."""
        white = np.zeros((*eeg.shape[:-2], self.taps.shape[1], eeg.shape[-1]))
        if eeg.shape[-1] > self.order:
            white[..., self.order :] = self.matrix @ with_past(eeg, self.order)
        return white

    def mend(self, eeg: Floats) -> tuple[Floats, Floats]:
        """Replace channels that have since died or come loose by what the others predict.

        Returns the (channels, samples) trial, and the (components, failed) directions in which it now says nothing.
        """
        usual = self.steps.diagonal()
        used = self.taps[0].any(axis=0)
        ratio = (np.diff(eeg) ** 2).mean(axis=1) / np.where(used, usual, 1)
        typical = np.sort(ratio[used])[used.sum() // 2]
        failed = used & ((ratio > _FAILURE * typical) | (ratio < typical / _FAILURE))
        if failed.any():
            sound = used & ~failed
            predictor = self.steps[np.ix_(failed, sound)] @ np.linalg.pinv(self.steps[np.ix_(sound, sound)], 1e-8)
            eeg = eeg.copy()
            eeg[failed] = predictor @ eeg[sound]
        return eeg, self.taps[0][:, failed]

    def undo(self, white: Floats) -> Floats:
        """The (trials, channels, samples) that `apply` would turn into `white`."""
        inverse = np.linalg.pinv(self.taps[0])
        feedback = np.hstack([inverse @ tap for tap in self.taps[:0:-1]])
        eeg = np.ascontiguousarray((inverse @ white).T)
        for now in range(self.order, len(eeg)):
            eeg[now] -= feedback @ eeg[now - self.order : now].reshape(-1, len(white))
        return eeg.T


def measure(trials: Sequence[CleanTrial], rate: float) -> NoiseMoments:
    """The background of the latest trials, lead-in included. Loud ones count less, as they may hold an artefact."""
    order = round(_MEMORY_SECONDS * rate)
    latest = [np.hstack([trial.lead_in, trial.eeg]) for trial in trials[-MOST_TRIALS:]]
    spatial = np.array([in_band_covariance(eeg, rate) for eeg in latest])
    weights = np.ones(len(latest))
    for _ in range(2):
        sphere = sphering(np.tensordot(weights, spatial, 1))
        power = np.einsum("cd,icd->i", sphere.T @ sphere, spatial) + 1e-30
        weights = np.minimum(1, np.median(power) / power)
    lagged = np.zeros(2 * [(order + 1) * len(latest[0])])
    samples = 0.0
    for weight, eeg in zip(weights, latest, strict=True):
        history = with_past(eeg, order)
        lagged += weight * (history @ history.T)
        samples += weight * history.shape[1]
    return NoiseMoments(lagged / samples, np.tensordot(weights, spatial, 1) / weights.sum(), samples)


def whitener_for(background: NoiseMoments) -> Whitener:
    """The filter that whitens this background."""
    sphere = sphering(background.in_band)
    size, channels = sphere.shape
    lags = len(background.lagged) // channels
    to_sphere = np.kron(np.eye(lags), sphere)
    measured = to_sphere @ background.lagged @ to_sphere.T
    shared = np.kron(np.einsum("acbc->ab", measured.reshape(lags, size, lags, size)) / size, np.eye(size))
    doubt = 1 / (1 + background.samples / (_SHRINKAGE * size * (lags - 1)))
    assumed = (1 - doubt) * measured + doubt * shared + FLOOR * np.eye(lags * size)
    # The first block row of the precision matrix is the prediction error, up to a spatial mixing.
    error = linalg.solve(assumed, np.eye(lags * size, size), assume_a="pos").T
    error = np.linalg.solve(np.linalg.cholesky(error[:, :size]), error)
    taps = (error @ to_sphere).reshape(size, lags, channels).transpose(1, 0, 2)
    step = np.eye(channels, lags * channels) - np.eye(channels, lags * channels, channels)
    return Whitener(np.ascontiguousarray(taps), error @ measured @ error.T, step @ background.lagged @ step.T)


def burst_weights(power: Floats, rate: float) -> Floats:
    """Weights of samples, given their (..., samples) power relative to the usual: small in blinks and bursts."""
    weights: Floats = 2 / (1 + ndimage.uniform_filter1d(power, round(_BURST_SECONDS * rate), mode="reflect"))
    return weights


def with_past(eeg: Floats, order: int) -> Floats:
    """(..., channels, samples) stacked on its `order` delayed copies, from the first sample that has them all."""
    return np.concatenate([eeg[..., order - lag : eeg.shape[-1] - lag] for lag in range(order + 1)], axis=-2)


def in_band_covariance(eeg: Floats, rate: float) -> Floats:
    """(channels, channels) cross-spectrum of a trial, averaged over 15-45 Hz: above alpha and below mains."""
    samples = eeg.shape[1]
    taper = np.hanning(samples)
    band = np.fft.rfft(eeg * taper)[:, int(15 * samples / rate) + 1 : int(45 * samples / rate) + 1]
    covariance: Floats = (band @ band.conj().T).real / (band.shape[1] * (taper @ taper))
    return covariance


def sphering(covariance: Floats) -> Floats:
    """(rank, channels) map to unit covariance. Dead, bridged and average-referenced channels lower the rank."""
    spread = np.sqrt(covariance.diagonal())
    scale = np.divide(1, spread, out=np.zeros_like(spread), where=spread > 1e-7 * spread.max())
    values, vectors = np.linalg.eigh(covariance * np.outer(scale, scale))
    kept = values > 1e-6
    sphere: Floats = (vectors[:, kept] / np.sqrt(values[kept])).T * scale
    return sphere

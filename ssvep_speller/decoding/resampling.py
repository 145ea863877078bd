"""Bringing trials to the rate at which decoders work, without moving the onset."""

from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

import numpy as np
from scipy import signal

from ssvep_speller.core.arrays import Floats
from ssvep_speller.core.epochs import Epochs, stack_trials
from ssvep_speller.decoding.interface import Setup

# Enough for the 90 Hz edge of the filter bank; more samples would only cost time.
_LOWEST_WORKING_RATE = 240


def working_step(rate: float) -> int:
    """The whole number by which decoders divide a sampling rate."""
    return max(1, int(rate // _LOWEST_WORKING_RATE))


def working_setup(setup: Setup) -> Setup:
    """The setup with its rate divided by a whole number, down to about 250 Hz."""
    step = working_step(setup.sampling_rate)
    return replace(setup, sampling_rate=setup.sampling_rate / step, onset=setup.onset // step)


def to_working_rate(trial: Floats, setup: Setup, window: float) -> Floats:
    """A (channels, samples) trial of `setup` as one of its working setup. Nothing after the window is read."""
    working = working_setup(setup)
    cut = np.asarray(trial[:, : setup.stop(window)], dtype=float)
    if working.sampling_rate == setup.sampling_rate:
        return cut
    step = round(setup.sampling_rate / working.sampling_rate)
    reduced = _resample(cut[:, setup.onset % step :], 1, step)[:, : working.stop(window)]
    # Rounding at the two rates can leave it a sample short.
    return np.pad(reduced, ((0, 0), (0, working.stop(window) - reduced.shape[1])), mode="edge")


def resample_epochs(epochs: Epochs, rate: float) -> Epochs:
    """The epochs at another rate, with a sample still exactly at the onset."""
    ratio = Fraction(rate / epochs.sampling_rate).limit_denominator(2048)
    if ratio == 1:
        return replace(epochs, sampling_rate=rate)
    up, down = ratio.numerator, ratio.denominator
    # Old and new samples coincide every `down` old ones, so the lead-in is padded to a multiple of that.
    padding = -epochs.onset % down
    onset = epochs.onset * up // down
    first = (epochs.onset + padding) * up // down - onset

    def convert(eeg: Floats) -> Floats:
        padded = np.pad(eeg, [(0, 0)] * (eeg.ndim - 1) + [(padding, 0)], mode="edge")
        return _resample(padded.astype(float), up, down)[..., first:].astype(eeg.dtype)

    if epochs.lengths is None:
        return replace(epochs, eeg=convert(epochs.eeg), sampling_rate=rate, onset=onset)
    eeg, lengths = stack_trials([convert(x[:, :n]) for x, n in zip(epochs.eeg, epochs.lengths, strict=True)])
    return replace(epochs, eeg=eeg, lengths=lengths, sampling_rate=rate, onset=onset)


def _resample(eeg: Floats, up: int, down: int) -> Floats:
    # An electrode offset would otherwise turn the filter's tiny ripple into a large one.
    offset = eeg[..., :1]
    resampled: Floats = signal.resample_poly(
        eeg - offset, up, down, axis=-1, window=_low_pass(max(up, down)), padtype="edge"
    )
    return resampled + offset


@lru_cache(maxsize=8)
def _low_pass(factor: int) -> Floats:
    taps: Floats = signal.firwin(20 * factor + 1, 1 / factor, window=("kaiser", 5.0))
    return taps

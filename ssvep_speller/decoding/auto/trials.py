"""Trials as `auto` sees them: without offset and mains, and on one time axis whatever their lead-in."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import signal

from ssvep_speller.core.arrays import Floats, Ints
from ssvep_speller.core.epochs import Epochs
from ssvep_speller.decoding.interface import Setup

# Time 0 lies this long before the window, so it is the flicker's onset at the usual visual latency.
LATENCY = 0.135

_HIGH_PASS = 2.5
_NOTCH_WIDTH = 3.0
_SETTLING_SECONDS = 0.4
_OPENING_SECONDS = 0.1
_SHORTEST_SECONDS = 0.04


@dataclass(frozen=True, eq=False)
class CleanTrial:
    """A labelled trial.

    Attributes:
        eeg: (channels, samples) from time 0.
        lead_in: (channels, samples) before time 0, which show only the background.
        arrived: The first sample that shows the target, which is 0 unless the eyes were late.
    """

    eeg: Floats
    lead_in: Floats
    target: int
    arrived: int = 0


def targets_of(trials: Sequence[CleanTrial]) -> Ints:
    return np.array([trial.target for trial in trials], int)


def first_sample(arrival: float, rate: float) -> int:
    """The first sample that shows a target at which the eyes arrived that many seconds into the window."""
    return round((LATENCY + arrival) * rate) if arrival else 0


def from_epochs(epochs: Epochs, mains: float | None, seconds: float) -> list[CleanTrial]:
    """Up to `seconds` of each labelled trial that is not flat."""
    if epochs.labels is None:
        return []
    rate = epochs.sampling_rate
    zero = epochs.start - round(LATENCY * rate)
    first = max(0, zero - round(_SETTLING_SECONDS * rate))
    raw = epochs.eeg[:, :, first : min(zero + round(seconds * rate), epochs.ends.max())]
    cleaned = clean(raw, rate, mains)
    eeg, lead_in = from_zero(cleaned, epochs.start - first, rate), cleaned[:, :, : max(zero - first, 0)]
    return [
        CleanTrial(eeg[k, :, : epochs.ends[k] - zero], lead_in[k], int(epochs.labels[k]))
        for k in np.flatnonzero(np.ptp(raw, axis=2).any(axis=1))
    ]


def from_trial(trial: Floats, setup: Setup) -> Floats:
    """A raw (channels, samples) trial of the setup, cleaned and from time 0."""
    return from_zero(clean(trial, setup.sampling_rate, setup.mains), setup.start, setup.sampling_rate)


def to_learn(trial: Floats, setup: Setup, target: int, arrival: float, seconds: float) -> CleanTrial | None:
    """Up to `seconds` of a raw trial of the setup, or None if too little of that shows the target."""
    rate = setup.sampling_rate
    cleaned = clean(trial, rate, setup.mains)
    eeg, arrived = from_zero(cleaned, setup.start, rate)[:, : round(seconds * rate)], first_sample(arrival, rate)
    if not eeg[:, arrived + round(_SHORTEST_SECONDS * rate) :].any():
        return None
    return CleanTrial(eeg, cleaned[:, : max(setup.start - round(LATENCY * rate), 0)], target, arrived)


def from_zero(eeg: Floats, start: int, rate: float) -> Floats:
    """(..., samples) from time 0, given the index at which the window starts. Missing samples are 0."""
    zero = start - round(LATENCY * rate)
    return eeg[..., zero:] if zero >= 0 else np.pad(eeg, [(0, 0)] * (eeg.ndim - 1) + [(-zero, 0)])


def clean(eeg: Floats, rate: float, mains: float | None) -> Floats:
    """(..., samples) causally freed of offset and mains; of both 50 and 60 Hz where `mains` is None."""
    sections, backcast = _filter(rate, mains)
    eeg = eeg.astype(float) - eeg[..., :1]
    # The filters settle on a past made of the opening samples' offset and mains, so no lead-in is needed.
    past = eeg[..., : len(backcast)] @ backcast[: eeg.shape[-1]]
    cleaned: Floats = signal.sosfilt(sections, np.concatenate([past, eeg], axis=-1))[..., past.shape[-1] :]
    return cleaned


@lru_cache(maxsize=8)
def _filter(rate: float, mains: float | None) -> tuple[Floats, Floats]:
    lines = [h * f for f in ((mains,) if mains else (50.0, 60.0)) for h in (1, 2) if h * f < 0.49 * rate]
    notches = [np.concatenate(signal.iirnotch(line, line / _NOTCH_WIDTH, rate)) for line in lines]
    sections = np.vstack([signal.butter(1, _HIGH_PASS, "highpass", fs=rate, output="sos"), *notches])
    past = round(_SETTLING_SECONDS * rate)
    angles = 2 * np.pi * np.outer(np.arange(-past, round(_OPENING_SECONDS * rate)) / rate, lines)
    waves = np.column_stack([np.ones(len(angles)), np.sin(angles), np.cos(angles)])
    return sections, (waves[:past] @ np.linalg.pinv(waves[past:], rcond=1e-3)).T

"""Trials as `auto` sees them: without offset and mains, and on one time axis whatever their lead-in."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy import signal

from ssvep_speller.core.arrays import Floats, Ints
from ssvep_speller.core.epochs import NO_KEY, Epochs
from ssvep_speller.decoding.interface import Setup

# Time 0 lies this long before the window, so it is the flicker's onset at the usual visual latency.
LATENCY = 0.135
LEARNED_SECONDS = 1.5

_HIGH_PASS = 2.5
_NOTCH_WIDTH = 3.0
_SETTLING_SECONDS = 0.4
_OPENING_SECONDS = 0.1


@dataclass(frozen=True, eq=False)
class CleanTrial:
    """
    Attributes:
        eeg: (channels, samples) from time 0.
        lead_in: (channels, samples) before time 0, which show only the background.
        arrived: The first sample that shows the target, which is 0 unless the eyes were late.
    """

    eeg: Floats
    lead_in: Floats
    target: int
    arrived: int = 0
    channels: tuple[str, ...] = ()

    def pick(self, channels: tuple[str, ...]) -> "CleanTrial":
        """On those channels, with zeros for any that it lacks."""
        if channels == self.channels:
            return self
        rows = np.array(channels)[:, None] == np.array(self.channels)
        return replace(self, eeg=rows @ self.eeg, lead_in=rows @ self.lead_in, channels=channels)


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
        CleanTrial(eeg[k, :, : epochs.ends[k] - zero], lead_in[k], int(epochs.labels[k]), 0, epochs.channels)
        for k in np.flatnonzero(np.ptp(raw, axis=2).any(axis=1))
    ]


def from_trial(trial: Floats, setup: Setup, target: int = NO_KEY, arrival: float = 0.0) -> CleanTrial:
    """A raw (channels, samples) trial of the setup, in which the eyes arrived that many seconds into the window."""
    rate, cleaned = setup.sampling_rate, clean(trial, setup.sampling_rate, setup.mains)
    lead_in = cleaned[:, : max(setup.start - round(LATENCY * rate), 0)]
    return CleanTrial(
        from_zero(cleaned, setup.start, rate), lead_in, target, first_sample(arrival, rate), setup.channels
    )


def to_learn(trial: CleanTrial, rate: float, delay: int = 0, sign: int = 1) -> CleanTrial | None:
    """Its opening, moved that many samples earlier and multiplied by `sign`; None if too little shows the target."""
    both, zero = sign * np.hstack([trial.lead_in, trial.eeg]), trial.lead_in.shape[1] + delay
    # Samples from before the recording are made up, and left out as if the eyes had been late.
    arrived = max(trial.arrived and trial.arrived - delay, round(LATENCY / 2 * rate) - zero if zero < 0 else 0)
    eeg = np.pad(both, ((0, 0), (max(-zero, 0), 0)), "reflect")[:, max(zero, 0) :][
        :, : round(LEARNED_SECONDS * rate) + arrived
    ]
    if not eeg[:, arrived + round(0.04 * rate) :].any():
        return None
    return replace(trial, eeg=eeg, lead_in=both[:, : max(zero, 0)], arrived=arrived)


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

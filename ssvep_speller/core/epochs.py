"""Trials of EEG cut around flicker onsets, with all that is needed to interpret them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, Literal, Self

import numpy as np

from ssvep_speller.core import channels as channel_names
from ssvep_speller.core.arrays import Bools, Floats, Ints
from ssvep_speller.core.stimulus import Stimulus, Waveform

Electrode = Literal["wet", "dry", "unknown"]
Origin = Literal["live", "replay", "simulated"]
NamedArrays = dict[str, Any]
NO_KEY = -1


@dataclass(frozen=True, eq=False, kw_only=True)
class Epochs:
    """The contents of an epochs file.

    Attributes:
        eeg: (trials, channels, samples) in microvolts.
        onset: Index of the sample at flicker onset.
        latency: Visual latency in seconds.
        frequencies: (targets,) in Hz, indexed by label.
        phases: (targets,) in radians; NaN where the flicker was not phase-locked.
        labels: (trials,) from 0, or -1 for looking at no key; None when unknown.
        blocks: (trials,) from 0; None when unknown.
        lengths: (trials,) valid samples of each trial, where trials differ. The rest is padding.
        replayed: The EEG was replayed from an earlier recording, and not taken from the participant.
        waveform: The shape of the flicker; None when unknown.
        refresh_rate: Hz of the screen that showed it; None when unknown, or when there was no screen.
        contrast: Depth of the flicker, up to 1; None when unknown.
        heights: (targets,) how far down the screen each was, from 0 to 1; None when unknown.
        name: What messages and reports call these data.
    """

    eeg: Floats
    sampling_rate: float
    onset: int
    latency: float
    channels: tuple[str, ...]
    frequencies: Floats
    phases: Floats
    labels: Ints | None = None
    blocks: Ints | None = None
    lengths: Ints | None = None
    participant: str = ""
    electrode: Electrode = "unknown"
    simulated: bool = False
    replayed: bool = False
    waveform: Waveform | None = None
    refresh_rate: float | None = None
    contrast: float | None = None
    heights: Floats | None = None
    name: str = ""

    def __len__(self) -> int:
        return len(self.eeg)

    @property
    def stimulus(self) -> Stimulus:
        heights = None if self.heights is None else tuple(self.heights.tolist())
        return Stimulus(self.waveform, self.refresh_rate, self.contrast, heights)

    @property
    def origin(self) -> Origin:
        return "simulated" if self.simulated else "replay" if self.replayed else "live"

    @property
    def start(self) -> int:
        """Index of the first sample of every window."""
        return self.onset + round(self.latency * self.sampling_rate)

    @property
    def ends(self) -> Ints:
        """(trials,) index after the last valid sample of each trial."""
        return np.full(len(self), self.eeg.shape[2]) if self.lengths is None else self.lengths

    def take(self, trials: Ints | Bools) -> Self:
        """Only the given trials."""
        labels, blocks, lengths = (
            None if values is None else values[trials] for values in (self.labels, self.blocks, self.lengths)
        )
        return replace(self, eeg=self.eeg[trials], labels=labels, blocks=blocks, lengths=lengths)

    def pick(self, channels: Sequence[str]) -> Self:
        """Only the given channels, in that order."""
        rows = channel_names.find(self.channels, channels)
        return replace(self, eeg=self.eeg[:, rows], channels=tuple(channels))


@dataclass(frozen=True, eq=False, kw_only=True)
class StoredEpochs(Epochs):
    """Source data from a session of the library.

    Attributes:
        self_labelled: The labels are the decoder's own selections, and no cues.
        stored: When the session was made.
        first_hand: It was recorded here, and neither imported nor replayed.
        remembered: Given a key and a job, returns the job's arrays: from the session's cache, if they are there.
    """

    self_labelled: bool
    stored: datetime
    first_hand: bool
    remembered: Callable[[str, Callable[[], NamedArrays]], NamedArrays]


def is_self_labelled(epochs: Epochs) -> bool:
    return isinstance(epochs, StoredEpochs) and epochs.self_labelled


def with_stimulus(epochs: Epochs, stimulus: Stimulus) -> Epochs:
    """The same trials, known to have been evoked by this stimulus."""
    heights = None if stimulus.heights is None else np.array(stimulus.heights)
    return replace(
        epochs,
        waveform=stimulus.waveform,
        refresh_rate=stimulus.refresh_rate,
        contrast=stimulus.contrast,
        heights=heights,
    )


def stack_trials(trials: Sequence[Floats]) -> tuple[Floats, Ints]:
    """`eeg` and `lengths` for (channels, samples) trials of unequal length; each holds its last value."""
    lengths = np.array([trial.shape[1] for trial in trials])
    padded = [np.pad(trial, ((0, 0), (0, lengths.max() - trial.shape[1])), mode="edge") for trial in trials]
    return np.stack(padded), lengths


def match_targets(frequencies: Floats, phases: Floats, onto_frequencies: Floats, onto_phases: Floats) -> Ints:
    """For each target, the label of the one with the same frequency and phase in the other set, or -1."""
    same_frequency = np.abs(frequencies[:, None] - onto_frequencies) < 0.005
    # A NaN phase matches any phase, which is why the comparison is negated.
    same_phase = ~(np.cos(phases[:, None] - onto_phases) < np.cos(0.05))
    same = same_frequency & same_phase
    return np.where(same.sum(axis=1) == 1, same.argmax(axis=1), -1)

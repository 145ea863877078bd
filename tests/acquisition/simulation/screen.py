"""The speller's side of a trial, for tests of whatever watches it."""

import numpy as np

from ssvep_speller.config.layout_file import load_layout
from ssvep_speller.core.epochs import Epochs
from ssvep_speller.core.events import Cue

PAD = load_layout("keypad12")


def cue(target, seconds=0.5, typed="", flickering=range(12), layout=PAD):
    return Cue(
        trial=0,
        target=target,
        seconds=seconds,
        typed=typed,
        labels=layout.labels,
        flickering=tuple(flickering),
        frequencies=tuple(layout.frequencies),
        phases=tuple(layout.phases),
    )


def recorded(blocks=2, onset=100, samples=350):
    """Trials of the pad whose every value is different, each trial on an offset of its own."""
    rng = np.random.default_rng(0)
    trials = 12 * blocks
    eeg = rng.normal(0, 10, (trials, 2, samples)) + 1000 * np.arange(trials)[:, None, None]
    return Epochs(
        eeg=eeg.astype(np.float32),
        sampling_rate=250.0,
        onset=onset,
        latency=0.14,
        channels=("O1", "O2"),
        frequencies=PAD.frequencies,
        phases=PAD.phases,
        labels=np.tile(np.arange(12), blocks),
        name="pad.npz",
    )


def strongest(eeg, rate, frequencies=PAD.frequencies):
    """The target whose first two harmonics are strongest in (channels, samples)."""
    times = np.arange(eeg.shape[1] - 1) / rate
    waves = np.exp(2j * np.pi * np.multiply.outer(np.outer(frequencies, [1, 2]), times))
    return int((np.abs(waves @ np.diff(eeg).T) ** 2).sum(axis=(1, 2)).argmax())

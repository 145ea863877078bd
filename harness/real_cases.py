"""Ways of scoring a decoder on the real recordings in SPELLER_TEST_DATA.

Calibration trials last 1 s. Blocks take turns to calibrate, and the others are decoded in a shuffled order. Source data
are the data set's other recordings.
"""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy import signal

from harness.older_sessions import delayed
from ssvep_speller.config.schema.decoding import DecodingSettings
from ssvep_speller.core.epochs import NO_KEY, Epochs
from ssvep_speller.core.epochs_file import load_epochs
from ssvep_speller.core.itr import bits_per_minute
from ssvep_speller.decoding.offline import setup_for
from ssvep_speller.decoding.sequence import decide_all
from ssvep_speller.decoding.training import Trainer

GAZE_SHIFT = 0.5
SPARE_SAMPLES = 5
EVERY = slice(None)


def intact(epochs):
    return epochs


@dataclass(frozen=True)
class Case:
    """`turns` bounds the calibration blocks, or the orders, that are tried. The first `skipped` trials do not count.

    `eyes` changes the decoded trials, and `spoil` the calibration. A `stale` one is from the recording before.
    With `older`, the last two blocks stand for an earlier session of the same person.
    """

    folder: str
    window: float | None
    calibrated: slice | None = None
    sources: Callable[[Epochs], Epochs] | None = None
    dynamic: bool = False
    adapt: bool = False
    turns: int = 10
    skipped: int = 0
    eyes: Callable[[Epochs], Epochs] = intact
    method: str = "auto"
    spoil: Callable[[Epochs], Epochs] = intact
    stale: bool = False
    older: bool = False


def late_eyes(test):
    """Every second trial begins with EEG of the previous key, for 0.2 and 0.4 s in turn, with a 40 ms cross-fade."""
    eeg, seconds = test.eeg.copy(), (np.arange(test.eeg.shape[2]) - test.start) / test.sampling_rate
    for trial in range(1, len(test), 2):
        previous = np.flatnonzero(test.labels == test.labels[trial - 1])
        if trial not in previous:
            power = np.clip((seconds - (0.2 if trial % 4 == 1 else 0.4)) / 0.04 + 0.5, 0, 1)
            eeg[trial] = power**0.5 * eeg[trial] + (1 - power) ** 0.5 * test.eeg[previous[previous != trial - 1][0]]
    return replace(test, eeg=eeg)


def later_from_the_seventh(test):
    return delayed(test, 0.033 * (np.arange(len(test)) >= 6))


def with_beta(test):
    """A simulated rhythm at 20.5 Hz, 2 Hz wide, with twice the amplitude that the EEG has at 15-30 Hz."""
    random, rate, channels = np.random.default_rng(0), test.sampling_rate, len(test.channels)
    beta = signal.lfilter(*signal.iirpeak(20.5, 10, rate), random.normal(size=(len(test), 1, test.eeg.shape[2])))
    band = signal.sosfiltfilt(signal.butter(2, [15, 30], "band", fs=rate, output="sos"), test.eeg)
    pattern = np.linalg.cholesky(np.cov(np.hstack(band))) @ random.normal(size=(channels, 1)) / np.sqrt(channels)
    return replace(test, eeg=test.eeg + 2 * pattern * beta / beta.std())


IDLE = Case("idle3", 4.0, dynamic=True)
COLD = Case("keypad12", 1.0, adapt=True, turns=3, skipped=12)
FIXED = {
    "Sinusoidal, 12 keys, one block": Case("sine12", None, EVERY),
    "Sinusoidal, 4 keys, one block": Case("sine4", 0.4, EVERY, turns=5),
    "No calibration, from the 13th trial on": COLD,
    "One block": Case("keypad12", 0.5, EVERY),
    "One block and 5 other people": Case("keypad12", 0.5, EVERY, intact),
    "4 of 12 keys and 5 other people": Case("keypad12", 0.5, slice(1, None, 3), intact),
    "5 other people only": Case("keypad12", 1.0, None, intact),
    "Raw Cyton, one block": Case("cyton32", 0.8, EVERY),
    "Raw Cyton, the other visit only": Case("cyton32", 1.0, None, intact),
}
CHANGING = Case("keypad12", 3.0, EVERY, dynamic=True, adapt=True, turns=1, skipped=12)
DYNAMIC = {
    "No calibration, adapting": Case("keypad12", 3.5, dynamic=True, adapt=True, turns=2),
    "One block and 5 other people": Case("keypad12", 2.0, EVERY, intact, dynamic=True),
    "One block, adapting": Case("keypad12", 2.5, EVERY, dynamic=True, adapt=True, turns=2),
    "The same with late eyes": Case("keypad12", 2.5, EVERY, dynamic=True, adapt=True, turns=2, eyes=late_eyes),
    "The EEG comes 33 ms later from the 7th trial on": replace(CHANGING, eyes=later_from_the_seventh),
    "Another person's calibration": replace(CHANGING, stale=True),
}


def cut(epochs, seconds, spare=0):
    if seconds is None:
        return epochs
    return replace(epochs, eeg=epochs.eeg[:, :, : epochs.start + round(seconds * epochs.sampling_rate) + spare])


def recordings_in(folder):
    """Where a cue had several bursts of flicker, only the first, before which nothing of that key was seen."""
    for path in sorted((Path(os.environ["SPELLER_TEST_DATA"]) / folder).glob("*.npz")):
        with np.load(path) as arrays:
            yield load_epochs(path).take(arrays["repeat"] == 0) if "repeat" in arrays else load_epochs(path)


def fitted(case, which=EVERY):
    """Per recording, the selector and the trials to decode of each turn."""
    recordings = list(recordings_in(case.folder))
    for epochs, before in list(zip(recordings, np.roll(np.arange(len(recordings)), 1), strict=True))[which]:
        window = case.window or (epochs.eeg.shape[2] - epochs.start) / epochs.sampling_rate
        settings = DecodingSettings(method=case.method, window="dynamic" if case.dynamic else window, adapt=case.adapt)
        sources = [case.sources(other) for other in recordings if other is not epochs] if case.sources else []
        if case.older:
            last = epochs.blocks >= epochs.blocks.max() - 1
            sources, epochs = [epochs.take(last)], epochs.take(~last)
        trainer = Trainer(setup_for(cut(epochs, window), settings), settings, sources)
        targets, turns = np.argsort(epochs.frequencies, kind="stable")[case.calibrated or slice(0)], []
        blocks = np.unique(epochs.blocks) if case.calibrated else [-1] * (case.turns if case.adapt else 1)
        cued = recordings[before] if case.stale else epochs
        for turn, block in enumerate(blocks[: case.turns], 1):
            chosen = (cued.blocks == block) & np.isin(cued.labels, targets)
            calibration = case.spoil(cut(cued.take(chosen), 1.0, SPARE_SAMPLES)) if chosen.any() else None
            order = np.random.default_rng(turn).permutation(np.flatnonzero(epochs.blocks != block))
            turns.append((trainer.fit(calibration), case.eyes(cut(epochs.take(order), window))))
        yield turns


def outcomes(case, which=EVERY):
    """Per recording, (4, trials): truth, answer, window and confidence."""
    return [
        np.transpose(
            [
                (label, NO_KEY if one.target is None else one.target, one.window, one.confidence)
                for selector, test in turns
                for label, one in list(zip(test.labels, decide_all(selector, test), strict=True))[case.skipped :]
            ]
        )
        for turns in fitted(case, which)
    ]


def percent(results):
    return np.array([100 * np.mean(truth == answer) for truth, answer, *_ in results])


def speed(results):
    """The mean of the recordings' bit/min."""
    return np.mean(
        [
            bits_per_minute(int(truth.max()) + 1, np.mean(truth == answer), window.mean() + GAZE_SHIFT)
            for truth, answer, window, _ in results
        ]
    )


def wrong(results):
    truth, answer, *_ = np.hstack(results)
    return 100 * np.mean((answer != truth) & (answer != NO_KEY))


def show(*cells):
    print("|", " | ".join(cell if isinstance(cell, str) else f"{cell:.1f}" for cell in cells), "|", flush=True)

"""Small recordings with a known response, and short ways to fit and score a method on them."""

from dataclasses import replace
from functools import cache

import numpy as np
from scipy.signal import lfilter

from ssvep_speller.config.schema.decoding import DecodingSettings
from ssvep_speller.core.epochs import Epochs
from ssvep_speller.decoding.offline import setup_for
from ssvep_speller.decoding.sequence import decide_all
from ssvep_speller.decoding.training import Trainer

CHANNELS = ("PO3", "POz", "PO4", "O1", "Oz", "O2")
# Not in ascending order, which no method may rely on.
ORDER = np.array([0, 4, 8, 1, 5, 9, 2, 6, 10, 3, 7, 11])
FREQUENCIES = 9.25 + 0.5 * ORDER
PHASES = ORDER % 4 * np.pi / 2


@cache
def record(person=0, blocks=1, seconds=1.0, *, seed=0, rate=250.0, lead_in=0.1, response=1.0, jitter=0.0):
    """Three harmonics, each with its own pattern over the scalp, in spatially mixed low-pass noise."""
    body, rng = np.random.default_rng(person), np.random.default_rng([person, seed, blocks])
    patterns = np.random.default_rng(99).normal(size=(3, 6)) + 0.3 * body.normal(size=(3, 6))
    mixing, delay = body.normal(size=(6, 12)) / 3, 0.1 + 0.004 * body.normal()
    labels = np.concatenate([rng.permutation(12) for _ in range(blocks)])
    onset = round(lead_in * rate)
    times = np.arange(-onset, round(0.14 * rate) + round(seconds * rate)) / rate - delay
    late = rng.uniform(0, jitter, (len(labels), 1))
    angles = 2 * np.pi * FREQUENCIES[labels, None] * (times - late) + PHASES[labels, None]
    evoked = sum(patterns[h - 1][:, None] * np.sin(h * angles[:, None] + h) / h for h in (1, 2, 3)) * (times > 0)
    noise = mixing @ lfilter([1], [1, -0.7], rng.normal(size=(len(labels), 12, len(times))))
    return Epochs(
        eeg=response * evoked + noise,
        sampling_rate=rate,
        onset=onset,
        latency=0.14,
        channels=CHANNELS,
        frequencies=FREQUENCIES,
        phases=PHASES,
        labels=labels,
        blocks=np.repeat(np.arange(blocks), 12),
        participant=f"p{person}",
        name=f"p{person}-{seed}",
    )


def others(**how):
    return [record(person, 2, **how) for person in (1, 2, 3)]


def edited(epochs, change):
    return replace(epochs, eeg=change(epochs.eeg.copy()))


def fitted(method, test, calibration=None, sources=(), window=0.8, adapt=False, **published):
    settings = DecodingSettings(method=method, window=window, adapt=adapt, published={"bands": 3, **published})
    return Trainer(setup_for(test, settings), settings, sources).fit(calibration)


def accuracy(selector, test):
    return np.mean([one.target == label for one, label in zip(decide_all(selector, test), test.labels, strict=True)])


def probabilities(selector, test, trials=3):
    return np.array([selector.update(eeg, selector.setup.windows[-1]).probabilities for eeg in test.eeg[:trials]])

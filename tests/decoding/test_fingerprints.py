from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from ssvep_speller import load_epochs
from ssvep_speller.decoding.fingerprints import TrialIndex
from ssvep_speller.decoding.resampling import resample_epochs
from tests.decoding.auto.cohort import record
from tests.library.stored import noise_epochs


def noise(seed, repeats=2, **changes):
    eeg = np.random.default_rng(seed).normal(0, 9, (12 * repeats, 4, 400))
    return noise_epochs(repeats, eeg=signal.lfilter([1], [1, -0.7], eeg), name=f"noise {seed}", **changes)


COPIES = {
    "exact": lambda e: e,
    "single precision on an offset": lambda e: replace(e, eeg=(e.eeg + 90_000).astype(np.float32)),
    "rounded": lambda e: replace(e, eeg=np.round(e.eeg, 1)),
    "scaled and inverted": lambda e: replace(e, eeg=-0.02 * e.eeg),
    "shorter": lambda e: replace(e, eeg=e.eeg[:, :, : e.onset + 120]),
    "from a later sample": lambda e: replace(e, eeg=e.eeg[:, :, e.onset + 37 :], onset=0),
    "other channels": lambda e: replace(e, eeg=e.eeg[:, [2, 1]], channels=("a", "b")),
    "another rate": lambda e: resample_epochs(e, 4 * e.sampling_rate),
    "a dead channel": lambda e: replace(e, eeg=np.where(np.arange(e.eeg.shape[1])[:, None] == 1, np.nan, e.eeg)),
}


@pytest.mark.parametrize("kind", COPIES)
def test_a_copy_is_known_and_other_trials_are_not(kind):
    original, order = noise(0), np.array([7, 3, 20])
    index = TrialIndex(noise(1), original)
    assert index.originals(COPIES[kind](original.take(order))) == {n: ("noise 0", t) for n, t in enumerate(order)}
    assert not index.originals(COPIES[kind](noise(2)))


@pytest.mark.parametrize("name", ["keypad12/k06.npz", "cyton32", "sine4"])
def test_on_real_eeg_every_copy_is_known_and_no_other_block_is(real_eeg, name):
    path = real_eeg / name
    epochs = load_epochs(path if path.is_file() else min(path.glob("*.npz")))
    first = epochs.take(epochs.blocks < 2)
    index = TrialIndex(first)
    assert not index.originals(epochs.take(epochs.blocks >= 2))
    for kind, copy in COPIES.items():
        assert len(index.originals(copy(first))) >= 0.9 * len(first), kind


@pytest.mark.parametrize("hertz", [10.0, 50.0])
def test_a_strong_response_or_mains_makes_no_copies(hertz):
    wave = 500 * np.sin(2 * np.pi * hertz * np.arange(400) / 250)
    one, other = (replace(epochs, eeg=epochs.eeg + wave) for epochs in (noise(0), noise(1)))
    assert not TrialIndex(one).originals(other)
    if hertz == 50:
        assert len(TrialIndex(one).originals(one)) == len(one)


@pytest.mark.parametrize("rate", [250, 1000])
def test_lost_samples_neither_make_trials_alike_nor_hide_a_copy(rate):
    def lossy(seed):
        epochs = record(seed=seed, sampling_rate=rate)
        eeg = epochs.eeg + 5e4
        eeg[:, :, epochs.onset + rate // 2 : epochs.onset + rate * 2 // 3] = np.nan
        return replace(epochs, eeg=eeg)

    assert not TrialIndex(lossy(0)).originals(lossy(1))
    assert len(TrialIndex(lossy(0)).originals(lossy(0))) == 12

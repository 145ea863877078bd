from dataclasses import replace

import numpy as np
import pytest

from ssvep_speller.core.epochs_file import load_epochs
from ssvep_speller.formats.importers.response import check_response
from tests.library.stored import KEYPAD, RATE, noise_epochs


def responding(jitter=0.0):
    epochs = noise_epochs(4, samples=520)
    turns = np.random.default_rng(0).uniform(0, jitter, 48) + KEYPAD.phases[epochs.labels]
    waves = np.sin(2 * np.pi * np.outer(KEYPAD.frequencies[epochs.labels], np.arange(-50, 470) / RATE) + turns[:, None])
    return replace(epochs, eeg=epochs.eeg + 4 * waves[:, None])


def verdicts(epochs):
    check = check_response(epochs)
    return check.responds, check.phase_locked


def test_each_fault_gets_its_own_verdict():
    good = responding()
    good.eeg[3, :, 100:105], good.eeg[:, 0] = np.nan, 0
    assert verdicts(good) == ("yes", "yes")
    assert verdicts(responding(2 * np.pi)) == ("yes", "no")
    assert verdicts(replace(responding(2 * np.pi), phases=np.full(12, np.nan))) == ("yes", "unknown")
    assert verdicts(replace(good, phases=np.zeros(12))) == ("yes", "no")
    assert verdicts(noise_epochs(4, samples=520)) == ("unknown", "unknown")
    assert verdicts(good.take(np.arange(2))) == ("unknown", "unknown")
    swapped = replace(good, labels=np.array([1, 0, *range(2, 12)])[good.labels])
    assert "9.25 Hz responds at 11.25 Hz, 11.25 Hz responds at 9.25 Hz." in check_response(swapped).message


def test_a_wave_that_follows_every_onset_alike_is_no_response_to_the_flicker():
    epochs = noise_epochs(8, samples=200)
    epochs = epochs.take(epochs.labels < 2)
    times = np.arange(-50, 150) / RATE - 0.3
    wave = 40 * np.exp(-((times / 0.05) ** 2)) * np.sin(2 * np.pi * 10 * times)
    assert verdicts(replace(epochs, eeg=epochs.eeg + wave)) == ("unknown", "unknown")


@pytest.mark.parametrize("name", ["keypad12/k03", "cyton32/visit1", "idle3/i05", "sine12/s01", "sine4/b1"])
def test_real_eeg_confirms_only_its_own_table(real_eeg, name):
    epochs = load_epochs(real_eeg / f"{name}.npz")
    assert check_response(epochs).sound
    order = np.arange(len(epochs.frequencies))[::-1]
    assert not check_response(replace(epochs, frequencies=epochs.frequencies[order], phases=epochs.phases[order])).sound

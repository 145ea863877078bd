"""`auto` on real EEG: one calibration per recording. benchmarks/auto_real.py tries them all."""

from dataclasses import replace

import numpy as np
from scipy import signal

from ssvep_speller.core.epochs_file import load_epochs
from tests.decoding.auto.cohort import accuracy, answers, fit


def recordings(folder):
    return [load_epochs(path) for path in sorted(folder.glob("*.npz"))]


def one_block(epochs, window):
    calibration = replace(epochs, eeg=epochs.eeg[:, :, : epochs.start + round(epochs.sampling_rate)])
    return accuracy(epochs.take(epochs.blocks != 1), calibration.take(epochs.blocks == 1), window=window)


def test_one_block(real_eeg):
    assert np.mean([one_block(person, 0.5) for person in recordings(real_eeg / "keypad12")]) > 0.8


def test_one_block_of_sinusoidal_flicker_beats_the_best_published_method(real_eeg):
    person = recordings(real_eeg / "sine4")[0]
    calibration = replace(person, eeg=person.eeg[:, :, : person.start + 255]).take(person.blocks == 1)
    test = person.take(person.blocks != 1)
    ours, published = (accuracy(test, calibration, window=0.4, method=name) for name in ("auto", "mssame+etrca"))
    assert ours > published + 0.03


def test_a_calibration_that_cannot_show_phase_locking_keeps_its_templates(real_eeg):
    person = recordings(real_eeg / "sine4")[0]
    calibration = replace(person, eeg=person.eeg[:, :, : person.start + 255]).take(person.blocks == 11)
    test = person.take(person.blocks > 20)
    selector = fit(test, calibration, window=1.0)
    assert np.mean(answers(selector, test) == test.labels) > 0.95 > 0.9 > accuracy(test, window=1.0)


def test_a_dropout_filled_with_zeros_in_one_calibration_trial_does_not_spoil_the_others(real_eeg):
    person = recordings(real_eeg / "sine4")[0]
    calibration = person.take(person.blocks == 1)
    calibration.eeg[1, :, 60:] = 0  # A step of the electrodes' offsets, about 10 mV.
    assert accuracy(person.take(person.blocks > 36), calibration, window="dynamic") > 0.5


def test_one_stored_block_of_the_weakest_responder_is_used(real_eeg):
    person = load_epochs(real_eeg / "keypad12" / "k03.npz")
    stored = replace(person, eeg=person.eeg[:, :, : person.start + 256]).take(person.blocks == 0)
    assert accuracy(person.take(person.blocks > 2), sources=[stored], window=0.5) > 0.6


def test_raw_recordings_and_the_next_visit(real_eeg):
    first, second = recordings(real_eeg / "cyton32")
    assert one_block(second, 0.8) > 0.3  # Chance is 0.03.
    assert accuracy(second, sources=[first], window=1.0) > 0.62


def test_bursts_of_beta_beside_a_key_seldom_select_it_without_phase_locking(real_eeg):
    person, random = recordings(real_eeg / "idle3")[3], np.random.default_rng(0)
    rest = person.take(np.tile(np.flatnonzero(person.labels < 0), 2))
    beta = signal.lfilter(*signal.iirpeak(20.5, 10, 256), random.normal(size=(len(rest), 1, rest.eeg.shape[2])))
    background = signal.sosfilt(signal.butter(2, [15, 30], "band", fs=256, output="sos"), np.hstack(rest.eeg))
    pattern = np.linalg.cholesky(np.cov(background[:, 256:])) @ np.full((8, 1), 8**-0.5)
    rest = replace(rest, eeg=rest.eeg + 2 * pattern * beta / beta.std())
    # Blind evidence that does not allow for a rhythm selects in 9 of these 32.
    assert np.count_nonzero(answers(fit(rest, window="dynamic"), rest) >= 0) <= 4


def test_looking_away_without_any_calibration(real_eeg):
    person = recordings(real_eeg / "idle3")[1]
    chosen, looking = answers(fit(person, window="dynamic"), person), person.labels >= 0
    assert np.sum(chosen[~looking] >= 0) <= 1
    assert np.mean((chosen == person.labels)[looking]) > 0.8

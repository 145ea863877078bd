from dataclasses import replace

import numpy as np
import pytest

from ssvep_speller.core.epochs_file import load_epochs
from ssvep_speller.core.errors import InputError
from ssvep_speller.decoding.interface import Decision
from ssvep_speller.decoding.sequence import decide_all
from tests.decoding.published.synthetic import FREQUENCIES, accuracy, edited, fitted, others, probabilities, record

TEST = record(seed=1)
EVERY_OTHER = np.argsort(FREQUENCIES)[::2]


def only(epochs, targets):
    return epochs.take(np.isin(epochs.labels, targets))


@pytest.mark.parametrize(
    ("method", "calibration", "sources", "message"),
    [
        ("etrca", record(), [], r"use plts\+etrca"),
        ("ss-itrca", record(), others(), r"use plts\+ss-itrca"),
        ("ecca", None, others(), "Calibrate first, or use fbcca"),
        ("alpha", None, others(), "earlier recording of this participant"),
        ("ecca", only(record(), EVERY_OTHER), [], "6 of 12.*t-ecca"),
        ("t-ecca", only(record(), [0]), [], "at least 2 targets"),
        ("etransrca", record(), [], "needs source data"),
        ("etransrca", None, [record(seed=2)], "source data besides the calibration"),
        ("ttcca", None, [only(record(1), EVERY_OTHER)], "6 of 12 have none"),
        ("ttcca", None, [replace(record(1), channels=tuple("abcdef"))], "Skipped source data p1-0: ttcca needs PO3"),
        ("ecca", None, [replace(record(), channels=tuple("abcdef"))], "has none of the channels"),
        ("plts+etrca", record(seconds=0.15), [], "too short for PLTS"),
    ],
)
def test_refusals_name_the_remedy(method, calibration, sources, message):
    with pytest.raises(InputError, match=message):
        fitted(method, TEST, calibration, sources)


@pytest.mark.parametrize("method", ["etrca", "alpha", "eiismc"])
def test_own_sessions_together_stand_in_for_a_calibration(method):
    stored = [record(seed=2), record(seed=3, lead_in=0.3, seconds=0.9).pick(TEST.channels[1:]), record(seed=4)]
    selector = fitted(method, TEST, None, [*others(), *stored])
    assert accuracy(selector, TEST) >= 0.9
    assert selector.report.accuracy is None
    assert "the stored p0-2, p0-3, p0-4" in selector.report.notes[0]


def test_one_short_trial_does_not_shorten_the_templates():
    calibration = record(0, 3)
    lengths = np.where(np.arange(36) == 0, calibration.start + 50, calibration.eeg.shape[2])
    with_short = fitted("etrca", TEST, replace(calibration, lengths=lengths))
    without = fitted("etrca", TEST, calibration.take(np.arange(1, 36)))
    np.testing.assert_allclose(probabilities(with_short, TEST), probabilities(without, TEST), atol=1e-9)


@pytest.mark.parametrize("method", ["t-ecca", "stcca"])
def test_targets_that_were_never_calibrated_gain_on_fbcca(method):
    test = record(0, 6, seed=1, response=0.3)
    test = test.take(~np.isin(test.labels, EVERY_OTHER))
    calibration = only(record(0, 3, response=0.3), EVERY_OTHER)
    selector = fitted(method, test, calibration, others(response=0.3), window=0.4)
    assert accuracy(selector, test) > accuracy(fitted("fbcca", test, window=0.4), test) + 0.2


@pytest.mark.parametrize("method", ["etrca", "tdca", "plts+etrca"])
def test_a_window_longer_than_the_calibration_helps_and_is_noted(method):
    test, calibration = record(0, 3, 2.0, seed=1, response=0.15), record(0, 6, 0.6, response=0.3)
    long = fitted(method, test, calibration, window=2.0)
    assert accuracy(long, test) > accuracy(fitted(method, test, calibration, window=0.4), test)
    assert "outlasts the 0.60 s calibration trials" in long.report.notes[0]


@pytest.mark.parametrize("method", ["etrca", "plts+etrca", "mssame+tdca", "t-ecca", "fbcca"])
def test_the_expected_accuracy_is_held_out(method):
    assert fitted(method, TEST, record(0, 3)).report.accuracy >= 0.9
    nothing = fitted(method, TEST, record(0, 3, response=0.0)).report
    assert nothing.accuracy <= 0.25
    assert nothing.window == 0.8


def test_one_block_promises_no_accuracy():
    report = fitted("plts+etrca", TEST, record()).report
    assert report.accuracy is None
    assert "fbcca gets 100%" in report.notes[1]


@pytest.mark.parametrize("blocks", [1, 3])
def test_a_calibration_with_jittered_onsets_falls_back_to_fbcca(blocks):
    test = record(seed=1, jitter=0.1)
    selector = fitted("plts+etrca", test, record(0, blocks, jitter=0.1))
    assert "not phase-locked (check the onset markers), so fbcca decodes" in selector.report.notes[0]
    assert accuracy(selector, test) == 1


def test_a_flicker_declared_unlocked_needs_no_data():
    test = replace(record(seed=1, jitter=0.1), phases=np.full(12, np.nan))
    selector = fitted("etransrca", test)
    assert selector.report.notes == ("The flicker is not phase-locked, so fbcca decodes in place of etransrca.",)
    assert accuracy(selector, test) == 1


def test_fbcca_says_that_it_ignores_phase():
    assert "share a frequency" in fitted("fbcca", replace(TEST, frequencies=np.floor(FREQUENCIES))).report.notes[0]


@pytest.mark.parametrize("method", ["fbcca", "etrca"])
@pytest.mark.parametrize("targets", [2, 12])
def test_noise_is_rarely_selected_and_a_response_is(method, targets):
    def keyboard(epochs):
        return replace(only(epochs, range(targets)), frequencies=FREQUENCIES[:targets], phases=epochs.phases[:targets])

    test, idle = keyboard(record(seed=1, seconds=1.5)), record(seed=2, seconds=1.5, response=0.0)
    selector = fitted(method, test, keyboard(record(0, 3)), window="dynamic")
    assert accuracy(selector, test) == 1
    assert sum(one.target is not None for one in decide_all(selector, idle)) <= 2


def test_oacca_gains_from_its_own_selections_and_can_forget_them():
    test = record(0, 6, response=0.4)
    late = test.take(test.blocks >= 2)
    selector = fitted("oacca", test, window=0.5, adapt=True)
    before = probabilities(selector, late, 48)
    for key, eeg in enumerate(test.eeg[:24]):
        selector.observe(key, eeg, Decision(selector.decide(eeg).decision.target, 1.0, 0.5))
    right = [np.mean(p[:, :-1].argmax(axis=1) == late.labels) for p in (before, probabilities(selector, late, 48))]
    assert right[1] > right[0] + 0.1
    for key in range(30):
        selector.forget(key)
    np.testing.assert_array_equal(probabilities(selector, late), before[:3])


def test_a_calibration_with_no_signal_selects_nothing():
    selector = fitted("tdca", TEST, edited(record(0, 2), np.zeros_like), window="dynamic")
    assert selector.decide(TEST.eeg[0]).decision.target is None


@pytest.mark.parametrize(("method", "published"), [("plts+etrca", 0.635), ("plts+tdca", 0.582)])
def test_one_real_block_comes_near_the_reference_figures(real_eeg, method, published):
    found = []
    for person in map(load_epochs, sorted((real_eeg / "keypad12").glob("*.npz"))):
        person = replace(person, eeg=person.eeg[:, :, : person.start + 261])
        for block in range(5):
            test = person.take(person.blocks != block)
            found.append(accuracy(fitted(method, test, person.take(person.blocks == block), window=0.5, bands=5), test))
    assert np.mean(found) > published - 0.04

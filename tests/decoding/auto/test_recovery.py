"""Noticing that the EEG has changed, recovering, and not mistaking a rest for a change. Simulated EEG."""

from dataclasses import replace

import numpy as np
import pytest

from harness.older_sessions import FAULTS, delayed
from ssvep_speller.decoding.interface import Decision
from ssvep_speller.decoding.offline import setup_for
from ssvep_speller.decoding.sequence import FinishedTrial, TrialSequence
from ssvep_speller.decoding.training import Trainer
from tests.decoding.auto.cohort import answers, changed, fit, record

TYPING = record(blocks=3, seconds=2.0, seed=1)


def calibrated(calibration=None, adapt=True):
    return fit(TYPING, calibration or record(), window="dynamic", adapt=adapt)


def spell(selector, test):
    """Each trial's (answer, window), learning as it goes."""
    rows = []
    for number, eeg in enumerate(test.eeg):
        decision = selector.decide(eeg).decision
        selector.observe(number, eeg, decision)
        rows.append((-1 if decision.target is None else decision.target, decision.window))
    return np.transpose(rows)


@pytest.mark.parametrize(
    ("fault", "said"),
    [
        (FAULTS["39 ms late"], "40 ms later"),
        (FAULTS["150 ms late"], "ms later"),
        (lambda epochs: delayed(epochs, -0.1), "100 ms earlier"),
        (FAULTS["inverted"], "opposite polarity"),
        (FAULTS["all channels swapped"], "learned again"),
    ],
)
def test_a_change_costs_a_few_letters_and_is_told(fault, said):
    selector = calibrated()
    assert selector.report.accuracy > 0.8
    found, windows = spell(selector, fault(TYPING))
    assert np.count_nonzero((found != TYPING.labels) & (found >= 0)) <= 3
    assert np.mean(found[20:] == TYPING.labels[20:]) > 0.9
    assert windows[20:].mean() < 0.75
    assert said in selector.report.changes[-1]
    assert selector.report.accuracy is None


@pytest.mark.parametrize(
    "calibration",
    [record(response=0.0), record(person=3), replace(record(), labels=(record().labels + 5) % 12)],
    ids=["did not look", "another person", "looked at other keys"],
)
def test_a_bad_calibration_is_no_worse_than_none(calibration):
    found, windows = spell(calibrated(calibration), TYPING)
    assert np.mean(found[20:] == TYPING.labels[20:]) > 0.9
    assert windows[20:].mean() < 0.6


@pytest.mark.parametrize("chewing", [0, 60])
def test_rest_and_chewing_change_nothing(chewing):
    rest = record(blocks=1, seconds=2.0, response=0.0, seed=3)
    rest = changed(rest, lambda eeg: eeg + np.random.default_rng(0).normal(0, chewing, eeg.shape))
    selector = calibrated()
    before = selector.update(TYPING.eeg[0], 0.3).probabilities
    for number in range(24):
        selector.observe(number, rest.eeg[number % 12], Decision(None, 1.0, 2.0))
    assert (selector.report.changes, selector.report.accuracy > 0.8) == ((), True)
    np.testing.assert_allclose(selector.update(TYPING.eeg[0], 0.3).probabilities, before, atol=0.01)


@pytest.mark.parametrize("fault", ["39 ms late", "all channels swapped"])
def test_without_adaptation_the_operator_is_warned_and_no_decision_changes(fault):
    test, selector = FAULTS[fault](TYPING.take(np.arange(12))), calibrated(adapt=False)
    alone = [selector.decide(eeg).decision for eeg in test.eeg]
    for number, (eeg, decision) in enumerate(zip(test.eeg, alone, strict=True)):
        assert selector.decide(eeg).decision == decision
        selector.observe(number, eeg, decision, cue=int(test.labels[number]))
    assert "Nothing adapts" in selector.report.changes[0]


def test_a_calibration_that_fits_is_never_doubted():
    selector = calibrated()
    assert np.mean(answers(selector, TYPING) == TYPING.labels) > 0.9
    assert selector.report.changes == ()


def test_what_was_learned_outlasts_a_channel_that_goes_and_comes_back():
    first, sequence = calibrated(), TrialSequence(TYPING.channels, 12, in_order=False)
    settings, windows = first._settings, []
    for part, channels in enumerate((TYPING.channels, TYPING.channels[1:], TYPING.channels)):
        sequence.use(Trainer(setup_for(TYPING, settings, channels), settings).fit(), continues=True)
        assert sequence.selector.report.locked_on is (part > 0)
        for number in range(12 * part, 12 * part + 12):
            decision = sequence.decide(TYPING.eeg[number]).decision
            sequence.finish(FinishedTrial(number, TYPING.eeg[number], decision))
            windows.append(decision.window)
    assert max(np.mean(windows[12:16]), np.mean(windows[24:28])) < 0.6 * np.mean(windows[:3])

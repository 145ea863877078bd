"""Starting with nothing: locking on, and refusing to."""

from dataclasses import replace

import numpy as np
import pytest

from ssvep_speller import decode, load_epochs
from ssvep_speller.acquisition.simulation.eeg.cohort import simulate_epochs
from ssvep_speller.config.layout_file import load_layout
from ssvep_speller.config.schema.simulation import SimulationSettings
from ssvep_speller.decoding.interface import Decision
from tests.decoding.auto.cohort import PAD, answers, fit, record

GRID = load_layout("grid5x8")


def taught(epochs, window=1.0, sources=(), selector=None):
    """A selector that has decided these trials without their labels, and its answers."""
    selector = selector or fit(epochs, None, sources, window=window, adapt=True)
    return selector, answers(selector, epochs)


def right(selector, test):
    return np.mean(
        [selector.decide(eeg).decision.target == label for eeg, label in zip(test.eeg, test.labels, strict=True)]
    )


def test_a_weak_real_responder_locks_on_without_a_label(real_eeg):
    person = load_epochs(real_eeg / "keypad12" / "k01.npz")
    person = person.take(np.random.default_rng(1).permutation(60)[:36])
    cold, adapting = (
        np.mean([d.target for d in decode(person, window=1.0, adapt=adapt)][18:] == person.labels[18:])
        for adapt in (False, True)
    )
    assert cold < 0.5 < 0.85 < adapting


def test_source_data_beyond_any_delay_that_is_tried_do_not_hide_a_weak_real_response(real_eeg):
    person, *others = (load_epochs(real_eeg / "keypad12" / f"k0{number}.npz") for number in (3, 6, 8, 9))
    early = [replace(other, eeg=other.eeg[:, :, 14:]) for other in others]
    selector, _ = taught(person.take(np.random.default_rng(5).permutation(60)[:24]), sources=early)
    assert selector.report.locked_on


def test_blind_evidence_that_is_kept_between_windows_never_reaches_another_trial():
    first, second = record().eeg[:2]
    used, fresh = (fit(record(), sources=[record(5, blocks=2)], window="dynamic") for _ in range(2))
    used.update(first, 0.6)
    np.testing.assert_array_equal(used.update(second, 0.6).probabilities, fresh.update(second, 0.6).probabilities)


def test_trials_that_selected_nothing_are_enough():
    trials = record(person=3, blocks=1)
    selector = fit(trials, window=1.0, adapt=True)
    before = right(selector, record(person=3, blocks=2, seed=1))
    for number, eeg in enumerate(trials.eeg):
        selector.observe(number, eeg, Decision(None, 0.0, 1.0))
    assert selector.report.locked_on
    assert before < 0.8 < 0.95 < right(selector, record(person=3, blocks=2, seed=1))


def test_rest_with_strong_alpha_teaches_nothing_and_does_no_harm():
    rest = record(blocks=1, response=0.0, seconds=2.0)
    times, phases = np.arange(rest.eeg.shape[2]) / 250, np.random.default_rng(0).uniform(0, 7, (12, 1, 1))
    rest = replace(
        rest, eeg=rest.eeg + 10 * np.linspace(0.5, 1.5, 9)[:, None] * np.sin(2 * np.pi * 10.25 * times + phases)
    )
    selector, found = taught(rest, "dynamic")
    assert (set(found), selector.report.locked_on) == ({-1}, False)
    typing = record(blocks=1, seconds=2.0, seed=1)
    for number, eeg in enumerate(typing.eeg, 100):
        selector.observe(number, eeg, selector.decide(eeg).decision)
    assert selector.report.locked_on
    assert right(selector, record(blocks=1, seconds=2.0, seed=2)) > 0.9


def test_one_key_over_and_over_is_no_lock_and_misleads_about_no_other():
    repeated, test = record(blocks=8), record(blocks=2, seed=1)
    selector, _ = taught(repeated.take(repeated.labels == 4))
    assert not selector.report.locked_on
    assert right(selector, test) >= right(fit(test, window=1.0), test)


def test_labels_do_not_stand_in_for_phases_that_the_markers_have_lost():
    unlocked = simulate_epochs(SimulationSettings(response=2), GRID.frequencies, GRID.phases * np.nan, 1, 3.0)
    trials = replace(unlocked, phases=GRID.phases).take(np.arange(10))
    selector, found = taught(trials, "dynamic")
    assert not selector.report.locked_on
    assert np.count_nonzero((found != trials.labels) & (found >= 0)) <= 1


def test_a_deleted_selection_is_not_kept_as_that_key():
    trials = record(blocks=2)
    selector, _ = taught(trials.take(np.arange(12)))
    templates = list(selector._decoder.weights)[-1]
    wrong = (int(trials.labels[12]) + 1) % len(PAD)
    before = templates._matcher._templates
    selector.observe(12, trials.eeg[12], Decision(wrong, 0.99, 1.0))
    assert templates.learned[12].target == wrong
    selector.forget(12, wrong=True)
    selector.forget(12345)
    np.testing.assert_array_equal(templates._matcher._templates, before)


def test_keys_that_share_a_frequency_wait_for_a_few_cued_trials():
    codes = np.repeat([13.0, 14.2, 15.4], 4), np.tile(np.arange(4) * np.pi / 2, 3)
    trials = simulate_epochs(SimulationSettings(person=1), *codes, 3, 1.5)
    late = replace(trials, onset=trials.onset - 5).take(np.random.default_rng(0).permutation(36))
    with pytest.warns(UserWarning, match="which phase is which"):
        assert {d.target for d in decode(late.take(np.arange(20)), adapt=True)} == {None}
    selector = fit(late, window="dynamic", adapt=True)
    for number, (eeg, label) in enumerate(zip(late.eeg[:12], late.labels, strict=False)):
        selector.observe(number, eeg, selector.decide(eeg).decision, cue=label if number < 4 else None)
    assert right(selector, late.take(np.arange(12, 36))) > 0.9


@pytest.mark.parametrize("shift", [-12, 12])
def test_other_peoples_data_that_are_off_in_time_are_made_up_for(shift):
    others = [replace(other, onset=other.onset + shift) for other in (record(person, blocks=2) for person in (5, 6))]
    selector, _ = taught(record(person=3, blocks=1), sources=others)
    assert right(selector, record(person=3, blocks=2, seed=1)) > 0.95

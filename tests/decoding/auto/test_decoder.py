"""`auto` on simulated EEG, with every amount of data."""

from dataclasses import fields, replace

import numpy as np
import pytest

from ssvep_speller.config.schema.decoding import DecodingSettings
from ssvep_speller.core.epochs import Epochs, StoredEpochs
from ssvep_speller.core.errors import InputError
from ssvep_speller.decoding.offline import setup_for
from ssvep_speller.decoding.resampling import resample_epochs
from ssvep_speller.decoding.sequence import decide_all
from ssvep_speller.decoding.training import Trainer
from tests.decoding.auto.cohort import PAD, accuracy, answers, changed, fit, others, record, trials

RANDOM = np.random.default_rng


def with_channel(eeg, channel, values):
    eeg[:, channel] = values
    return eeg


def jittered(epochs, most):
    shifts = RANDOM(len(epochs)).integers(-most, most + 1, len(epochs))
    return replace(epochs, eeg=np.array([np.roll(x, n, axis=1) for x, n in zip(epochs.eeg, shifts, strict=True)]))


def test_every_kind_of_data_helps():
    nothing = accuracy(trials(), window=0.8)
    strangers = accuracy(trials(), sources=others(), window=0.8)
    assert 0.25 < nothing < strangers - 0.15
    assert accuracy(trials(), sources=[record(blocks=2, day=1)], window=0.8) > 0.9
    assert accuracy(trials(), record(), window=0.5) > 0.9


def test_one_block_beats_the_best_published_method_for_it():
    weak = {"person": 4, "blocks": 5}
    test, calibration = trials(**weak), record(person=4)
    assert accuracy(test, calibration, window=0.4) > accuracy(test, calibration, window=0.4, method="mssame+tdca")


def test_targets_that_were_never_calibrated_are_decoded():
    calibrated = np.argsort(PAD.frequencies)[1::3]
    test = trials().take(~np.isin(trials().labels, calibrated))
    assert accuracy(test, record().take(np.isin(record().labels, calibrated)), others()) > 0.85


def test_windows_may_be_longer_than_calibration_trials_of_unequal_length():
    lengths = record().start + RANDOM(0).integers(100, 200, len(record()))
    garbage = np.arange(record().eeg.shape[2]) >= lengths[:, None, None]
    calibration = replace(record(), eeg=np.where(garbage, 1e6, record().eeg), lengths=lengths)
    assert accuracy(trials(blocks=1, seconds=3.0), calibration, window=3.0) == 1


@pytest.mark.parametrize(
    "change",
    [
        lambda eeg: eeg * 1e-6,
        lambda eeg: with_channel(eeg, 2, 17.0),
        lambda eeg: with_channel(eeg, 2, eeg[:, 3]),
        lambda eeg: eeg - eeg.mean(axis=1, keepdims=True),
        lambda eeg: eeg + 5e4 + 300 * np.sin(2 * np.pi * 60 / 250 * np.arange(eeg.size)).reshape(eeg.shape),
    ],
    ids=["volts", "dead", "bridged", "average reference", "offset and mains"],
)
def test_awkward_recordings(change):
    test = changed(trials(), change)
    assert accuracy(test, changed(record(), change)) > 0.85
    assert accuracy(test, window=1.2) > 0.4


@pytest.mark.parametrize(
    "change",
    [
        lambda eeg: eeg * 1e-6,
        lambda eeg: with_channel(eeg, 2, 0.0),
        lambda eeg: with_channel(eeg, 2, RANDOM(0).normal(0, 2000, eeg[:, 2].shape)),
    ],
    ids=["unit", "dies", "comes loose"],
)
def test_changes_after_calibration(change):
    assert accuracy(changed(trials(), change), record()) > 0.85


def test_lowest_rate_one_channel_and_no_lead_in():
    assert accuracy(resample_epochs(trials(), 125), resample_epochs(record(), 125)) > 0.85
    assert accuracy(trials().pick(["Oz"]), record().pick(["Oz"]), window=1.0) > 0.7
    test, calibration = (replace(e, eeg=e.eeg[:, :, e.onset :], onset=0) for e in (trials(), record()))
    assert accuracy(test, calibration) > 0.85


def test_flat_calibration_is_refused():
    with pytest.raises(InputError, match="flat"):
        fit(trials(), changed(record(), np.zeros_like))


def test_a_stored_one_is_left_out_instead():
    stored = {"self_labelled": False, "stored": None, "first_hand": True, "remembered": None}
    flat = StoredEpochs(**{field.name: getattr(record(), field.name) for field in fields(Epochs)}, **stored)
    trainer = Trainer(setup_for(trials(), settings := DecodingSettings(window=1.2)), settings)
    assert trainer.fit(changed(flat, np.zeros_like)).report.locked_on is False
    assert "goes on without it" in trainer.skipped[0]


@pytest.mark.parametrize(
    "spoil",
    [
        lambda epochs: changed(epochs, lambda eeg: RANDOM(0).normal(size=eeg.shape)),
        lambda epochs: replace(epochs, labels=RANDOM(0).permutation(epochs.labels)),
        lambda epochs: replace(epochs, labels=(epochs.labels + 5) % len(PAD)),
    ],
    ids=["noise", "shuffled", "renumbered"],
)
def test_useless_sources_are_left_out_and_named(spoil):
    source = replace(spoil(record(3, blocks=3)), name="junk")
    selector = fit(trials(), sources=[source])
    assert "junk" in selector.report.notes[0]
    assert (answers(selector, trials()) == answers(fit(trials()), trials())).all()


@pytest.mark.parametrize("samples", [-12, 12])
def test_a_change_of_delay_since_an_earlier_session_is_removed(samples):
    earlier = record(blocks=3, day=1)
    moved = replace(earlier, onset=earlier.onset + samples)
    few = record().take(np.arange(4))
    assert accuracy(trials(), few, [moved]) >= accuracy(trials(), few, [earlier]) - 0.06 > 0.8

    selector = fit(trials(), sources=[moved], adapt=True)
    for key, (eeg, label) in enumerate(zip(few.eeg, few.labels, strict=True)):
        selector.observe(-1 - key, eeg, selector.decide(eeg).decision, cue=label)
    assert np.mean([selector.decide(eeg).decision.target for eeg in trials().eeg] == trials().labels) > 0.85


def test_trials_that_are_not_phase_locked_are_reported_and_decoded_by_frequency():
    calibration, test = (replace(record(0, 2, 2.0, seed, locked=False), phases=PAD.phases, name="") for seed in (0, 1))
    selector = fit(test, calibration, window=2.0)
    assert "by frequency alone" in selector.report.notes[0]
    assert np.mean(answers(selector, test) == test.labels) > 0.85


def test_slight_jitter_is_reported_and_allowed_for():
    test = jittered(trials(person=0), 5)
    selector = fit(test, jittered(record(0, blocks=2), 5), window=1.0)
    assert "phase-locked" in selector.report.notes[0]
    assert np.mean(answers(selector, test) == test.labels) > 0.8


def test_the_expected_accuracy_is_held_out():
    good = fit(trials(), record(blocks=2)).report
    assert (good.accuracy > 0.85, good.window, good.notes) == (True, 0.6, ())
    none = fit(trials(), record(blocks=2, response=0.0)).report
    assert none.accuracy < 0.3
    assert "too little response" in none.notes[0]


def test_confidence_is_near_accuracy_and_errs_low_where_errors_are_common():
    test = trials(person=4, blocks=10)
    decisions = decide_all(fit(test, record(4), window=0.2), test)
    right = np.mean([one.target for one in decisions] == test.labels)
    assert 0.3 < right < 0.9
    assert right - 0.15 < np.mean([one.confidence for one in decisions]) < right + 0.05


def test_looking_away_selects_nothing_even_with_blinks_bursts_and_alpha():
    recording = trials(blocks=1, seconds=2.0, idle=20)
    selector = fit(recording, record(), window="dynamic")
    keys, idle = recording.take(recording.labels >= 0), recording.take(recording.labels < 0)
    assert np.mean(answers(selector, keys) == keys.labels) > 0.9
    times = np.arange(idle.eeg.shape[2]) / idle.sampling_rate
    pattern = np.linspace(1, 0.4, len(idle.channels))[:, None]
    artefacts = (
        0,
        300 * pattern * np.exp(-(((times - 0.7) / 0.08) ** 2)),
        RANDOM(0).normal(0, 80, idle.eeg.shape) * (np.abs(times - 0.7) < 0.2),
        12 * pattern * np.sin(2 * np.pi * 10.25 * times + RANDOM(0).uniform(0, 7, (len(idle), 1, 1))),
    )
    false = [np.sum(answers(selector, replace(idle, eeg=idle.eeg + added)) >= 0) for added in artefacts]
    assert sum(false) <= 2, false


@pytest.mark.parametrize("calibration", [None, record().take(np.arange(4))], ids=["uncalibrated", "calibrated"])
def test_learning_helps(calibration):
    selector = fit(trials(), calibration, window=0.5, adapt=True)
    learned = record(blocks=2, seed=2)

    def beliefs():
        return np.array([selector.update(eeg, 0.5).probabilities for eeg in trials().eeg])

    def loss(probabilities):
        return -np.log(probabilities[np.arange(len(trials())), trials().labels]).mean()

    before = beliefs()
    for key, (eeg, label) in enumerate(zip(learned.eeg, learned.labels, strict=True)):
        selector.observe(key, eeg, selector.decide(eeg).decision, cue=label)
    assert loss(beliefs()) < 0.75 * loss(before)

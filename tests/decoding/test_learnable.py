import numpy as np
import pytest

from ssvep_speller import SSVEPClassifier, decode
from ssvep_speller.decoding.fingerprints import TrialIndex
from ssvep_speller.decoding.learnable import learnable
from ssvep_speller.decoding.training import Trainer
from tests.decoding.test_fingerprints import COPIES, noise


def test_each_trial_is_learned_once_and_none_that_is_decoded():
    calibration, earlier, tested = (noise(seed, participant="ann") for seed in range(3))
    twice = earlier.take(np.r_[0:18, 0:3])
    offered = [COPIES["rounded"](calibration), twice, earlier, earlier, tested.take(np.arange(2)), noise(3)]
    said = []
    kept = learnable(offered, said.append, decoded=TrialIndex(tested), calibration=calibration, participant="ann")
    np.testing.assert_array_equal(np.concatenate([each.eeg for each in kept[:2]]), earlier.eeg)
    assert kept[2:] == offered[-1:]
    assert [sentence.split()[0] for sentence in said] == ["Skipped", "Left", "Left", "Skipped", "Skipped"]


def right(decisions, epochs):
    return np.mean([decision.target == label for decision, label in zip(decisions, epochs.labels, strict=True)])


@pytest.mark.parametrize("adapt", [False, True])
def test_noise_is_not_decoded_by_a_calibration_that_holds_it(adapt):
    epochs = noise(0, 3)
    with pytest.warns(UserWarning, match="36 of the very trials"):
        decisions = decode(epochs, method="etrca", window=1, calibration=COPIES["rounded"](epochs), adapt=adapt)
    assert right(decisions, epochs) < 0.3


def test_nor_is_a_second_copy_of_it():
    epochs = noise(0, 3)
    twice = epochs.take(np.tile(np.arange(12), 2))
    with pytest.warns(UserWarning, match="24 of the very trials"):
        assert right(decode(twice, method="etrca", window=1, calibration=epochs), twice) < 0.3


@pytest.mark.parametrize(
    ("method", "blocks", "given"),
    [("ecca", 1, "calibration"), ("etrca", 2, "calibration"), ("ttcca", 1, "source_data")],
)
def test_a_method_that_cannot_do_without_the_decoded_trials_answers_and_warns(method, blocks, given):
    epochs = noise(0, blocks)
    with pytest.warns(UserWarning, match="far too good"):
        decisions = decode(epochs, method=method, window=1, **{given: epochs if given == "calibration" else [epochs]})
    assert right(decisions, epochs) > 0.3


def test_the_classifier_answers_each_row_alone_and_warns_of_those_it_learned(monkeypatch):
    epochs = noise(0, 3)
    model = SSVEPClassifier("etrca", frequencies=list(epochs.frequencies), sampling_rate=250, window=1)
    model.fit(epochs.eeg, epochs.labels)
    monkeypatch.delattr(Trainer, "fit")
    with pytest.warns(UserWarning, match="far too good"):
        together, *alone = (model.predict_proba(part) for part in (epochs.eeg, *np.split(epochs.eeg, 12)))
    np.testing.assert_array_equal(together, np.vstack(alone))


def test_noise_is_not_decoded_by_source_data_that_hold_it():
    epochs, other = noise(0, participant="ann"), noise(1, participant="ann")
    sources = [other, COPIES["rounded"](epochs)]
    with pytest.warns(UserWarning, match="Skipped source data noise 0"):
        assert right(decode(epochs, method="etrca", window=1, source_data=sources), epochs) < 0.3
    about = {"frequencies": list(epochs.frequencies), "phases": list(epochs.phases), "channels": epochs.channels}
    model = SSVEPClassifier("ttcca", sampling_rate=250, onset=0.08, latency=0.13, source_data=sources, **about)
    with pytest.warns(UserWarning, match="far too good"):
        model.fit(other.eeg, other.labels).predict(epochs.eeg)


@pytest.mark.parametrize("owner", ["", "ben"])
def test_exact_copies_of_another_persons_recording_count_once(owner):
    said, offered = [], [noise(0, participant=owner), noise(1, participant=owner)]
    assert learnable(offered * 3, said.append, participant="ann") == offered
    assert len(said) == 4


def test_copies_within_a_calibration_count_once_unless_the_method_needs_them():
    calibration, test = noise(0), noise(1)
    thrice = calibration.take(np.tile(np.arange(len(calibration)), 3))
    with pytest.warns(UserWarning, match=f"Left out {2 * len(calibration)} trials"):
        decisions = decode(test, window=0.5, calibration=thrice)
    assert decisions == decode(test, window=0.5, calibration=calibration)
    one_each = calibration.take(np.tile(np.unique(calibration.labels, return_index=True)[1], 2))
    assert len(decode(test, method="etrca", window=0.5, calibration=one_each)) == len(test)

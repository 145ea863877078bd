import numpy as np
import pytest

from ssvep_speller.acquisition.simulation.eeg.cohort import simulate_cohort, simulate_epochs
from ssvep_speller.config.schema.decoding import DecodingSettings
from ssvep_speller.config.schema.simulation import SimulationSettings
from ssvep_speller.core.errors import InputError
from ssvep_speller.decoding.offline import setup_for
from ssvep_speller.decoding.sequence import decide_all
from ssvep_speller.decoding.training import Trainer
from tests.acquisition.simulation.screen import PAD


def pad(blocks=4, electrode="wet", phases=PAD.phases, idle_trials=0, seed=0, **settings):
    return simulate_epochs(
        SimulationSettings(**settings), PAD.frequencies, phases, blocks, 0.6, electrode, idle_trials, seed
    )


def accuracy(calibration, test):
    settings = DecodingSettings(method="etrca", window=0.6)
    decisions = decide_all(Trainer(setup_for(test, settings), settings).fit(calibration), test)
    return np.mean([decision.target for decision in decisions] == test.labels)


def test_every_block_has_every_target_and_its_share_of_idle_trials():
    epochs = pad(blocks=2, idle_trials=3)
    assert sorted(epochs.labels[epochs.blocks == 0]) == [-1, -1, *range(12)]
    assert sorted(epochs.labels[epochs.blocks == 1]) == [-1, *range(12)]
    assert epochs.eeg.shape[2] - epochs.start == 150


def test_recordings_are_seeded():
    np.testing.assert_array_equal(pad(1).eeg, pad(1).eeg)
    assert not np.array_equal(pad(1).eeg, pad(1, seed=1).eeg)


def test_only_the_response_tells_targets_apart():
    assert accuracy(pad(), pad(seed=1)) > 0.9
    assert accuracy(pad(response=0), pad(response=0, seed=1)) < 0.25


def test_dry_electrodes_do_worse():
    wet, dry = (
        np.mean([accuracy(pad(2, kind, person=k), pad(2, kind, person=k, seed=1)) for k in range(1, 5)])
        for kind in ("wet", "dry")
    )
    assert 0.2 < dry < wet - 0.05


def test_unknown_phases_are_not_locked():
    def locking(epochs):
        trials = epochs.eeg[epochs.labels == 0, 7, epochs.start :]
        return trials.mean(axis=0).var() / trials.var(axis=1).mean()

    assert locking(pad(8, phases=np.full(12, np.nan), response=10)) < 0.4 < 0.7 < locking(pad(8, response=10))


def test_cohort_counts_up_from_the_first_person():
    cohort = simulate_cohort(SimulationSettings(person=3), PAD, 2, 1, 0.2, electrodes=("wet", "dry"))
    assert [epochs.name for epochs in cohort] == [
        "sim03-day0-wet",
        "sim03-day0-dry",
        "sim04-day0-wet",
        "sim04-day0-dry",
    ]


def test_file_that_could_not_be_read_again_is_refused():
    with pytest.raises(InputError, match="too much for one file"):
        simulate_epochs(SimulationSettings(), PAD.frequencies, PAD.phases, 1000, 30)

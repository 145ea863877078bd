import shutil

import numpy as np
import pytest

from ssvep_speller.core.epochs_file import save_epochs
from ssvep_speller.core.errors import InputError
from ssvep_speller.evaluation.recordings import channel_chooser, load_recordings
from ssvep_speller.library.folder import Library
from tests.library.stored import import_session, noise_epochs


def noise(seed, **changes):
    return noise_epochs(eeg=np.random.default_rng(seed).normal(0, 9, noise_epochs().eeg.shape), **changes)


def load(*requests):
    said = []
    return load_recordings([str(request) for request in requests], Library(), channel_chooser(()), said.append), said


def test_sessions_participants_and_the_whole_library():
    first, second, third = (import_session(Library(), who, noise(n)) for n, who in enumerate(("ann", "ann", "bob"), 1))
    assert {epochs.name for epochs in load("ann")[0]} == {first.id, second.id}
    assert [epochs.participant for epochs in load(third.id, first.folder)[0]] == ["bob", "ann"]
    assert len(load()[0]) == 3


def test_same_data_count_once_under_any_name(tmp_path):
    save_epochs(noise_epochs(), tmp_path / "a.npz")
    shutil.copy(tmp_path / "a.npz", tmp_path / "b.npz")
    import_session(Library(), "ann", noise_epochs().take(np.arange(3, 9)))
    recordings, said = load(tmp_path, "ann")
    assert len(recordings) == 1
    assert ["in common" in sentence for sentence in said] == [True, True]


def test_a_trial_counts_once_within_a_recording(tmp_path):
    save_epochs(noise(1).take(np.r_[0:12, 3:8, 3:8]), tmp_path / "joined.npz")
    (recording,), (sentence,) = load(tmp_path)
    assert recording.labels.tolist() == noise(1).labels.tolist()
    assert sentence.startswith("Left out 10 trials")


def test_only_cued_trials_are_kept_and_unnamed_people_stay_apart(tmp_path):
    save_epochs(noise_epochs(labels=np.arange(12) - 1), tmp_path / "a.npz")
    save_epochs(noise(2), tmp_path / "b.npz")
    save_epochs(noise_epochs(labels=None), tmp_path / "c.npz")
    (tmp_path / "d.npz").write_bytes(b"PK")
    recordings, said = load(tmp_path)
    assert [len(epochs) for epochs in recordings] == [11, 12]
    assert recordings[0].participant != recordings[1].participant
    assert len(said) == 2


def test_refusals(tmp_path):
    with pytest.raises(InputError, match="nothing to evaluate"):
        load()
    with pytest.raises(InputError, match="no epochs file"):
        load("nobody")
    save_epochs(noise_epochs(), tmp_path / "a.npz")
    save_epochs(noise(2, simulated=True), tmp_path / "b.npz")
    with pytest.raises(InputError, match="apart"):
        load(tmp_path)


def test_preferred_channels_yield_to_the_settings_and_to_what_there_is(cohort):
    assert channel_chooser((), ("oz", "O1"))(cohort[0]) == ("Oz", "O1")
    assert channel_chooser(("Pz", "O2"), ("Oz", "O1"))(cohort[0]) == ("Pz", "O2")
    assert channel_chooser((), ("Oz", "PO7"))(cohort[0]) == cohort[0].channels

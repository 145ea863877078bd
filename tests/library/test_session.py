import subprocess
import sys
from dataclasses import fields, replace

import numpy as np
import pytest

from ssvep_speller.config.layout_file import layout_for_codes, load_layout
from ssvep_speller.config.settings import Settings
from ssvep_speller.core.epochs_file import load_epochs
from ssvep_speller.core.errors import InputError
from ssvep_speller.core.events import Discard
from ssvep_speller.library.folder import Library
from ssvep_speller.library.imported import store_epochs
from tests.library.stored import KEYPAD, block, eeg_for, import_session, noise_epochs, record_session, trial


def assert_same(got, expected):
    for field in fields(expected):
        if field.name != "name":
            np.testing.assert_array_equal(getattr(got, field.name), getattr(expected, field.name), field.name)


def test_epochs_are_the_counted_cued_trials_cut_exactly():
    events = [
        trial(0, 3, task="calibration"),
        trial(1, 4, task="calibration", excluded="gap"),
        trial(2, 5, 5, step=1),
        Discard(trials=(2,), reason="again"),
        trial(3, 6, 1, step=1, samples=160),
        trial(4, None, 2, task="spell", step=2),
    ]
    session, eeg = record_session(Library(), events), eeg_for(events)
    epochs = session.epochs()
    assert (epochs.labels.tolist(), epochs.blocks.tolist(), epochs.lengths.tolist()) == ([3, 6], [0, 1], [360, 235])
    assert (epochs.onset, epochs.latency, epochs.participant, epochs.name) == (75, 0.14, "ann", session.id)
    np.testing.assert_array_equal(epochs.eeg[0], eeg[:, 50:410])
    np.testing.assert_array_equal(epochs.eeg[1, :, :235], eeg[:, 1550:1785])


def test_the_cache_is_used_and_may_be_deleted_or_damaged(monkeypatch):
    session = record_session(Library(), block())
    fresh = session.epochs()
    with monkeypatch.context() as patch:
        patch.setattr("ssvep_speller.library.session.read_recording", None)
        assert_same(Library().find(session.id).epochs(), fresh)
    (cache,) = session.folder.glob("cache/*")
    whole = cache.read_bytes()
    for damaged in (b"", whole[:500], whole[:9000] + b"oops" + whole[9004:]):
        cache.write_bytes(damaged)
        assert_same(session.epochs(), fresh)
    cache.unlink()
    assert_same(session.epochs(), fresh)


def test_the_cache_follows_both_files():
    session = record_session(Library(), block())
    assert len(session.epochs()) == 12
    session.recording_path.write_bytes(record_session(Library(), block() + block(12)).recording_path.read_bytes())
    assert len(session.epochs()) == 24
    session.update(settings=session.settings.changed({"timing.lead_in": 0.1}))
    assert session.epochs().onset == 25


def test_a_killed_session_opens_with_all_it_recorded():
    script = (
        "import os; from tests.library.stored import *\n"
        "from ssvep_speller.library.folder import Library\n"
        "Recorder.close = lambda self: os._exit(9)\n"
        "record_session(Library(), [trial(k, k, k) for k in range(5)])"
    )
    assert subprocess.run([sys.executable, "-c", script], timeout=100).returncode == 9
    (session,) = Library().sessions()
    assert (session.status, session.results().correct) == ("interrupted", 5)
    np.testing.assert_array_equal(session.recording().samples, eeg_for([trial(k, k, k) for k in range(5)]))


def test_a_cut_recording_is_repaired_on_opening_unless_it_is_claimed():
    session = record_session(Library(), block(), status="running")
    cut = session.recording_path.read_bytes()[:70_000]
    session.recording_path.write_bytes(cut)
    with session.claim():
        assert len(Library().find(session.id).records()) == 5
        assert session.recording_path.read_bytes() == cut
    assert session.epochs().labels.tolist() == [0, 1, 2, 3, 4]
    assert (session.folder / "recording.xdf.original").read_bytes() == cut
    assert len(session.recording_path.read_bytes()) < len(cut)


def test_a_missing_recording_is_damage_only_if_the_run_finished():
    session = Library().create("copy", Settings(), KEYPAD)
    assert (session.epochs(), session.records(), session.results().accuracy) == (None, [], None)
    session.update(status="finished")
    with pytest.raises(InputError, match=r"recording\.xdf is missing"):
        session.results()


def test_an_update_keeps_those_of_others_and_stores_no_path():
    session = record_session(Library(), block())
    Library().find(session.id).update(mains=50)
    session.update(channels=["O1"], results=session.results().to_json())
    info = Library().find(session.id).info
    assert (info.mains, info.channels, info.results["calibration_trials"]) == (50, ("O1",), 12)
    assert session.id not in (session.folder / "session.json").read_text()
    with pytest.raises(TypeError, match="chanels"):
        session.update(chanels=["O1"])


ORDER = np.random.default_rng(2).permutation(12)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"onset": 0, "latency": 0.0, "blocks": None},
        {"labels": None, "latency": 0.6, "sampling_rate": 256.0},
        {"labels": np.arange(12) - 1, "blocks": np.arange(12)[::-1] * 3},
        {"frequencies": KEYPAD.frequencies[ORDER], "phases": np.full(12, np.nan)},
        {"lengths": np.full(12, 200), "electrode": "dry", "simulated": True},
        {"eeg": noise_epochs().eeg * np.float32(1e-7)},
        {"eeg": np.where(noise_epochs().eeg > 25, np.nan, noise_epochs().eeg)},
    ],
)
def test_an_import_gives_its_epochs_back_exactly(changes):
    epochs = noise_epochs(participant="007", **changes)
    session = import_session(Library(), "", epochs)
    assert session.info.status == "finished"
    for _from_the_cache in (False, True):
        assert_same(Library().find(session.id).epochs(), epochs)


def test_imported_trials_keep_their_lengths():
    epochs = noise_epochs(lengths=200 - 5 * np.arange(12))
    got = import_session(Library(), "ann", epochs).epochs()
    np.testing.assert_array_equal(got.lengths, epochs.lengths)
    np.testing.assert_array_equal(got.eeg[11, :, :145], epochs.eeg[11, :, :145])


@pytest.mark.parametrize("name", ["keypad12/k01.npz", "cyton32/visit1.npz", "idle3/i01.npz"])
def test_real_eeg_comes_back_exactly(real_eeg, name):
    epochs = load_epochs(real_eeg / name)
    layout = layout_for_codes(epochs.frequencies, epochs.phases)
    assert_same(store_epochs(Library(), epochs, layout, Settings(), None).epochs(), epochs)


def test_a_failed_import_leaves_nothing():
    with pytest.raises(InputError, match=r"grid5x8 layout has no key .* Hz"):
        store_epochs(Library(), noise_epochs(), load_layout("grid5x8"), Settings(), None)
    with pytest.raises(IndexError):
        import_session(Library(), "ann", replace(noise_epochs(), blocks=np.zeros(5, int)))
    assert Library().sessions() == []

import shutil
import tracemalloc
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from ssvep_speller.calibration import source_data
from ssvep_speller.calibration.source_data import gather
from ssvep_speller.core.epochs_file import load_epochs, save_epochs
from ssvep_speller.core.errors import InputError
from ssvep_speller.decoding.fingerprints import TrialIndex
from ssvep_speller.library import source_trials
from ssvep_speller.library.folder import Library
from tests.library.stored import block, eeg_for, import_session, noise_epochs, record_session, trial


def names(requests=(), participant="ann", simulated=False, **options):
    return [epochs.name for epochs in gather(Library(), requests, participant, simulated, **options).epochs]


def test_by_default_own_sessions_come_first_and_simulated_ones_stay_apart():
    library = Library()
    other = import_session(library, "bob")
    calibrated = record_session(library, block())
    copied = record_session(library, [trial(0, 3, 4)])
    record_session(library, [trial(0, None, 4, "spell")])
    demo = record_session(library, block(), origin="simulated")
    assert names() == [calibrated.id, copied.id, other.id]
    assert names(simulated=True) == [demo.id]
    assert names(exclude=[copied.id]) == [calibrated.id, other.id]
    assert names(["None"]) == []


def test_requests_are_files_sessions_or_participants_and_names_load_again(tmp_path, monkeypatch):
    ann, bob, _ = (import_session(Library(), person) for person in ("ann", "../bob", "cy"))
    monkeypatch.chdir(tmp_path)
    save_epochs(noise_epochs(), "file.npz")
    chosen = names(["file.npz", "../bob", str(ann.recording_path), bob.id])
    assert chosen == [str(tmp_path / "file.npz"), bob.id, ann.id]
    monkeypatch.chdir(ann.folder)
    assert names(chosen) == chosen


@pytest.mark.parametrize(("requests", "message"), [(["nobody"], "no such file"), (["none", "ann"], "combined")])
def test_a_mistaken_request_is_refused(requests, message):
    with pytest.raises(InputError, match=message):
        names(requests)


def test_no_copy_of_the_trials_being_decoded_is_their_source(tmp_path):
    library = Library()
    recorded = record_session(library, block())
    save_epochs(recorded.epochs(), tmp_path / "export.npz")
    exported = load_epochs(tmp_path / "export.npz")
    imported = import_session(
        library,
        "bob",
        replace(exported, eeg=exported.eeg[:6, :, 90:], onset=0, labels=exported.labels[:6], blocks=None),
    )
    other = import_session(library, "cy")
    assert names(decoded=TrialIndex(exported)) == [other.id]
    gathered = gather(library, [str(tmp_path / "export.npz"), imported.id], "ann", False, decoded=TrialIndex(exported))
    assert (gathered.epochs, ["very trials" in text for text in gathered.skipped]) == ((), [True, True])


@pytest.mark.parametrize(("owner", "participant"), [("ann", "ann"), ("ann", "bob"), ("", "")])
def test_copies_of_a_sessions_folder_count_once_and_take_no_other_sessions_place(owner, participant):
    library = Library()
    import_session(library, owner, noise_epochs(eeg=np.random.default_rng(7).normal(0, 9, noise_epochs().eeg.shape)))
    with_copies(import_session(library, owner))
    assert len(names(participant=participant, moment=datetime.now(UTC) + timedelta(days=1))) == 2


def test_copies_of_the_calibrations_folder_are_no_source_data():
    original = with_copies(record_session(Library(), block()))
    calibrated = gather(Library(), [], "ann", False, calibration=original)
    assert (len(calibrated.calibration), calibrated.epochs) == (12, ())


def with_copies(session):
    for number in range(6):
        shutil.copytree(session.folder, session.folder.with_name(f"{session.id} copy {number}"))
    return session


def test_a_replay_under_a_real_id_is_not_that_persons_eeg():
    replayed = record_session(Library(), block(), origin="replay")
    assert (names(live=True), names()) == ([], [replayed.id])
    (named,) = gather(Library(), [replayed.id], "ann", False, live=True).epochs
    assert named.participant != "ann"


def test_the_guest_of_another_day_is_someone_else():
    for days in (90, 0):
        record_session(Library(), block(), "guest", created=datetime.now(UTC) - timedelta(days=days))
    people = [epochs.participant for epochs in gather(Library(), [], "guest", False).epochs]
    assert (len(people), people.count("guest")) == (2, 1)


def test_the_newest_sessions_are_loaded_however_little_they_hold():
    for _ in range(7):
        record_session(Library(), block())
    short = record_session(Library(), block()[:4])
    assert (len(names()), names()[-1]) == (6, short.id)


def test_sure_selections_that_stood_are_kept_for_their_owner_alone_and_are_no_cued_trials():
    def spelled(number, **changes):
        return trial(number, None, number, "spell", **{"confidence": 0.99, "locked_on": True} | changes)

    doubtful = [spelled(5, confidence=0.6), spelled(6, paused=True), spelled(7, arrival=0.3), spelled(8)]
    session = record_session(Library(), [*map(spelled, range(5)), *doubtful, spelled(9, undoes=8)])
    record_session(Library(), [spelled(number, locked_on=False) for number in range(9)])
    (learned,) = gather(Library(), [], "ann", False).epochs
    assert (learned.name, learned.self_labelled) == (f"{session.id}:self-labelled", True)
    assert learned.labels.tolist() == [0, 1, 2, 3, 4, 9]
    assert names([learned.name]) == names([session.id]) == [learned.name]
    assert (names(participant="bob"), names(["ann"], "bob"), session.epochs()) == ([], [], None)


def test_only_the_trials_of_a_recording_are_read():
    hours = np.zeros((4, 3_000_000), np.float32)
    hours[:, : 12 * 500] = eeg_for(block())
    record_session(Library(), block(), "bob", hours)
    tracemalloc.start()
    try:
        assert len(names()) == 1
        assert tracemalloc.get_traced_memory()[1] < hours.nbytes / 2
    finally:
        tracemalloc.stop()


def test_unusable_data_are_skipped_with_the_reason(tmp_path):
    library = Library()
    good, no_info, foreign = (import_session(library, "bob") for _ in range(3))
    (no_info.folder / "session.json").write_text("{")
    foreign.recording_path.write_bytes(b"not a recording at all")
    running = record_session(library, block(), status="running")
    with running.claim():
        gathered = gather(library, [], "ann", False)
    assert [epochs.name for epochs in gathered.epochs] == [good.id]
    assert [sum(s.id in text for text in gathered.skipped) for s in (no_info, foreign, running)] == [1, 1, 1]
    assert "bob" not in " ".join(gathered.skipped)
    assert names() == [running.id, good.id]

    (tmp_path / "cut.npz").write_bytes(b"PK")
    unlabelled = import_session(library, "cy", noise_epochs(labels=None))
    skipped = gather(library, [str(tmp_path / "cut.npz"), unlabelled.id], "ann", False).skipped
    assert "not a whole epochs file" in skipped[0]
    assert "no cued trials" in skipped[1]


def test_a_session_that_is_named_again_is_not_said_to_lack_trials():
    library = Library()
    fresh, damaged = (record_session(library, block()) for _ in range(2))
    damaged.recording_path.write_bytes(b"junk")
    found = gather(library, ["ann", fresh.id, damaged.id], "ann", False, calibration=fresh)
    assert [damaged.id in sentence for sentence in found.skipped] == [True]
    assert "being decoded" in gather(library, [fresh.id], "ann", False, [fresh.id]).skipped[0]


def test_within_the_bounds_everyone_gives_their_best_session_first(monkeypatch):
    monkeypatch.setattr(source_data, "_OWN_SESSIONS", 2)
    monkeypatch.setattr(source_data, "_NEWEST_SESSIONS", 1)
    monkeypatch.setattr(source_data, "_OTHER_SESSIONS", 2)
    library = Library()
    calibration = record_session(library, block())
    copies = [record_session(library, [trial(0, 1, 1)]) for _ in range(3)]
    cy, _, bob = (import_session(library, person) for person in ("cy", "bob", "bob"))
    record_session(library, [trial(0, 1, 1)], "bob")
    gathered = gather(library, [], "ann", False)
    assert [epochs.name for epochs in gathered.epochs] == [calibration.id, copies[-1].id, bob.id, cy.id]
    assert "2 further sessions" in gathered.skipped[0]


def test_a_large_session_shrinks_to_the_latest_trials_with_the_onset_in_place(monkeypatch):
    monkeypatch.setattr(source_trials, "_OTHER_SESSION_BYTES", 200_000)
    channels = ("O1", "Oz", "O2", *(f"F{k}" for k in range(10)))
    epochs = noise_epochs(3, channels, 4000, sampling_rate=1000.0, onset=500)
    epochs.eeg[:] = 20 * np.sin(2 * np.pi * 10 * (np.arange(4000) - 500) / 1000)
    session = import_session(Library(), "bob", epochs)
    (small,) = gather(Library(), [], "ann", False).epochs
    assert (small.channels, small.sampling_rate, small.onset) == (channels[:3], 250, 75)
    assert small.blocks.tolist() == [1] * 12 + [2] * 12
    assert small.eeg.nbytes <= 200_000
    np.testing.assert_allclose(small.eeg[0, 0, 75:], 20 * np.sin(2 * np.pi * 10 * np.arange(532) / 250), atol=0.1)
    (again,) = gather(Library(), [session.id], "ann", False).epochs
    np.testing.assert_array_equal(again.eeg, small.eeg)
    (own,) = gather(Library(), [], "bob", False).epochs
    np.testing.assert_array_equal(own.eeg[:12], epochs.eeg[:12])

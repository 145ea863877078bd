import csv
import json
import os
import shutil
import subprocess
import sysconfig

import mne
import mne_bids
import numpy as np
import pytest

from ssvep_speller.core.epochs_file import load_epochs
from ssvep_speller.core.errors import InputError
from ssvep_speller.formats.exporters import choose_formats, export_session
from ssvep_speller.library.folder import Library
from tests.library.stored import CHANNELS, KEYPAD, eeg_for, import_session, record_session, trial

EVENTS = [
    trial(0, 11, task="calibration"),
    trial(1, 0, 0, step=1, typed="1"),
    trial(2, 4, None, step=1, excluded="a gap"),
    trial(3, 4, 5, step=1, confidence=0.9),
    trial(4, None, 2, "spell", step=2),
    trial(5, None, None, "spell", step=2, onset_sample=None),
]
ONSETS = [125, 625, 1125, 1625, 2125]
NAMES = ["target/11", "target/0", "excluded", "target/4", "uncued"]
CODES = [12, 1, 254, 5, 255]


@pytest.fixture
def eeg():
    """With an electrode offset, and a lost sample."""
    samples = eeg_for(EVENTS) + np.float32(90_000.123)
    samples[:, 1200] = np.nan
    return samples


def export(session, name, folder):
    done = export_session(session, [name], folder / "out")
    assert done.skipped == []
    if os.name == "posix" and name != "bids":
        assert done.paths[name].stat().st_mode & 0o077 == 0
    return done.paths[name]


def rows_of(path, **options):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, **options))


def assert_holds_the_recording(raw, eeg):
    np.testing.assert_array_equal((raw.get_data(list(CHANNELS)) * 1e6).astype(np.float32), eeg)
    assert raw.get_channel_types(list(CHANNELS)) == ["eeg", "eeg", "eeg", "misc"]
    assert (raw.info["sfreq"], raw.info["line_freq"]) == (250, 50)
    assert raw.time_as_index(raw.annotations.onset, use_rounding=True).tolist() == sorted([*ONSETS, 1200])
    assert list(raw.annotations.description) == [*NAMES[:3], "BAD_ACQ_SKIP", *NAMES[3:]]


def test_the_csv_has_a_row_per_trial(tmp_path):
    rows = rows_of(export(record_session(Library(), EVENTS), "csv", tmp_path))
    assert [row["correct"] for row in rows] == ["", "1", "0", "0", "", ""]
    assert [row["excluded"] for row in rows] == ["", "", "a gap", "", "", ""]
    wrong = [rows[3][key] for key in ("cue_key", "selected_key", "frequency", "confidence", "onset_seconds")]
    assert wrong == ["5", "6", str(KEYPAD.frequencies[4]), "0.9", "6.5"]


@pytest.mark.parametrize(
    ("text", "cell"),
    [*((text, f"'{text}") for text in ("=1+1", "+1", "-1", "@x", " =1", "\t1", "'=1")), ('é,"b"\n;=1', 'é,"b"\n;=1')],
)
def test_no_cell_is_a_formula(tmp_path, text, cell):
    session = record_session(Library(), [trial(0, 0, 0, typed=text, key=text)], "=1+1")
    (row,) = rows_of(export(session, "csv", tmp_path))
    assert (row["participant"], row["typed"], row["selected_key"]) == ("'=1+1", cell, cell)


def test_the_epochs_file_holds_the_counted_cued_trials(tmp_path, eeg):
    epochs = load_epochs(export(record_session(Library(), EVENTS, "007", eeg, origin="simulated"), "epochs", tmp_path))
    assert (epochs.labels.tolist(), epochs.participant, epochs.simulated) == ([11, 0, 4], "007", True)
    np.testing.assert_array_equal(epochs.eeg[2], eeg[:, 1550:1910])


def test_fif_reads_back_with_the_same_samples_and_events(tmp_path, eeg):
    raw = mne.io.read_raw_fif(export(record_session(Library(), EVENTS, eeg=eeg, mains=50), "fif", tmp_path))
    assert_holds_the_recording(raw, eeg)
    assert mne.find_events(raw)[:, [0, 2]].T.tolist() == [ONSETS, CODES]


def test_bids_reads_back_with_the_same_samples_and_events(tmp_path, eeg):
    session = record_session(Library(), EVENTS, "007", eeg, mains=50, origin="simulated")
    for _again in range(2):
        path = mne_bids.get_bids_path_from_fname(export(session, "bids", tmp_path))
    raw, codes = mne_bids.read_raw_bids(path, return_event_dict=True)
    assert_holds_the_recording(raw, eeg)
    assert (path.subject, [codes[name] for name in NAMES]) == ("007", CODES)
    assert "simulated" in json.loads(path.fpath.with_suffix(".json").read_bytes())["TaskDescription"]
    events = rows_of(path.update(suffix="events", extension=".tsv").fpath, delimiter="\t")
    assert [row["selected"] for row in events] == ["n/a", "0", "n/a", "n/a", "5", "2"]


def read_back(session, name, folder):
    path = export(session, name, folder)
    if name == "fif":
        return mne.io.read_raw_fif(path, preload=True, verbose="error")
    assert json.loads(path.with_suffix(".json").read_bytes())["RecordingType"] == "discontinuous"
    return mne_bids.read_raw_bids(mne_bids.get_bids_path_from_fname(path), verbose="error").load_data(verbose="error")


@pytest.mark.parametrize("name", ["fif", "bids"])
def test_a_filter_spreads_no_lost_sample_and_crosses_no_join(tmp_path, eeg, name):
    eeg[:, 1750:2000] = eeg[1, 30] = eeg[:, -1] = np.nan
    raw = read_back(record_session(Library(), EVENTS, eeg=eeg), name, tmp_path)
    np.testing.assert_array_equal(np.isnan(raw.filter(1, 40, verbose="error").get_data(list(CHANNELS))), np.isnan(eeg))
    session = import_session(Library(), "007")
    filtered = read_back(session, name, tmp_path).filter(1, 40, verbose="error").get_data("eeg") * 1e6
    second = session.epochs().eeg[1].astype(float)
    alone = mne.filter.filter_data(second, 250, 1, 40, verbose="error")
    np.testing.assert_allclose(filtered[:, second.shape[1] :][:, : second.shape[1]], alone[: len(filtered)], atol=1e-3)


def test_participants_stay_apart_and_inside_one_data_set(tmp_path):
    people = ["Ann", "ann", "../x", "x", ""]
    for person in people:
        export(import_session(Library(), person) if person else record_session(Library(), [], ""), "bids", tmp_path)
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["bids"]
    subjects = [row["participant_id"] for row in rows_of(tmp_path / "out/bids/participants.tsv", delimiter="\t")]
    assert len({subject.lower() for subject in subjects}) == len(people)
    assert {"sub-Ann", "sub-x"} < set(subjects)


def test_bids_passes_the_validator(tmp_path, eeg):
    scripts = sysconfig.get_path("scripts")
    if (validator := shutil.which("bids-validator-deno", path=scripts)) is None:
        pytest.skip("bids-validator-deno is not installed")
    export(record_session(Library(), EVENTS, "<b>", eeg, mains=50), "bids", tmp_path)
    export(import_session(Library(), "007"), "bids", tmp_path)
    environment = os.environ | {"DENO_NO_UPDATE_CHECK": "1"}
    done = subprocess.run(
        [validator, tmp_path / "out/bids", "--json"], capture_output=True, env=environment, timeout=100
    )
    verdict = json.loads(done.stdout)
    assert [issue for issue in verdict["issues"]["issues"] if issue["severity"] == "error"] == []
    assert (done.returncode, len(verdict["summary"]["subjects"])) == (0, 2)


def test_formats_are_checked_by_name():
    assert choose_formats(["FIF, csv"]) == ["csv", "fif"]
    with pytest.raises(InputError, match="Did you mean 'bids'"):
        choose_formats(["bid"])


def test_the_command_exports_a_participant_and_says_what_it_skipped(speller, tmp_path):
    cued, free = record_session(Library(), EVENTS), record_session(Library(), EVENTS[4:])
    result = speller.json("export", "ann", cued.id, "--format", "csv", "--format", "epochs", "-o", tmp_path / "out")
    assert [sorted(entry) for entry in result["exported"]] == [["csv", "epochs", "id"], ["csv", "id"]]
    assert f"epochs for session {free.id}" in result["skipped"][0]
    assert "no cued trials" in speller("export", free.id, "--format", "epochs", "-o", tmp_path, status=2).stderr

"""Whatever a release stored opens whole. The sessions hold simulated EEG. Never regenerate them.

Those named `first-` were made by ee5b791 and those named `second-` by 2e43dee. `second-spelling` began with a draft of
600 characters, and selected A, B, send, B, B, clear and A by a script.
"""

import csv
import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from ssvep_speller import load_epochs, save_epochs
from ssvep_speller.app.live.setup.validation import validate_run
from ssvep_speller.config.protocol import Protocol
from ssvep_speller.config.settings import Settings
from ssvep_speller.library.folder import Library

SENT = "AB BA " * 100 + "AB"
# Name, then its cued trials and its text.
SESSIONS = {
    "first-copy": (17, "16926"),
    "first-import": (24, ""),
    "second-copy": (15, "159"),
    "second-import": (24, ""),
    "second-spelling": (0, f"{SENT}\nBB\nA"),
}


@pytest.mark.parametrize("name", SESSIONS)
def test_it_is_shown_reported_and_exported(command, stored, name):
    session, (cued, typed) = stored(f"sessions/{name}"), SESSIONS[name]
    before = {path: path.read_bytes() for path in session.iterdir()}
    results = command("sessions", "show", session)
    assert (results["typed"], results["simulated"]) == (typed, True)
    for key, value in (json.loads(before[session / "session.json"])["results"] or {}).items():
        if key != "steps":
            assert results[key] == pytest.approx(value), key
    assert typed.split("\n")[0] in Path(command("report", session)["report"]).read_text(encoding="utf-8")
    (files,) = command("export", session)["exported"]
    assert all(Path(files[kind]).is_file() for kind in ("csv", "fif", "bids"))
    assert (len(load_epochs(files["epochs"])) if "epochs" in files else 0) == cued
    assert {path: path.read_bytes() for path in before} == before


@pytest.mark.parametrize("name", ["first-import", "second-import"])
def test_an_imported_session_is_decoded(command, stored, name):
    result = command("decode", stored(f"sessions/{name}"), "--method", "fbcca", "--window", 1)
    assert len(result["trials"]) == 24
    assert result["accuracy"] > 0.3


@pytest.mark.parametrize(("name", "selections"), [("first-copy", 5), ("second-copy", 3), ("second-spelling", 7)])
def test_another_version_decodes_each_live_selection_and_marks_those_that_it_forced(command, stored, name, selections):
    trials = command("decode", stored(f"sessions/{name}"))["trials"][:selections]
    assert [(type(trial["target"]), type(trial["forced"])) for trial in trials] == [(int, bool)] * selections


def test_the_table_has_the_whole_of_a_long_text(command, stored):
    (files,) = command("export", stored("sessions/second-spelling"), "--format", "csv")["exported"]
    with Path(files["csv"]).open(encoding="utf-8-sig", newline="") as file:
        assert [row["typed"] for row in csv.DictReader(file)][:7] == [SENT[:-1], SENT, SENT, "B", "BB", "", "A"]


@pytest.mark.parametrize(("name", "text"), [("first-copy", "15926"), ("second-copy", "159")])
def test_a_run_that_a_release_left_unfinished_is_resumed(stored, name, text):
    copy = stored(f"sessions/{name}")
    info = json.loads((copy / "session.json").read_bytes())
    (copy / "session.json").write_text(json.dumps(info | {"status": "stopped"}), encoding="utf-8")
    sessions = Library().participant_folder(info["participant"]) / "sessions"
    sessions.mkdir(exist_ok=True)
    shutil.move(copy, sessions)
    protocol = Protocol(
        name="copy", steps=[{"task": "calibration", "blocks": 1}, {"task": "copy", "text": text, "blocks": 1}]
    )
    options = {"participant": info["participant"], "layout": "keypad12", "headset.source": "simulated"}
    options |= {"simulation.sampling_rate": 125, "simulation.response": 3, "timing.rest": 0}
    run = validate_run(protocol, Settings().changed(options), Library(), (), resume="always")
    assert run.resumed.id == name


def test_it_is_decoded_with_the_settings_that_it_was_run_with(command, stored):
    same = ("--set", "headset.reconnect_timeout=120", "--set", "timing.gaze_shift=0.5")
    assert len(command("decode", stored("sessions/first-copy"), "--method", "fbcca", *same)["trials"]) == 5


def test_it_is_decoded_by_a_method_whose_only_source_data_hold_its_trials(command, stored):
    session = stored("sessions/first-copy")
    (files,) = command("export", session, "--format", "epochs")["exported"]
    save_epochs(replace(load_epochs(files["epochs"]), participant="other"), "other.npz")
    assert len(command("decode", session, "--method", "ttcca", "--source-data", "other.npz")["trials"]) == 5

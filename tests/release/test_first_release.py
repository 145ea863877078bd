"""Programs written against the first release, ee5b791. Each passes on that commit, and must pass on every later one.

They hold the form of each answer and whether a call succeeds, never a decoder's exact decision. Do not weaken them.
"""

import csv
import json
import warnings
from dataclasses import replace
from pathlib import Path

import mne
import numpy as np
import pytest
from sklearn.model_selection import cross_val_score

from ssvep_speller import Decision, Epochs, InputError, SSVEPClassifier, decode, load_epochs, save_epochs

# A later release may warn where this one did not.
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
FBCCA = ("--method", "fbcca", "--window", 1)


@pytest.fixture
def person(cohort):
    return load_epochs(cohort[0])


def assert_decisions(decisions, epochs):
    assert isinstance(decisions, list)
    assert len(decisions) == len(epochs)
    for decision in decisions:
        assert isinstance(decision, Decision)
        assert decision.target is None or (isinstance(decision.target, int) and 0 <= decision.target < 12)
        assert 0 <= decision.confidence <= 1
        assert decision.window > 0


def share_right(decisions, epochs):
    return np.mean([decision.target == label for decision, label in zip(decisions, epochs.labels, strict=True)])


def test_the_manuals_example(cohort):
    person, other = map(load_epochs, cohort)
    calibration, test = person.take(person.blocks == 0), person.take(person.blocks > 0)
    decisions = decode(test, calibration=calibration, source_data=[other])
    assert_decisions(decisions, test)
    assert share_right(decisions, test) > 0.5


def test_unlabelled_trials_are_decoded_at_a_fixed_window(person):
    decisions = decode(replace(person, labels=None, blocks=None), method="fbcca", window=1.0, adapt=True)
    assert_decisions(decisions, person)
    assert {decision.window for decision in decisions} == {1.0}
    assert share_right(decisions, person) > 0.5


@pytest.mark.parametrize(("method", "blocks"), [("ecca", 1), ("etrca", 2), ("auto", 1)])
def test_trials_can_be_their_own_calibration(person, method, blocks):
    trials = person.take(person.blocks < blocks)
    assert_decisions(decode(trials, method=method, window=0.8, calibration=trials), trials)


def test_bad_input_raises_input_error(person):
    with pytest.raises(InputError):
        decode(person, method="nonsense")
    with pytest.raises(InputError):
        decode(person, method="etrca", window=1.0)
    with pytest.raises(InputError):
        load_epochs("missing.npz")


def test_epochs_come_back_as_they_were_saved(person, tmp_path):
    part = person.take(np.arange(5)).pick(["Oz", "O1"])
    save_epochs(part, tmp_path / "part.npz")
    back = load_epochs(tmp_path / "part.npz")
    assert isinstance(back, Epochs)
    assert (back.channels, back.onset, back.simulated) == (("Oz", "O1"), person.onset, True)
    np.testing.assert_array_equal(back.eeg, part.eeg)
    np.testing.assert_array_equal(back.labels, person.labels[:5])


def test_an_epochs_file_may_have_keys_of_the_labs_own(cohort, tmp_path):
    own = {"contrast": 100, "waveform": "sinusoid", "heights": [1.8], "refresh_rate": "60 Hz", "notes": "none"}
    with np.load(cohort[0]) as fields:
        np.savez(tmp_path / "own.npz", **(dict(fields) | own))
    assert len(load_epochs(tmp_path / "own.npz")) == 24


@pytest.mark.parametrize("method", ["auto", "ecca"])
def test_the_classifier_answers_each_row_alone(person, method):
    rows, labels = person.eeg[:, :, person.onset :], person.labels
    model = SSVEPClassifier(
        method,
        frequencies=dict(enumerate(person.frequencies)),
        phases=dict(enumerate(person.phases)),
        sampling_rate=person.sampling_rate,
        window=0.5,
    )
    assert model.fit(rows, labels) is model
    together = model.predict_proba(rows)
    assert together.shape == (24, 12)
    np.testing.assert_allclose(together.sum(axis=1), 1)
    np.testing.assert_allclose(np.vstack([model.predict_proba(row[None]) for row in rows[::5]]), together[::5])
    np.testing.assert_array_equal(model.predict(rows), model.classes_[together.argmax(axis=1)])


def test_the_classifier_is_cross_validated_with_labels_of_any_kind(person):
    names = np.array([f"key {label}" for label in range(12)])
    frequencies = dict(zip(names, person.frequencies, strict=True))
    model = SSVEPClassifier("plts+tdca", frequencies=frequencies, sampling_rate=person.sampling_rate, window=0.8)
    with warnings.catch_warnings(action="error"):
        assert cross_val_score(model, person.eeg[:, :, person.onset :], names[person.labels], cv=2).mean() > 0.5


def test_decode_prints_a_decision_for_each_trial(command, cohort):
    result = command("decode", cohort[0], *FBCCA)
    assert (len(result["trials"]), result["simulated"], type(result["accuracy"])) == (24, True, float)
    for trial in result["trials"]:
        assert (type(trial["target"]), type(trial["confidence"]), trial["window"]) == (int, float, 1)
    own = command("decode", cohort[0], "--method", "etrca", "--window", 1, "--calibration", cohort[0])
    assert len(own["trials"]) == 24


def test_evaluate_scores_each_method_and_skips_a_file_given_twice(command, cohort):
    options = ["--method", "fbcca,ecca", "--window", 1, "--jobs", 1]
    once = command("evaluate", *cohort, *options)
    assert [(row["method"], type(row["accuracy"])) for row in once["results"]] == [("fbcca", float), ("ecca", float)]
    assert command("evaluate", *cohort, cohort[0], *options)["results"] == once["results"]


def test_evaluate_answers_for_a_file_that_has_only_copies_of_one_block(command, cohort):
    epochs = load_epochs(cohort[0])
    save_epochs(replace(epochs.take(np.tile(np.arange(12), 2)), blocks=epochs.blocks), "twice.npz")
    (row,) = command("evaluate", "twice.npz", "--method", "ecca", "--window", 1, "--jobs", 1)["results"]
    assert type(row["accuracy"]) is float


def test_bad_input_exits_with_2(command, cohort):
    command("decode", "missing.npz", status=2)
    command("decode", cohort[0], "--method", "nonsense", status=2)
    command("run", "benchmark", "--dry-run", "--set", "timing.gaze_shift=-1", status=2)
    command("sessions", "show", "missing", status=2)


def test_a_labs_protocol_and_layout_are_planned(command):
    Path("keys.yaml").write_text(
        "rows: [[YES, NO], [send, MAYBE]]\nfrequencies: [[9, 11], [10, 12]]\n"
        "phases_degrees: [[0, 180], [90, 270]]\ncodes: [[101, 102], [103, 104]]\n",
        encoding="utf-8",
    )
    Path("study.yaml").write_text(
        "seed: 1\nsettings: {layout: keys.yaml, timing: {gaze_shift: 1, rest: 30}}\nsteps:\n"
        "  - {task: calibration}\n"
        "  - {task: copy, blocks: 2, method: plts+tdca, window: 0.7, feedback: no, counterbalance: yes}\n"
        "  - {task: rest, seconds: 60, text: Close your eyes.}\n"
        "  - {task: spell, seconds: 300}\n",
        encoding="utf-8",
    )
    plan = command("run", "study.yaml", "--dry-run")
    assert (plan["blocks"], plan["trials"], type(plan["seconds"])) == (5, 12, float)


@pytest.mark.parametrize(
    ("name", "trials"), [("plts-one-block", 280), ("wet-to-dry-day2", 240), ("half-targets", 260), ("benchmark", 240)]
)
def test_shipped_protocols_keep_their_trials(command, name, trials):
    assert command("run", name, "--dry-run")["trials"] == trials


def test_an_import_is_listed_and_removed(command, cohort):
    done = command("import", cohort[0], "--participant", "007")
    assert (done["trials"], done["sampling_rate"], done["sessions"]) == (24, 250, [done["session"]])
    assert "Oz" in done["channels"]
    assert [session["participant"] for session in command("sessions", "list")["sessions"]] == ["007"]
    command("sessions", "remove", done["session"], "--yes")
    assert command("sessions", "list")["sessions"] == []


def test_exports_are_read_by_other_programs_and_imported_again(command, stored):
    session = stored("sessions/first-copy")
    (files,) = command("export", session, "--format", "csv", "--format", "epochs", "--format", "fif")["exported"]
    with Path(files["csv"]).open(encoding="utf-8-sig", newline="") as file:
        rows = [row for row in csv.DictReader(file) if not row["excluded"]]
    assert list(rows[0])[:8] == ["session", "participant", "origin", "trial", "step", "block", "task", "method"]
    assert (len(rows), rows[-1]["participant"], rows[-1]["typed"], rows[-1]["correct"]) == (17, "006", "16926", "1")
    raw = mne.io.read_raw_fif(files["fif"], verbose="error")
    assert (raw.ch_names[-1], raw.annotations.description[-1]) == ("STI 014", "target/5")
    assert command("import", files["epochs"])["trials"] == 17
    for path in (files["fif"], session / "recording.xdf"):
        assert command("import", path, "--layout", "keypad12")["trials"] == 17


@pytest.mark.parametrize(("name", "selections"), [("format-1", 3), ("free-spelling", 9), ("sessions/first-copy", 5)])
def test_decode_gives_a_target_for_each_live_selection(command, stored, name, selections):
    session = stored(name)
    before = json.loads((session / "session.json").read_bytes())["results"]
    targets = [trial["target"] for trial in command("decode", session)["trials"]]
    assert sum(isinstance(target, int) for target in targets) >= selections == before["selections"]
    assert json.loads((session / "session.json").read_bytes())["results"] == before

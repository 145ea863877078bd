"""Programs that use what the second release, 2e43dee, added. Each passes on that commit, and on every later one."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from ssvep_speller import decode, load_epochs, save_epochs

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def test_epochs_keep_their_stimulus(cohort, tmp_path):
    stimulus = {"waveform": "square", "refresh_rate": 144.0, "contrast": 0.5}
    epochs = replace(load_epochs(cohort[0]), **stimulus, heights=np.linspace(0, 1, 12), simulated=False, replayed=True)
    save_epochs(epochs, tmp_path / "square.npz")
    back = load_epochs(tmp_path / "square.npz")
    assert ({name: getattr(back, name) for name in stimulus}, back.origin) == (stimulus, "replay")
    np.testing.assert_array_equal(back.heights, epochs.heights)


def test_a_trial_is_held_out_of_its_own_calibration(cohort):
    """With labels that mean nothing, only a model that has seen a trial can name it."""
    person = load_epochs(cohort[0])
    noise = replace(person, eeg=np.random.default_rng(0).normal(0, 10, person.eeg.shape))
    decisions = decode(noise, method="ecca", window=1.0, calibration=noise)
    assert sum(decision.target == label for decision, label in zip(decisions, noise.labels, strict=True)) < 12


def test_a_few_lost_samples_are_decoded(cohort):
    person = load_epochs(cohort[0])
    eeg = person.eeg.copy()
    eeg[:, :, person.onset + 100 : person.onset + 102] = np.nan
    assert all(isinstance(one.target, int) for one in decode(replace(person, eeg=eeg), method="fbcca", window=1.0))


def test_a_labs_array_is_inspected_and_imported(command, cohort):
    person = load_epochs(cohort[0])
    np.savez("lab.npz", data=person.eeg, codes=person.labels + 1)
    options = ["--variable", "data", "--axes", "trials,channels,samples", "--trigger", "codes", "--rate", 250]
    options += ["--onset", person.onset / 250, "--channels", ",".join(person.channels), "--layout", "keypad12"]
    seen = command("import", "lab.npz", "--inspect", *options)
    assert (seen["trials"], [channel["name"] for channel in seen["channels"]]) == (24, list(person.channels))
    assert command("sessions", "list")["sessions"] == []
    done = command("import", "lab.npz", *options, "--waveform", "sine", "--refresh-rate", 60)
    assert (done["trials"], done["skipped"], done["responses"][0]["responds"]) == (24, [], "yes")


def test_a_table_with_text_markers_is_imported(command):
    Path("leds.yaml").write_text(
        "rows: [[left, right]]\nfrequencies: [[10, 12]]\ncodes: [[LEFT, RIGHT]]\nphase_locked: false\n"
    )
    markers = {250: "LEFT", 750: "RIGHT", 1250: "LEFT", 1750: "RIGHT"}
    samples = np.random.default_rng(0).normal(0, 10, (2500, 2))
    rows = (f"{one:.3f},{other:.3f},{markers.get(at, '')}" for at, (one, other) in enumerate(samples))
    Path("run.csv").write_text("\n".join(["O1,O2,marker", *rows]))
    done = command("import", "run.csv", "--layout", "leds.yaml", "--rate", 250, "--flicker", 1)
    assert (done["trials"], done["channels"]) == (4, ["O1", "O2"])


def test_every_export_comes_back_without_options(command, stored):
    session = stored("sessions/second-copy")
    (files,) = command("export", session)["exported"]
    for path in (files["epochs"], files["fif"], "export/bids", session / "recording.xdf"):
        assert command("import", path)["trials"] == 15
    assert {session["participant"] for session in command("sessions", "list")["sessions"]} == {"008"}


def test_the_added_settings_and_protocols_are_planned(command):
    settings = ["timing.pace=follow", "display.allow_unlocked=true", "simulation.skill=beginner"]
    assert command("run", "waveforms", "--dry-run", *(f"--set={setting}" for setting in settings))["trials"] == 240
    command("run", "benchmark", "--resume", "--source", "simulated", "--headless", status=2)


def test_sent_text_is_in_the_results(command, stored):
    lines = command("sessions", "show", stored("sessions/second-spelling"))["typed"].split("\n")
    assert (lines[0], lines[-1]) == ("AB BA " * 100 + "AB", "A")


def test_decode_gives_a_target_for_each_live_selection(command, stored):
    trials = command("decode", stored("sessions/second-copy"))["trials"]
    assert [type(trial["target"]) for trial in trials] == [int] * 3

"""The real commands in real time: window, LSL, worker and source."""

import uuid
from pathlib import Path

import pytest
import pyxdf

from harness.processes import SMALL, amplifier, changes
from ssvep_speller.acquisition.simulation.eeg.cohort import simulate_epochs
from ssvep_speller.config.layout_file import load_layout
from ssvep_speller.config.settings import Settings
from ssvep_speller.library.folder import Library
from ssvep_speller.library.imported import store_epochs

pytestmark = pytest.mark.live
HEADLESS = ["--headless", *SMALL]
# The noise in a trial depends on when it falls, so a test of exact text needs a response that leaves no doubt.
STRONG = changes(simulation_response=5)
KEYPAD = ["--layout", "keypad12", *HEADLESS]


def test_real_eeg_is_spelled_live_and_decodes_again(speller, real_eeg):
    source = f"replay:{real_eeg / 'keypad12' / 'k06.npz'}"
    result = speller.json("copy", "--source", source, "--calibrate", 1, "--blocks", 2, *HEADLESS)
    assert (result["targets"], result["selections"], result["simulated"]) == (12, 24, False)
    assert result["accuracy"] >= 0.9
    assert result["itr"] > result["itr_wall_clock"] > 0
    assert Path(result["report"]).is_file()
    live = Library().find(result["session"]).results().scored
    again = speller.json("decode", result["recording"])["trials"]
    assert [(trial["target"], trial["window"]) for trial in again] == [(r.selected, r.window) for r in live]
    streams, _ = pyxdf.load_xdf(result["recording"])
    assert {"EEG", "Markers"} <= {stream["info"]["type"][0] for stream in streams}


def test_transfer_methods_run_on_real_eeg(speller, real_eeg, tmp_path):
    folder = real_eeg / "keypad12"
    steps = "".join(f", {{task: copy, text: '159#', method: {m}, window: 1}}" for m in ("etransrca", "plts+ss-itrca"))
    (tmp_path / "study.yaml").write_text(f"steps: [{{task: calibration}}{steps}]")
    others = [word for name in ("k04", "k08", "k09") for word in ("--source-data", folder / f"{name}.npz")]
    result = speller.json(
        "run", tmp_path / "study.yaml", "--source", f"replay:{folder / 'k06.npz'}", *others, *HEADLESS
    )
    assert [step["typed"] for step in result["steps"][1:]] == ["159#", "159#"]
    assert len(result["source_data"]) == 3


def test_a_later_run_finds_half_the_targets_calibrated_on_real_eeg(speller, real_eeg):
    shared = ["--source", f"replay:{real_eeg / 'keypad12' / 'k06.npz'}", "--method", "t-ecca", "--window", 1, *HEADLESS]
    first = speller.json(
        "calibrate", *shared, *changes(calibration_targets=6, calibration_window=2, calibration_shifts=0)
    )
    assert first["calibration_trials"] == 6
    later = speller.json("copy", "--text", "4*5068", *shared)
    assert later["source_data"] == [Path(first["session"]).name]
    assert later["accuracy"] > 0.8


def test_alpha_spells_with_dry_electrodes_from_a_wet_session_of_another_day(speller):
    settings, layout = Settings(participant="ann"), load_layout("keypad12")
    wet = simulate_epochs(settings.simulation, layout.frequencies, layout.phases, 4, 2.0)
    stored = store_epochs(Library(), wet, layout, settings, None)
    source = ["--participant", "ann", "--source", "simulated:dry", *changes(simulation_day=1), *STRONG]
    result = speller.json("copy", "--text", "147258", "--method", "alpha", "--window", 1.8, *source, *KEYPAD)
    assert (result["calibration_trials"], result["source_data"], result["simulated"]) == (0, [stored.id], True)
    assert result["accuracy"] > 0.8


@pytest.mark.parametrize("protocol", ["neuroscan", "curry", "neuracle", "jellyfish"])
def test_calibration_and_copy_spelling_through_each_protocol(speller, protocol):
    brief = changes(calibration_shifts=1, timing_gaze_shift=0.3)
    with amplifier(protocol, uuid.uuid4().hex, "--layout", "keypad12", *STRONG) as (_, source):
        result = speller.json("copy", "--calibrate", 1, "--text", "159", "--window", 1, *source, *brief, *KEYPAD)
    assert (result["typed"], result["simulated"]) == ("159", True)
    # On a busy machine the simulated amplifier may send a trigger too late, and the marker then stands in.
    origins = [record.onset_origin for record in Library().find(result["session"]).records()]
    assert origins.count("trigger") > len(origins) / 2


def test_the_demo_needs_no_screen(speller):
    result = speller.json("demo", "--text", "hi", "--preset", "short", "--window", 1, *SMALL, *STRONG)
    assert (result["targets"], result["typed"], result["clock_paced"]) == (40, "HI", True)


def test_free_spelling_takes_suggestions_with_no_calibration(speller):
    source = ["--source", "simulated", *STRONG, *changes(decoding_accuracy=0.999)]
    result = speller.json("spell", "--intend", "thank you", "--layout", "everyday", *source, *HEADLESS)
    assert result["typed"].strip() == "THANK YOU"
    assert result["selections"] < len("thank you")


def test_a_brainflow_board_is_recorded(speller):
    result = speller.json("copy", "--text", "1", "--source", "brainflow:synthetic", "--window", 0.5, *KEYPAD)
    assert (result["selections"], result["simulated"]) == (1, True)
    assert "Oz" in result["channels"]


def test_timing_measures_the_display_delay_and_later_runs_use_it(speller):
    with amplifier("curry", uuid.uuid4().hex, "--display-delay", 0.032) as (_, source):
        timing = speller.json("timing", "--flashes", 5, *source, *HEADLESS)
        assert timing["display_delay"] == pytest.approx(0.032, abs=0.0045)
        assert (timing["locked"], timing["stored"]) == (False, True)
        done = speller("copy", "--text", "A", "--window", 0.5, *source, *changes(headset_photodiode=""), *HEADLESS)
    assert f"stored display delay of {1000 * timing['display_delay']:.0f} ms" in done.stderr

"""Live runs that are refused, interrupted or killed."""

import os
import signal
import subprocess
import uuid
from collections import Counter

import pytest

from harness.processes import (
    SMALL,
    alive,
    amplifier,
    changes,
    descendants,
    recorded,
    result_of,
    started,
    wait_until,
    worker_of,
)
from ssvep_speller.core.events import Cue, Flicker, Note, TrialRecord
from ssvep_speller.library.folder import Library
from ssvep_speller.stimulus.virtual_display import virtual_display

pytestmark = pytest.mark.live
QUICK = ["--layout", "keypad12", "--method", "fbcca", "--window", "1", *SMALL]
SIMULATED = ["--source", "simulated", *changes(simulation_response=8), *QUICK]


def press(key):
    subprocess.run(["xdotool", "mousemove", "100", "100", "key", key], check=True, timeout=20)


def test_a_screen_asks_first_and_obeys_the_keys():
    with virtual_display(480, 270), started("copy", *SIMULATED, "--window", 20, "--json") as process:
        wait_until(lambda: Library().sessions() and Library().sessions()[0].info.refresh_rate)
        with pytest.raises(AssertionError, match="timed out"):
            wait_until(lambda: recorded(Cue), seconds=2)
        press("Return")
        wait_until(lambda: recorded(Flicker))
        press("p")
        wait_until(lambda: recorded(TrialRecord))
        press("p")
        wait_until(lambda: len(recorded(Flicker)) == 2)
        press("Escape")
        assert result_of(process)["status"] == "stopped"
    assert [record.excluded for record in recorded(TrialRecord)] == [
        "paused by the operator",
        "stopped by the operator",
    ]


def test_a_live_headset_is_refused_on_a_display_without_a_lock(speller):
    with amplifier("neuroscan", uuid.uuid4().hex) as (_, source), virtual_display(480, 270):
        for headless in (["--headless"], []):
            done = speller("calibrate", *source[:2], *SMALL, *headless, status=2)
            assert "needs a display that is locked to its refresh" in done.stderr
    assert not Library().sessions()


def test_a_method_that_would_lack_its_data_is_refused_before_the_first_trial(speller):
    done = speller("copy", "--calibrate", 1, *SIMULATED, "--method", "etrca", "--headless", status=2)
    assert "plts+etrca" in done.stderr
    assert not Library().sessions()


def test_a_replay_with_too_few_trials_is_refused(speller, real_eeg):
    source = f"replay:{real_eeg / 'keypad12' / 'k06.npz'}"
    assert "needs 6 trials" in speller("copy", "--calibrate", 1, "--blocks", 5, "--source", source, status=2).stderr
    assert "hold only 3.867 s" in speller("copy", "--window", 4, "--source", source, status=2).stderr


def test_a_lost_amplifier_pauses_the_run_and_the_trial_is_repeated():
    name, strong = uuid.uuid4().hex, ["--layout", "keypad12", *changes(simulation_response=8)]
    with amplifier("curry", name, *strong) as (first, source):
        port = source[1].rpartition(":")[2]
        with started("copy", "--text", "123", *source, *QUICK, "--window", 3, "--headless", "--json") as process:
            wait_until(lambda: len(recorded(Flicker)) == 2)
            first.kill()
            wait_until(lambda: any(record.excluded for record in recorded(TrialRecord)))
            with amplifier("curry", name, *strong, port=port):
                result = result_of(process)
    assert result["selections"] == 3
    assert result["excluded_trials"] >= 1
    assert any("gap" in note.text for note in recorded(Note))


@pytest.mark.parametrize("victim", ["renderer", "worker", "interrupt"])
def test_a_kill_loses_no_trial_and_leaves_no_process(victim):
    with started("copy", *SIMULATED, "--headless") as process:
        done = wait_until(lambda: recorded(TrialRecord))
        family = descendants(process)
        if victim == "interrupt":
            os.killpg(process.pid, signal.SIGINT)
        else:
            (process if victim == "renderer" else worker_of(process)).kill()
        errors = process.communicate(timeout=60)[1]
    wait_until(lambda: not any(map(alive, family)), seconds=30)
    (session,) = Library().sessions()
    assert session.records()[: len(done)] == done
    assert len(session.epochs()) >= len(done)
    assert session.status == {"renderer": "interrupted", "worker": "failed", "interrupt": "stopped"}[victim]
    assert "Traceback" not in errors
    assert ("worker ended unexpectedly" in errors) == (victim == "worker")


def test_a_study_killed_in_block_2_resumes_with_every_trial_counted_once(speller, tmp_path):
    (tmp_path / "study.yaml").write_text("steps: [{task: copy, text: '1470', blocks: 2}]")
    command = ["run", tmp_path / "study.yaml", "--participant", "../x", *SIMULATED, "--headless"]
    with started(*command) as process:
        wait_until(lambda: any(record.block == 1 for record in recorded(TrialRecord)))
        os.killpg(process.pid, signal.SIGKILL)
    result = speller.json(*command)
    (session,) = Library().sessions()
    assert (result["selections"], result["typed"], result["status"]) == (8, "14701470", "finished")
    assert set(Counter((record.block, record.cue) for record in session.results().scored).values()) == {1}
    assert {record.block for record in session.results().excluded} == {1}
    assert [trial["target"] for trial in speller.json("decode", session.id)["trials"]] == [0, 3, 6, 10] * 2


def test_killing_the_console_does_not_disturb_the_run(speller):
    with (
        virtual_display(),
        started("copy", "--text", "1470", *SIMULATED, "--headless", "--console", "--json") as process,
    ):
        wait_until(lambda: len(recorded(TrialRecord)) >= 2)
        wait_until(lambda: worker_of(process).children())[0].kill()
        result = result_of(process)
    assert result["typed"] == "1470"
    assert "4 of 4 decisions are the same" in speller("decode", result["recording"]).stdout


def test_a_stream_with_a_wrong_rate_and_losses_is_spelled_from_stored_and_decoded_again(speller):
    faults = ["--stated-rate", 256, "--loss", 0.02, *changes(simulation_sampling_rate=200, simulation_response=8)]
    with amplifier("curry", uuid.uuid4().hex, "--layout", "keypad12", *faults) as (_, source):
        result = speller.json("copy", "--text", "5", *source, *QUICK, "--headless")
    (session,) = Library().sessions()
    assert (result["typed"], session.epochs().sampling_rate) == ("5", pytest.approx(200, rel=0.003))
    assert "1 of 1 decisions are the same" in speller("decode", session.id).stdout

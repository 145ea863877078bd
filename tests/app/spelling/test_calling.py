"""The sound and the alert program."""

import errno
import sys
import time

import numpy as np
import pytest

from harness.processes import wait_until
from ssvep_speller.app.calling import caller as calling
from ssvep_speller.app.calling.caller import Caller
from ssvep_speller.app.calling.sound import samples_of
from ssvep_speller.app.live.setup.preparation import prepare_run
from ssvep_speller.config.protocol import Protocol
from ssvep_speller.config.settings import Settings
from ssvep_speller.core.events import KeyboardState
from ssvep_speller.library.folder import Library

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="stands in for Linux programs")
ALERT = KeyboardState(cause="no_eeg", reason="$(Flat) battery.", call="alert")
ALARM = KeyboardState(call="alarm")


def test_each_call_runs_the_program_once_and_the_alarm_is_louder_and_repeats(install, tmp_path):
    install("paplay", "sys.exit(1)")
    played = install("aplay", f"import shutil; shutil.copy(sys.argv[-1], {str(tmp_path)!r})")
    told, said = install("page-me"), []
    caller = Caller(["page-me", "--to", "Bo"], True, said.append)
    assert caller.check()
    caller.follow(ALERT)
    wait_until(lambda: told() and (tmp_path / "alert.wav").exists())
    caller.follow(ALERT.model_copy(update={"cause": "no_signal"}))
    caller.follow(ALARM)
    wait_until(lambda: sum("alarm.wav" in call["arguments"][-1] for call in played()) >= 3)
    caller.follow(KeyboardState())
    caller.close()
    assert [(call["arguments"], call["text"]) for call in told()] == [
        (["--to", "Bo"], "Alert: The amplifier sends nothing. $(Flat) battery."),
        (["--to", "Bo"], "Alarm: The participant is calling for help."),
    ]
    assert not said
    rounds = len(played())
    time.sleep(0.5)
    assert len(played()) == rounds


def test_the_alert_is_gentler():
    alarm, alert = (np.std(samples_of(call)) for call in ("alarm", "alert"))
    assert alarm > 3 * alert > 0.3


def test_a_failing_program_is_tried_again_and_a_missing_player_is_reported(install, monkeypatch):
    monkeypatch.setattr(calling, "_RETRY_SECONDS", 0.01)
    told, said = install("page-me", "sys.exit('no network')"), []
    caller = Caller(["page-me"], True, said.append)
    assert not caller.check()
    caller.follow(ALARM)
    wait_until(lambda: len(told()) >= 3)
    caller.close()
    assert sum("no network" in line for line in said) == 1
    assert "Install alsa-utils" in said[0]


@pytest.mark.parametrize(
    ("origin", "lifted", "calls"),
    [("live", False, 1), ("simulated", False, 0), ("replay", False, 0), ("replay", True, 1)],
)
def test_simulated_and_replayed_eeg_call_nobody_by_default(install, origin, lifted, calls):
    told = install("page-me")
    settings = Settings().changed({"spelling": {"alert_program": ["page-me"], "alert_simulated": lifted}})
    caller = prepare_run(Protocol(steps=[{"task": "spell"}]), settings, Library(), False).caller(origin, print)
    caller.follow(ALARM)
    caller.close()
    assert len(told()) == calls


def test_a_full_disk_stops_neither_the_sound_nor_the_program(install, monkeypatch):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    played, told, said = install("paplay"), install("page-me"), []
    caller = Caller(["page-me"], True, said.append)
    assert caller.check()
    for name in ("tempfile.TemporaryFile", "tempfile.mkdtemp", "wave.open"):
        monkeypatch.setattr(name, full)
    caller.follow(ALARM)
    wait_until(lambda: told() and "alarm.wav" in played()[-1]["arguments"][-1])
    caller.close()
    assert (told()[0]["text"], said) == ("Alarm: The participant is calling for help.", [])

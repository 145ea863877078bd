"""One run of a person alone, on a desktop with a window manager, a screen saver and other programs."""

import json
import signal
import subprocess
import sys
import uuid

import pytest

from harness.desktop import desktop, focused_title, pop_up, xdotool
from harness.processes import SMALL, amplifier, changes, recorded, started, wait_until, worker_of
from ssvep_speller.core.events import Cue, Flicker, KeyboardState, TrialRecord

NOTE_DOWN = "import sys; print(sys.stdin.read(), file=open(sys.argv[1], 'a'))"


def cause():
    return next((state.cause for state in reversed(recorded(KeyboardState))), None)


def flickers_again():
    trials = len(recorded(Flicker))
    wait_until(lambda: len(recorded(Flicker)) > trials and cause() is None)


def screen_saver_is_on():
    from Xlib import display

    screen = display.Display()
    try:
        return screen.screen().root.screensaver_query_info().state == 1
    finally:
        screen.close()


@pytest.mark.live
def test_keys_flicker_only_while_esc_would_stop_them_and_a_failure_calls_someone(tmp_path):
    calls = tmp_path / "calls"
    program = json.dumps([sys.executable, "-S", "-c", NOTE_DOWN, str(calls)])
    options = changes(spelling_alert_program=program, spelling_alert_simulated=True, spelling_pause_after=600)
    options += ["--layout", "keypad12", "--method", "fbcca", "--window", 1, "--no-language-model", *SMALL]
    with (
        amplifier("curry", uuid.uuid4().hex, "--layout", "keypad12") as (_, source),
        desktop(320, 240),
        started("spell", *source, *options, "--check-contact", "--console") as process,
    ):
        wait_until(lambda: focused_title() == "SSVEP speller")
        keyboard = xdotool("getactivewindow")
        wait_until(lambda: xdotool("key", "Return") or recorded(Cue))
        subprocess.run(["xset", "s", "2"], check=True, timeout=20)
        with pop_up() as grab_keyboard:
            wait_until(lambda: "no_focus" in [state.cause for state in recorded(KeyboardState)])
            wait_until(lambda: focused_title() == "SSVEP speller")
            flickers_again()
            assert not screen_saver_is_on()
            grab_keyboard()
            wait_until(lambda: cause() == "no_focus")
            trials = len(recorded(Flicker))
            wait_until(lambda: calls.exists() and "Alert: Another window is in the way" in calls.read_text())
            # The marker of the trial that was broken off may have been on its way.
            assert len(recorded(Flicker)) <= trials + 1
        for each in (process, worker_of(process)):
            each.send_signal(signal.SIGHUP)
        flickers_again()
        console = wait_until(lambda: xdotool("search", "--onlyvisible", "--name", "^Speller console$"))
        xdotool("windowactivate", "--sync", console)
        trials = len(recorded(TrialRecord))
        wait_until(lambda: sum(not record.excluded for record in recorded(TrialRecord)[trials:]) >= 3)
        assert focused_title() == "Speller console"
        xdotool("windowactivate", "--sync", keyboard)
        worker_of(process).kill()
        wait_until(lambda: "Alert: The speller has stopped. The decoding worker ended" in calls.read_text())
        assert process.poll() is None
        wait_until(lambda: xdotool("key", "Escape") or process.poll() is not None)
        assert process.returncode == 1

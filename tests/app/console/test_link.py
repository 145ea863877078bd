"""The console's real process, behind the link that a worker holds."""

import queue
import shutil
import subprocess
import time
from contextlib import closing

import numpy as np
import psutil
import pytest

from ssvep_speller.acquisition.acquirer import Acquirer
from ssvep_speller.acquisition.sources.interface import Chunk, SourceInfo
from ssvep_speller.app.console.link import ConsoleLink
from ssvep_speller.app.live.messages import Command
from ssvep_speller.config.layout_file import load_layout
from ssvep_speller.config.settings import Settings
from ssvep_speller.core import lsl

pytestmark = pytest.mark.skipif(not shutil.which("xdotool"), reason="xdotool is not installed")
PATIENCE = 90


class Noise:
    """64 channels at 1 kHz, which fill a pipe within a second."""

    def open(self, timeout):
        self._rng = np.random.default_rng(0)
        return SourceInfo("noise", tuple(map(str, range(64))), 1000.0)

    def read(self, timeout):
        time.sleep(0.05)
        return Chunk(self._rng.normal(0, 10, (64, 50)).astype(np.float32), lsl.now())

    def close(self):
        pass


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (ending := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return ending


def xdotool(*arguments):
    return subprocess.run(["xdotool", *map(str, arguments)], capture_output=True, text=True, timeout=30).stdout.strip()


def window_of(title):
    return until(lambda: xdotool("search", "--onlyvisible", "--name", title))


@pytest.fixture
def run(screen):
    """A worker's acquirer, its link, and the commands that reach it."""
    acquirer, commands = Acquirer(Noise(), Settings().headset), queue.Queue()
    info = acquirer.start()
    with closing(ConsoleLink(acquirer, info, load_layout("grid5x8"), ("0", "1"), commands.put, Settings())) as link:
        yield acquirer, link, commands
    acquirer.stop()


def work(acquirer, link):
    """Trials, for as long as 1.5 s of EEG take to arrive. A call that blocked would time the test out."""
    goal = acquirer.count + 1500

    def trial():
        link.trial_started(acquirer.count, 1)
        link.evidence(np.full(41, 1 / 41))
        link.status("x" * 5000)
        return acquirer.count >= goal

    until(trial)
    assert np.isfinite(acquirer.read(goal - 1500, goal)).all()


def test_a_frozen_console_holds_nothing_up_catches_up_and_can_be_closed(run):
    acquirer, link, commands = run
    window = window_of("Speller console")
    console = psutil.Process(link.process.pid)
    console.suspend()
    work(acquirer, link)
    console.resume()
    xdotool("mousemove", "--window", window, 1150, 692, "click", 1)
    heard = iter(lambda: commands.get(timeout=PATIENCE), None)
    assert next(message for message in heard if isinstance(message, Command)) == Command("stop")
    console.suspend()
    work(acquirer, link)
    link.close()
    assert link.wait(PATIENCE)
    until(lambda: not console.is_running())


def test_a_killed_console_goes_unnoticed(run):
    acquirer, link, commands = run
    window_of("Speller console")
    link.process.kill()
    work(acquirer, link)
    assert link.wait(PATIENCE)
    assert commands.empty()


def test_a_console_without_a_display_says_so_and_the_run_goes_on(monkeypatch, capfd):
    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    acquirer = Acquirer(Noise(), Settings().headset)
    link = ConsoleLink(acquirer, acquirer.start(), load_layout("grid5x8"), ("0",), print, Settings())
    assert link.wait(PATIENCE)
    work(acquirer, link)
    acquirer.stop()
    assert "Qt cannot open a window" in capfd.readouterr().err


@pytest.mark.parametrize("ending", ["escape", "kill"])
def test_monitor_on_a_simulated_source_leaves_no_process_behind(screen, speller, library_folder, ending):
    with psutil.Popen([*speller.command, "monitor", "--source", "simulated:dry"]) as monitor:
        try:
            window = window_of("Speller monitor")
            children = monitor.children(recursive=True)
            if ending == "escape":
                xdotool("windowfocus", "--sync", window)
                until(lambda: xdotool("key", "Escape") or monitor.poll() is not None)
                assert monitor.returncode == 0
        finally:
            if monitor.poll() is None:
                monitor.kill()
    until(lambda: all(map(has_ended, children)))
    assert not library_folder.exists()


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_monitor_without_a_screen_names_the_alternative(speller):
    assert "speller check" in speller("monitor", "--source", "simulated", status=1).stderr

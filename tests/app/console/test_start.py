"""The real start window under Xvfb."""

import json
import sys

import pytest
import typer
from PyQt6.QtCore import Qt
from PyQt6.QtGui import QDesktopServices

from ssvep_speller.app.cli import build_app
from ssvep_speller.app.console.choice import TASKS, StartChoice, headsets
from ssvep_speller.app.console.start import StartWindow
from ssvep_speller.library.folder import Library
from tests.app.console.test_window import record
from tests.library.stored import record_session

PATIENCE = 90_000


@pytest.fixture
def open_window(qtbot):
    windows = []

    def opened():
        windows.append(StartWindow(Library()))
        qtbot.addWidget(windows[-1], before_close_func=lambda window: window.launch.stop())
        windows[-1].show()
        return windows[-1]

    yield opened
    windows.clear()


@pytest.fixture
def pretend_speller(tmp_path, monkeypatch):
    """Let a shell script take the place of the command."""

    def install(script):
        (tmp_path / "speller").write_text(f"#!/bin/sh\n{script}\n", "utf-8")
        (tmp_path / "speller").chmod(0o755)
        monkeypatch.setattr(sys, "executable", str(tmp_path / "speller"))

    return install


def press(qtbot, button):
    qtbot.mouseClick(button, Qt.MouseButton.LeftButton)


def run_to_end(qtbot, window):
    with qtbot.waitSignal(window.launch.ended, timeout=PATIENCE):
        press(qtbot, window.start)
    assert window.start.isEnabled()
    return window.outcome.heading.text(), window.messages.toPlainText()


@pytest.mark.parametrize("task", TASKS)
@pytest.mark.parametrize("source", ["simulated", "brainflow:cyton?serial_port=COM3"])
def test_every_task_is_a_valid_command_in_which_text_stays_a_value(task, source):
    choice = StartChoice(
        participant="--help ../x",
        headset="OpenBCI Cyton",
        source=source,
        task=task,
        layout="everyday",
        config="beginner",
        console=True,
    )
    name, *arguments = choice.arguments()
    values = typer.main.get_command(build_app()).commands[name].make_context(name, arguments).params
    if task == "demo":
        assert (values["source"], list(values["config"])) == (None, ["beginner"])
    else:
        assert (values["participant"], values["source"]) == ("--help ../x", source)
        assert list(values["config"]) == ["cyton", "beginner"]
    assert bool(values.get("intend")) == (name == "spell" and source == "simulated")


def test_headsets_can_be_told_apart():
    assert len({headset.title for headset in headsets()}) == len(headsets()) > 5


def test_a_participant_is_asked_for_before_anything_starts(qtbot, open_window):
    window = open_window()
    press(qtbot, window.start)
    assert "participant" in window.messages.toPlainText()
    assert not window.launch.running


def test_the_real_commands_error_is_shown_and_the_form_is_remembered(qtbot, open_window, library_folder):
    window = open_window()
    qtbot.keyClicks(window.form.participant, "Zelda")
    window.form.headset.setCurrentText("Unicorn")
    assert window.form.source.text() == "brainflow:unicorn"
    window.form.config.setEditText("<b>béginner")
    headline, text = run_to_end(qtbot, window)
    assert headline == "It did not work"
    assert text == "'<b>béginner' is not one of the presets. Did you mean 'beginner'?"
    assert open_window().form.choice() == window.form.choice().model_copy(update={"participant": ""})
    assert not any(b"Zelda" in path.read_bytes() for path in library_folder.rglob("*") if path.is_file())


def test_a_damaged_memory_gives_a_fresh_form(open_window):
    (Library().setup_folder() / "start.json").write_text('{"task": 3')
    assert open_window().form.choice().task == "spell"


def test_the_result_and_its_report_are_shown(qtbot, open_window, pretend_speller, monkeypatch):
    trials = [record(0, 0, 0, "1", onset_sample=100), record(1, 1, 2, "13", onset_sample=600)]
    session = record_session(Library(), trials, participant="ann", expected_accuracy=0.9)
    pretend_speller(f"echo '{json.dumps({'session': str(session.folder)})}'")
    window, opened = open_window(), []
    assert window.form.participant.currentText() == "ann"
    headline, text = run_to_end(qtbot, window)
    assert headline == "Finished"
    assert "50.0% (1 of 2" in text
    assert "about 90%" in text
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: opened.append(url.toLocalFile()) or True)
    press(qtbot, window.report)
    assert opened == [str(session.folder / "report.html")]
    assert (session.folder / "report.html").is_file()


def test_a_crash_is_shown_with_its_last_words(qtbot, open_window, pretend_speller):
    pretend_speller("echo 'out of luck' >&2; kill -9 $$")
    window = open_window()
    window.form.task.setCurrentText("Demonstration")
    assert run_to_end(qtbot, window) == ("It did not work", "The speller ended unexpectedly.\nout of luck")


@pytest.mark.parametrize("how", ["button", "escape"])
def test_a_task_shows_progress_outlives_the_close_button_and_can_be_stopped(qtbot, open_window, pretend_speller, how):
    pretend_speller("echo Connecting >&2; exec sleep 600")
    window = open_window()
    window.form.task.setCurrentText("Check the headset")
    with qtbot.waitSignal(window.launch.said, timeout=PATIENCE):
        press(qtbot, window.start)
    assert window.messages.toPlainText() == "Connecting"
    assert not window.start.isEnabled()
    assert not window.close()
    with qtbot.waitActive(window, timeout=PATIENCE):
        window.activateWindow()
    with qtbot.waitSignal(window.launch.ended, timeout=PATIENCE):
        if how == "button":
            press(qtbot, window.stop)
        else:
            qtbot.keyClick(window, Qt.Key.Key_Escape)
    assert window.outcome.heading.text() == "Stopped"
    assert window.close()

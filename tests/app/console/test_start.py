"""The real start window under Xvfb."""

import json
import sys
import uuid

import pytest
import typer
from PyQt6.QtCore import Qt
from PyQt6.QtGui import QDesktopServices
from PyQt6.QtWidgets import QFileDialog
from serial.tools.list_ports_common import ListPortInfo

from ssvep_speller.acquisition.sources.finding import serial_ports
from ssvep_speller.app.cli import build_app
from ssvep_speller.app.console.choice import TASKS, StartChoice, headsets, remember
from ssvep_speller.app.console.start import StartWindow
from ssvep_speller.core.lsl import pylsl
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
        protocol="--my study.yaml",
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
    assert values.get("file") == ("--my study.yaml" if task == "run" else None)
    assert bool(values.get("check_contact")) == (task not in ("demo", "monitor"))


def test_spelling_gets_the_keyboard_with_the_alarm_unless_another_is_named(tmp_path):
    def layouts(**fields):
        return [word for word in StartChoice(participant="ann", **fields).arguments() if word.startswith("--layout")]

    (tmp_path / "own.yaml").write_text("layout: grid5x8")
    assert layouts() == layouts(config="beginner") == ["--layout=bedside"]
    assert (layouts(layout="qwerty"), layouts(config=str(tmp_path / "own.yaml"))) == (["--layout=qwerty"], [])


def test_each_person_has_their_own_form_which_is_removed_with_them(open_window):
    library = Library()
    for name, headset, layout in (("ann", "Muse, dry electrodes", "qwerty"), ("bo", "Unicorn", "everyday")):
        remember(library, StartChoice(participant=name, headset=headset, layout=layout, config=f"{name}.yaml"))
    form = open_window().form

    def filled_for(name):
        form.participant.setEditText(name)
        return form.choice().headset, form.choice().layout, form.choice().config

    assert filled_for("new")[1:] == ("", "")
    assert filled_for("ann") == ("Muse, dry electrodes", "qwerty", "ann.yaml")
    assert filled_for("bo") == ("Unicorn", "everyday", "bo.yaml")
    library.remove_participant("ann")
    assert filled_for("ann") == ("Unicorn", "", "")
    filled_for("bo")
    form.config.setEditText("cy.yaml")
    assert filled_for("cy") == ("Unicorn", "", "cy.yaml")


def test_a_stream_a_dongle_and_a_file_can_be_chosen(qtbot, open_window, monkeypatch):
    name, form = f"amp & {uuid.uuid4().hex}", open_window().form
    outlet = pylsl().StreamOutlet(pylsl().StreamInfo(name, "Data", 4, 250, "float32", name))
    with qtbot.waitSignal(form.finder.found, timeout=PATIENCE):
        press(qtbot, form.look_again)
    del outlet
    form.headset.setCurrentText("Unicorn")
    form.found.activated.emit(form.found.findText(name, Qt.MatchFlag.MatchContains))
    assert (form.choice().headset, form.choice().source) == ("Any LSL stream", f"lsl:{name}")
    ports = [ListPortInfo(device, skip_link_detection=True) for device in ("COM1", "COM7")]
    ports[1].vid, ports[1].pid = 0x0403, 0x6015
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: ports)
    form.finder.found.emit(serial_ports())
    form.headset.setCurrentText("OpenBCI Cyton")
    assert form.choice().source == "brainflow:cyton?serial_port=COM7"
    form.source.setText("brainflow:cyton?serial_port=COM7&channels=O1,O2")
    form.found.activated.emit(form.found.findText("COM1", Qt.MatchFlag.MatchContains))
    assert form.choice().source == "brainflow:cyton?channels=O1,O2&serial_port=COM1"
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: ("keys.yaml", ""))
    press(qtbot, form.browse[form.keyboard])
    assert form.choice().layout == "keys.yaml"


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

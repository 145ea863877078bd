"""Who may name the send program, and Esc after one that takes the focus."""

import json
import subprocess
import sys

import pytest

from harness.processes import SMALL, changes, recorded, result_of, started, wait_until
from ssvep_speller.app.live.setup.validation import validate_run
from ssvep_speller.config.layout_file import load_layout
from ssvep_speller.config.protocol import Protocol
from ssvep_speller.config.settings import Settings
from ssvep_speller.core.errors import InputError
from ssvep_speller.core.events import Cue
from ssvep_speller.library.folder import Library
from ssvep_speller.stimulus.virtual_display import virtual_display

TAKES_THE_FOCUS = """
import pathlib, sys, time, pyglet
window = pyglet.window.Window(50, 50)
window.activate()
window.dispatch_events()
pathlib.Path(sys.argv[1]).write_text(sys.stdin.read())
time.sleep(100)
"""


def validated(protocol, **own):
    settings = protocol.base_settings().changed({"headset.source": "simulated", **own})
    return validate_run(protocol, settings, Library(), (), False)


@pytest.mark.parametrize("in_step", [False, True])
@pytest.mark.parametrize(
    "settings",
    [
        {"spelling.send_program": "other"},
        {"spelling": {"send_program": ["other"]}},
        {"preset": "quick", "spelling.send_program": ["other"]},
        {"spelling.send_simulated": "yes"},
        {"spelling.alert_program": "other"},
        {"spelling.alert_simulated": "yes"},
    ],
)
def test_a_protocol_cannot_name_the_program(settings, in_step):
    step, top = ({"settings": settings}, {}) if in_step else ({}, settings)
    with pytest.raises(InputError, match=r"a protocol may not set spelling\.(send|alert)_"):
        validated(
            Protocol(settings=top, steps=[{"task": "spell", **step}]), spelling={"send_program": [sys.executable]}
        )


@pytest.mark.parametrize("setting", ["send_program", "alert_program"])
def test_neither_can_its_own_preset_nor_a_layout_nor_a_session(tmp_path, setting):
    (tmp_path / "other.yaml").write_text("spelling: {send_program: [other]}\nrows: [[A, send]]")
    with pytest.raises(InputError, match="not one of the presets"):
        Protocol(settings={"preset": str(tmp_path / "other.yaml")}, steps=[{"task": "spell"}]).base_settings()
    with pytest.raises(InputError, match="'spelling' is unknown"):
        load_layout(str(tmp_path / "other.yaml"))
    path = Library().create("spell", Settings(participant="anna"), load_layout("everyday")).folder / "session.json"
    stored = json.loads(path.read_text(encoding="utf-8"))
    stored["settings"]["spelling"][setting] = ["other"]
    path.write_text(json.dumps(stored))
    assert getattr(Library().sessions()[0].settings.spelling, setting) == ()


@pytest.mark.parametrize("setting", ["send_program", "alert_program"])
def test_a_program_that_is_not_there_is_refused_before_the_run(setting):
    with pytest.raises(InputError, match=r"'python send\.py' is no program"):
        validated(Protocol(steps=[{"task": "spell"}]), spelling={setting: "python send.py"})


@pytest.mark.live
def test_esc_works_although_the_program_took_the_focus_and_hangs(tmp_path):
    def xdotool(*words):
        return subprocess.run(["xdotool", *words], check=True, timeout=20, capture_output=True).stdout

    # The simulated participant takes the key for one that types its label.
    (tmp_path / "keys.yaml").write_text(
        "rows: [[A, B], [send, backspace]]\njfpm: {first_frequency: 12, frequency_step: 1}"
    )
    got = tmp_path / "got"
    program = json.dumps([sys.executable, "-c", TAKES_THE_FOCUS, str(got)])
    options = changes(spelling_send_program=program, spelling_send_simulated=True, simulation_response=8)
    command = ["spell", "--source", "simulated", "--layout", tmp_path / "keys.yaml", "--intend", "Asend", *SMALL]
    with virtual_display(480, 270), started(*command, "--no-language-model", *options, "--json") as process:
        wait_until(lambda: Library().sessions() and Library().sessions()[0].info.refresh_rate)
        wait_until(lambda: xdotool("mousemove", "100", "100", "key", "Return") or recorded(Cue))
        wait_until(lambda: got.exists() and got.read_text())
        wait_until(lambda: xdotool("key", "Escape") or process.poll() is not None, seconds=25)
        assert result_of(process)["typed"] == got.read_text() == "A"

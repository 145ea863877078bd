"""A lab's own words, and texts that cannot be drawn."""

import json
import re

import pytest

from harness.virtual_run import VirtualRun
from ssvep_speller.app.live.messages import Command, Fault
from ssvep_speller.app.live.setup.validation import validate_run
from ssvep_speller.config.key_commands import COMMANDS, CONFIRM, RESUME, SPACE
from ssvep_speller.config.protocol import Protocol, load_protocol
from ssvep_speller.config.settings import Settings
from ssvep_speller.config.wording import english, load_wording
from ssvep_speller.core.errors import InputError
from ssvep_speller.library.folder import Library

UNDRAWABLE = "\U0010fffd"


@pytest.fixture
def written(tmp_path):
    def written(text, name="words.yaml"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return str(tmp_path / name)

    return written


def test_no_english_is_left_when_every_entry_is_replaced(written):
    file = written(json.dumps(dict.fromkeys(english().entries, "Ж") | {"rest_next": "Ж {block}"}, ensure_ascii=False))
    steps = [{"task": "calibration"}, {"task": "copy", "text": "1", "blocks": 2}, {"task": "spell", "seconds": 9}]
    changes = {"display.wording": file, "decoding.method": "fbcca", "decoding.window": 1, "calibration.targets": 2}
    run = VirtualRun(steps, changes | {"timing.rest": 1, "spelling.pause_after": 1, "simulation.sampling_rate": 125})
    upsets = {10: Command("pause"), 20: Command("start"), 30: Fault("no_eeg", "It is gone."), 40: Fault("no_eeg", None)}
    shown, frames = set(), 0
    while frame := run.step():
        frames += 1
        run.inbox.extend([upsets[frames]] if frames in upsets else [])
        shown |= {
            frame.scene.prompt,
            frame.scene.status,
            *(vars(frame.scene.notice).values() if frame.scene.notice else ()),
        }
    run.finish()
    wording = load_wording(file)
    shown |= {
        say(label) for label in (*COMMANDS, SPACE, RESUME, CONFIRM, "? ") for say in (wording.caption, wording.spoken)
    }
    assert "Ж\nЖ Ж" in shown
    assert not re.findall("[A-Za-z]+", " ".join(shown))


def test_a_partial_file_falls_back_to_english_and_values_stay_text(written):
    wording = load_wording(written("rest_next: 'Weiter: {block}'\nphrases: [Ja, Nein]"))
    assert wording.text("rest_next", block="{0} {block}") == "Weiter: {0} {block}"
    assert (wording.text("phrases"), wording.text("rest_title")) == ("Ja\nNein", "Rest")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("warnng: x", "Did you mean 'warning'"),
        ("warning:", "warning is empty"),
        ("waiting: {reason}", "Put it in quotes"),
        ("rest_next: 'Dann {blok}'", r"Use only \{block\}"),
        ("- a list", "name: value"),
    ],
)
def test_a_bad_file_is_refused(written, text, message):
    with pytest.raises(InputError, match=message):
        load_wording(written(text))


@pytest.mark.parametrize("settings", ["{display: {wording: words.yaml}}", "{display.wording: words.yaml}"])
def test_a_protocol_finds_its_wording_beside_it(written, settings):
    written("rest_title: Pause")
    protocol = load_protocol(written(f"settings: {settings}\nsteps: [{{task: rest}}]", "study.yaml"))
    assert load_wording(Settings().changed(protocol.settings).display.wording).text("rest_title") == "Pause"


@pytest.mark.parametrize(
    ("setting", "text", "where"),
    [
        ("display.wording", "warning: {}", "display.wording: warning"),
        ("layout", "rows: [[A, B]]\nsecond_page: [[C, {}]]", "A key of the words layout"),
    ],
)
def test_text_that_no_font_has_is_refused(written, setting, text, where):
    settings = Settings().changed({"headset.source": "simulated", setting: written(text.format(UNDRAWABLE))})
    with pytest.raises(InputError, match=rf"{where} has the character U\+10FFFD"):
        validate_run(Protocol(steps=[{"task": "spell"}]), settings, Library(), (), False)


def test_a_phrase_that_no_font_has_is_refused(written, monkeypatch):
    monkeypatch.setattr("ssvep_speller.stimulus.text.fonts._system_fonts", list)
    settings = Settings().changed({"headset.source": "simulated", "spelling.phrases": written("\N{CUNEIFORM SIGN A}")})
    with pytest.raises(InputError, match=r"A phrase has the character U\+12000 CUNEIFORM SIGN A"):
        validate_run(Protocol(steps=[{"task": "spell"}]), settings, Library(), (), False)


def test_a_dry_run_refuses_it_too(written, speller):
    file = written(f"steps: [{{task: rest, text: {UNDRAWABLE}}}]")
    assert "The text of step 1" in speller("run", file, "--dry-run", "--source", "simulated", status=2).stderr


def test_a_protocol_finds_its_phrases_beside_it(written):
    phrases = written("Water, please.", "phrases.txt")
    protocol = load_protocol(written("settings: {spelling.phrases: phrases.txt}\nsteps: [{task: spell}]", "study.yaml"))
    assert Settings().changed(protocol.settings).spelling.phrases == str(phrases)

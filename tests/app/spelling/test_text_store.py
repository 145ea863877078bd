import sys
import time

import pytest

from ssvep_speller.app.live.setup.validation import validate_run
from ssvep_speller.app.spelling import text_store
from ssvep_speller.app.spelling.composer import KeyEffects
from ssvep_speller.app.spelling.phrases import load_phrases
from ssvep_speller.app.spelling.text_store import TextStore
from ssvep_speller.calibration.plan import make_plan
from ssvep_speller.config.layout_file import load_layout
from ssvep_speller.config.protocol import Protocol
from ssvep_speller.config.settings import Settings
from ssvep_speller.config.wording import english
from ssvep_speller.core.errors import InputError
from ssvep_speller.core.events import TrialRecord
from ssvep_speller.decoding.interface import Decision
from ssvep_speller.library.folder import Library
from ssvep_speller.library.words import forget_words, read_words

linux_programs = pytest.mark.skipif(sys.platform != "linux", reason="stands in for Linux programs")


class Run:
    """A text store and its composer, used as the session uses them."""

    def __init__(self, folder, layout="everyday", **spelling):
        self.said, layout = [], load_layout(layout)
        settings = Settings().changed({"spelling": {"language_model": False} | spelling})
        self.store = TextStore(layout, english(), folder, self.said.append, may_send=True)
        self.composer = self.store.composer(make_plan(Protocol(steps=[{"task": "spell"}]), settings, layout)[0])
        self.trial = 0

    def press(self, *keys):
        for key in keys:
            self.trial += 1
            effects = self.composer.apply(self.trial, Decision(self.composer.labels.index(key), 0.99, 0.5), 1.0)
            facts = {"key": key, "typed": self.composer.text, "undoes": effects.undoes}
            self.store.recorded(TrialRecord.model_construct(trial=self.trial, task="spell", **facts))
            self.store.selected(key, self.composer.text, effects)
            self.store.update()
        return self

    def close(self, finished=True):
        self.store.close(finished)
        return self


@pytest.fixture(autouse=True)
def _patient(monkeypatch):
    monkeypatch.setattr(text_store, "_CLOSING_SECONDS", 60.0)


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_text_is_on_disk_without_closing_and_comes_back_until_it_is_cleared(tmp_path):
    crashed = Run(tmp_path / "anna").press(*"HIX", "backspace", "!")
    draft = tmp_path / "anna" / "draft.txt"
    wait_until(lambda: draft.exists() and draft.read_text() == "HI!")
    crashed.store._draft.release()  # As the system does when a process dies.
    restored = Run(tmp_path / "anna").close()
    assert restored.composer.text == "HI!"
    assert "Restored" in restored.said[0]
    Run(tmp_path / "anna").press("page", "clear").close()
    assert not draft.exists()
    crashed.close()


def test_two_spellers_for_one_person_keep_both_texts(tmp_path):
    first = Run(tmp_path).press(*"HI")
    second = Run(tmp_path).press(*"YO")
    assert "Another speller" in second.said[0]
    first.press("!").close()
    second.close()
    assert Run(tmp_path).close().composer.text == Run(tmp_path).close().composer.text == "HI! YO"
    assert [path.name for path in tmp_path.glob("draft*")] == ["draft.txt"]


def test_a_damaged_draft_does_not_stop_the_run(tmp_path):
    (tmp_path / "draft.txt").write_bytes(b"HI \xe9\xe9")
    run = Run(tmp_path, "grid5x8").close()
    assert run.composer.text == ""
    assert "not restored" in run.said[0]
    assert [path.read_bytes() for path in tmp_path.glob("draft-unread-*.txt")] == [b"HI \xe9\xe9"]


def test_a_draft_that_another_program_holds_is_left_alone(tmp_path, monkeypatch):
    def held(*_):
        raise PermissionError(13, "in use")

    (tmp_path / "draft.txt").write_bytes(b"HI \xe9\xe9")
    monkeypatch.setattr("pathlib.Path.rename", held)
    assert "kept as draft.txt" in Run(tmp_path).press("A").close().said[0]
    assert (tmp_path / "draft.txt").read_bytes() == b"HI \xe9\xe9"


def test_a_folder_that_cannot_be_written_is_reported_once(tmp_path):
    (tmp_path / "file").touch()
    run = Run(tmp_path / "file" / "anna", "grid5x8").press(*"ABC").close(finished=False)
    assert [message.split(" in ")[0] for message in run.said] == ["Cannot save the text"]


def test_words_are_learned_once_even_if_cleared_and_then_suggested(tmp_path):
    run = Run(tmp_path, language_model=True)
    run.press(*"ZUZKA", "page", "clear", "backspace", "page", "clear", *"OXQ", "backspace").close()
    assert read_words(tmp_path) == {"zuzka": 1, "ox": 1}
    (tmp_path / "draft.txt").unlink()
    later = Run(tmp_path, language_model=True, learn_words=False).press("Z").close()
    assert "ZUZKA " in later.composer.labels
    assert read_words(tmp_path) == {"zuzka": 1, "ox": 1}


@linux_programs
def test_typing_goes_on_while_the_voice_speaks(tmp_path, install):
    gate = tmp_path / "gate"
    spoken = install("espeak-ng", f"import os, time\nwhile not os.path.exists({str(gate)!r}): time.sleep(0.01)")
    copied = install("xclip")
    run = Run(tmp_path).press(*"NO", "speak", "W", "page", "copy")
    wait_until(lambda: spoken() and copied() and (tmp_path / "draft.txt").exists())
    gate.touch()
    assert (run.close().said, spoken()[0]["text"], copied()[0]["text"]) == ([], "no", "NOW")


@linux_programs
def test_audio_feedback_names_the_key(tmp_path, install):
    spoken = install("espeak-ng")
    run = Run(tmp_path, audio_feedback=True).press("?")
    wait_until(spoken)
    run.close()
    assert spoken()[0]["text"] == "question mark"


def test_a_missing_voice_is_reported_at_the_start_and_only_where_it_matters(tmp_path, install):
    run = Run(tmp_path)
    wait_until(lambda: run.said)
    run.store.selected("speak", "", KeyEffects(speak="HI"))
    assert len(run.close().said) == 1
    assert "no voice" in run.said[0]
    assert Run(tmp_path, "grid5x8").close().said == []


def test_phrases_are_read_as_people_save_them(tmp_path):
    path = tmp_path / "phrases.txt"
    path.write_bytes("Grüß dich\r\n\r\n  Bis\tspäter \r\n".encode("utf-16"))
    run = Run(tmp_path, phrases=str(path)).press("page").close()
    assert run.composer.labels[8:11] == ("GRÜẞ DICH ", "BIS SPÄTER ", "blank")
    assert "keys for 0 of the 2" in Run(tmp_path, "grid5x8", phrases=str(path)).close().said[0]


@pytest.mark.parametrize(("text", "message"), [("\n \n", "no phrases"), ("a\n" + "b" * 201, "line 2")])
def test_bad_phrase_files_are_refused(tmp_path, text, message):
    (tmp_path / "phrases.txt").write_text(text)
    with pytest.raises(InputError, match=message):
        load_phrases(str(tmp_path / "phrases.txt"), english())


def test_messages_and_lines_come_back_on_a_later_day_until_the_words_are_removed(tmp_path):
    options = {"layout": "bedside", "language_model": True, "neural_model": ""}
    Run(tmp_path, **options).press(*"HI", "page", "clear", "A", "page", "new_line", "B").close()
    later = Run(tmp_path, **options).press("page", "more").close()
    assert (later.composer.text, later.composer.labels[16:18]) == ("A\nB", ("Hi ", "blank"))
    assert Run(tmp_path).close().composer.text == "A B"
    forget_words(tmp_path)
    assert [path.name for path in tmp_path.glob("*.txt")] == ["draft.txt"]


@pytest.mark.parametrize("name", ["words.txt", "history.txt"])
def test_a_file_in_a_code_page_is_refused_before_the_run_and_ends_none(name):
    folder = Library().participant_folder("anna")
    (folder / name).write_bytes(content := "Jürgen\n".encode("cp1252"))
    settings = Settings().changed({"participant": "anna", "headset.source": "lsl"})
    with pytest.raises(InputError, match=f"{name}, line 1: .* Save the file as UTF-8"):
        validate_run(Protocol(steps=[{"task": "spell"}]), settings, Library(), (), False)
    run = Run(folder, "grid5x8", language_model=True, neural_model="").press(*"HI").close()
    assert "goes on without" in run.said[0]
    assert (folder / name).read_bytes() == content


@pytest.mark.parametrize(
    "text", [b"Yes.\nNo\0", b"Ye\0s.\nNo.\n", b"Yes.\nNo.\n\0\0\0", "Да.\nЖди.\0\n".encode("cp1251")]
)
def test_a_stray_nul_is_refused_and_not_read_as_chinese(tmp_path, text):
    (tmp_path / "phrases.txt").write_bytes(text)
    with pytest.raises(InputError, match="NUL byte"):
        load_phrases(str(tmp_path / "phrases.txt"), english())


@linux_programs
def test_an_urgent_phrase_cuts_other_speech_short(install):
    spoken = install("espeak-ng", "import time; time.sleep(600)")
    run = Run(None, "bedside").press("H", "speak")
    wait_until(spoken)
    run.press(run.composer.labels[run.composer.urgent[0]])
    wait_until(lambda: len(spoken()) == 2)
    assert spoken()[1]["text"] == "i cannot breathe."
    run.store._voice.stop()
    run.close()


def test_nothing_that_is_written_in_a_condition_is_kept_for_the_next(tmp_path):
    layout, settings = load_layout("bedside"), Settings().changed({"spelling.neural_model": ""})
    protocol = Protocol(
        steps=[{"task": "conditions", "conditions": {name: [{"task": "spell", "seconds": 9}] for name in "ab"}}]
    )
    run = Run(None)
    run.store = TextStore(layout, english(), tmp_path, print, may_send=False)
    run.composer = run.store.composer(make_plan(protocol, settings, layout)[0])
    run.press(*"ZUQ", "space", "page", "clear", "Z").close()
    assert list(tmp_path.glob("*.txt")) == []

"""Free spelling on the virtual clock: what becomes of the text, the draft, the words and the figures."""

import sys
import time
from dataclasses import replace

import pytest

from harness.virtual_run import VirtualRun
from ssvep_speller.app.live.messages import Command, TrialOutcome
from ssvep_speller.app.spelling import sender
from ssvep_speller.core.events import STORED_CHARACTERS, Cue, TrialRecord
from ssvep_speller.decoding.interface import Decision
from ssvep_speller.library.folder import Library
from ssvep_speller.library.words import read_words

SPELL = {"task": "spell"}
BRIEF = {"decoding.method": "fbcca", "decoding.window": 1, "simulation.sampling_rate": 125, "spelling.neural_model": ""}


class ScriptedRun(VirtualRun):
    """Selects `keys` in turn whatever the EEG says, and then nothing. `cue` is the latest."""

    keys, cue, prompts = (), None, frozenset()

    def step(self):
        for place, message in enumerate(list(self.inbox)):
            if isinstance(message, TrialOutcome) and message.decision:
                key = self.keys[message.trial] if message.trial < len(self.keys) else None
                self.inbox[place] = replace(message, decision=Decision(key and self.cue.labels.index(key), 0.99, 1.0))
        frame = super().step()
        if frame and isinstance(frame.marker, Cue):
            self.cue, self.prompts = frame.marker, self.prompts | {frame.scene.prompt}
        # The send program runs in real time, in which the virtual clock would race ahead.
        if frame and not frame.scene.active and not frame.scene.notice:
            time.sleep(0.01)
        return frame


@pytest.fixture
def anna():
    return Library().participant_folder("anna")


@pytest.fixture
def spell(tmp_path):
    """Starts a run, and selects the given keys. None looks away."""

    def spell(keys, step=SPELL, changes=(), row="clear, pause", as_person=True):
        (tmp_path / "keys.yaml").write_text(
            f"rows: [[A, B, space], [{row}, backspace]]\njfpm: {{first_frequency: 11, frequency_step: 0.9}}"
        )
        changes = BRIEF | {"layout": str(tmp_path / "keys.yaml"), "participant": "anna"} | dict(changes)
        run = ScriptedRun([step], changes, as_person=as_person)
        run.keys = keys
        while run.step() and not (run.cue and run.cue.trial == len(keys)):
            pass
        return run

    return spell


def stopped(run):
    run.stop()
    return run.finish().results()


def test_repeat_block_leaves_the_text_and_the_draft(anna, spell):
    run = spell("AB")
    run.inbox.append(Command("repeat_block"))
    assert {run.step().scene.typed for _ in range(200)} == {"AB"}
    assert stopped(run).typed == (anna / "draft.txt").read_text() == "AB"


def test_the_next_run_goes_on_with_the_text_and_counts_only_its_own(anna, spell):
    (anna / "draft.txt").write_text("BABA " * 20 + "B")
    results = stopped(spell("AB"))
    assert results.typed == (anna / "draft.txt").read_text() == "BABA " * 20 + "BAB"
    assert results.characters_per_minute == pytest.approx(2 * 60 / results.seconds("spell"))
    assert read_words(anna) == {"bab": 1}


def test_without_a_clear_key_esc_ends_the_text_but_a_failure_does_not(anna, spell):
    run = spell("AB", row="blank, pause")
    run.logic.advance = lambda: 1 / 0
    with pytest.raises(ZeroDivisionError):
        run.finish()
    assert stopped(spell("A", row="blank, pause")).typed == "ABA"
    assert not (anna / "draft.txt").exists()


@pytest.mark.parametrize(
    ("who", "step", "as_person", "learned"),
    [
        ("anna", SPELL, False, {}),
        ("anna", SPELL | {"intend": "AB"}, False, {}),
        ("guest", SPELL, True, {}),
        ("anna", SPELL | {"seconds": 60}, True, {"ab": 1}),
    ],
)
def test_only_a_named_persons_open_ended_spelling_has_a_draft(spell, who, step, as_person, learned):
    folder = Library().participant_folder(who)
    (folder / "draft.txt").write_text("BABA")
    assert stopped(spell("AB", step, {"participant": who}, as_person=as_person)).typed == "AB"
    assert ((folder / "draft.txt").read_text(), read_words(folder)) == ("BABA", learned)


def test_cleared_text_counts_and_pauses_do_not(spell):
    keys = ["A", "B", "clear", None, None, "resume", "confirm", "B"]
    results = stopped(spell(keys, changes={"spelling.pause_after": 3}))
    assert (results.typed, results.on_screen) == ("AB\nB", "B")
    typing = sum(record.ended - record.started for record in results.records if record.trial not in (3, 4, 5, 6))
    assert results.characters_per_minute == pytest.approx(3 * 60 / typing)


def test_a_long_text_is_stored_once_and_shown_whole(anna, spell):
    long = "".join(f"{number} " for number in range(3000))
    (anna / "draft.txt").write_text(long)
    run = spell(["A", "clear", "B", "backspace", "backspace", "backspace", "backspace", "B"])
    assert stopped(run).typed == run.cue.typed == long[:-1] + "B"
    events = [event for event in run.session.events() if isinstance(event, Cue | TrialRecord)]
    assert max(len(event.typed) for event in events) == STORED_CHARACTERS
    assert run.session.recording_path.read_bytes().count(b" 1000 ") == 1


@pytest.fixture
def messenger(tmp_path):
    """Settings for a send program that notes its input and arguments in `got`, and then runs some more code."""

    def messenger(then=""):
        code = f"import sys; open(sys.argv[1], 'ab').write(sys.stdin.buffer.read() + sys.argv[2].encode()); {then}"
        return {"spelling.send_program": [sys.executable, "-c", code, str(tmp_path / "got"), "|$(x) %y%;"]}

    return messenger


def test_sent_text_leaves_the_line_and_the_draft_but_not_the_results(anna, spell, messenger, tmp_path):
    (anna / "draft.txt").write_text("Ж中; ", encoding="utf-8")
    run = spell(["A", "send", "backspace", "B", "send", "send", "A"], changes=messenger(), row="clear, blank")
    assert "Your text was sent." in run.prompts
    assert stopped(run).typed == "Ж中; AB\nA"
    assert (tmp_path / "got").read_text("utf-8") == "Ж中; A|$(x) %y%;Ж中; AB|$(x) %y%;"
    assert ((anna / "draft.txt").read_text(), run.said[1:]) == ("A", [])
    assert "%y%" not in (run.session.folder / "session.json").read_text()


@pytest.mark.parametrize(
    ("then", "as_person", "told"),
    [
        ("sys.exit('no network')", True, "says 'no network'"),
        ("import time; time.sleep(60)", True, "did not finish"),
        ("", False, "simulated or replayed"),
    ],
)
def test_a_failure_to_send_is_told_to_both_and_keeps_the_text(spell, messenger, monkeypatch, then, as_person, told):
    monkeypatch.setattr(sender, "PROGRAM_SECONDS", 0.3 if "sleep" in then else 60)
    run = spell(["A", "send", "B"], changes=messenger(then), row="SEND, pause", as_person=as_person)
    assert "Your text could not be sent. It is still here." in run.prompts
    assert stopped(run).typed == "AB"
    assert told in run.said[0]


def test_without_a_program_a_key_labelled_send_types_its_label(spell):
    assert stopped(spell(["A", "Send"], row="Send, pause")).typed == "ASend"

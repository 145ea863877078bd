"""A participant alone with the session logic: no fault may strand them."""

import random

import pytest

from ssvep_speller.app.live.messages import BlockBegins, Command, Fault, PossibleActions
from ssvep_speller.core.events import Flicker, KeyboardState
from tests.app.live.logic.test_machine import CALIBRATE, SEIZURE_WARNING, Driver

FAULTS = ("no_eeg", "no_disk", "no_signal", "no_focus")
RATE = 10


class Person(Driver):
    """Selects the labels in `wants` as each is lit, provided that their response `gets_through`."""

    def __init__(self, steps=({"task": "spell"},), draft="", **changes):
        changes = {"layout": "bedside", "decoding.window": 1.0} | {
            k.replace("_", ".", 1): v for k, v in changes.items()
        }
        super().__init__(steps, changes, RATE, choose=self._look, draft=draft)
        self.wants, self.gets_through = [], True

    def _look(self, request):
        if self.gets_through and self.wants and self.wants[0] in request.labels:
            return request.labels.index(self.wants.pop(0))
        return None

    def wait(self, seconds, *messages):
        """The last scene."""
        scenes = [self.step(*messages).scene, *(self.step().scene for _ in range(round(seconds * RATE)))]
        return scenes[-1]

    def select(self, *labels):
        self.wants, began = list(labels), self.time
        while self.wants:
            assert self.time < began + 60
            self.step()
        return self.wait(2)

    @property
    def state(self):
        return self.machine.state.cause, self.machine.state.call

    def last(self, kind):
        return next(message for message in reversed(self.said) if isinstance(message, kind))


@pytest.mark.parametrize("seed", range(40))
def test_after_any_faults_there_is_a_way_on_by_gaze_or_someone_has_been_called(seed):
    rng = random.Random(seed)
    before = rng.choice([[], [], [{"task": "copy", "text": "BC"}], [{"task": "rest"}]])
    layout = rng.choice(["bedside", "bedside", "grid5x8"])
    person = Person([*before, {"task": "spell"}], layout=layout, spelling_longest_rest=300)
    stopping = set()

    def run(seconds, *messages):
        for _ in range(round(seconds * RATE) + 1):
            assert not (person.step(*messages).scene.flicker and stopping)
            messages = ()

    def fault(cause, holds, seconds):
        (stopping.add if holds else stopping.discard)(cause)
        run(seconds, Fault(cause, "broken" if holds else None))

    for _ in range(rng.randint(1, 12)):
        seconds, kind = rng.choice([0, 0.3, 2, 15, 40]), rng.random()
        if kind < 0.45:
            cause = rng.choice([*FAULTS, *sorted(stopping) * 4])
            fault(cause, cause not in stopping, seconds)
        elif kind < 0.6:
            run(seconds, Command(rng.choice(["pause", "start", "start", "skip_rest", "repeat_block"])))
        elif kind < 0.75:
            person.gets_through, person.problem = rng.choice([(True, None), (False, None), (False, "spoiled")])
            run(seconds)
        else:
            person.wants = rng.choice([["pause"], ["page"], ["alarm"], ["alarm", "call"], ["cancel", "silence"], ["A"]])
            run(seconds)
    # From here on nobody comes. A fault may keep coming back too soon for any trial to end.
    flapping, began, typed = rng.random() < 0.2 and rng.choice(FAULTS), person.time, len(person.selections)
    while not (person.machine.state.call or any(s.key in ("A", "1") for s in person.selections[typed:])):
        assert person.time < began + 700, person.machine.state
        lit = person.frames[-1].scene.labels
        person.wants = [label for label in ("resume", "confirm", "A", "1") if label in lit]
        if flapping:
            fault(flapping, True, 0.5)
            fault(flapping, False, 0.2)
        else:
            run(0)


@pytest.mark.parametrize("before", [[], ["page"], ["pause"], ["pause", "resume"]])
def test_the_alarm_is_two_selections_away_and_sounds_until_it_is_answered(before):
    person = Person()
    scene = person.select(*before, "alarm", "call")
    assert (len(person.selections), scene.call) == (len(before) + 2, "alarm")
    person.wait(100, Fault("no_eeg", "gone"))
    person.wait(1, Command("pause"), Command("resume"), Command("pause"))
    assert person.state == ("paused", "alarm")
    person.wait(3, Fault("no_eeg", None), Command("start"))
    assert person.state == (None, None)
    assert person.select("page", "alarm", "call").call == "alarm"


def test_the_person_can_cancel_it_but_not_by_staring_or_by_calling_again():
    person = Person()
    person.select("alarm", "call", "cancel")
    call, silence = (
        next(f.scene.active for f in person.frames if label in f.scene.labels) for label in ("call", "silence")
    )
    assert len({call, silence, (39,)}) == 3
    assert person.wait(5).call == "alarm"
    assert person.select("A", "cancel", "silence").typed == "A"
    assert person.state == (None, None)


def test_an_alarm_outlasts_the_end_of_the_run():
    person = Driver([{"task": "spell", "seconds": 3}], {"layout": "bedside"}, RATE, warn=True)
    person.choose = lambda r: next((r.labels.index(k) for k in ("alarm", "call") if k in r.labels), None)
    person.step()
    person.step(Command("start"))
    assert [person.step() for _ in range(300)][-1].scene.notice.title == "Calling for help"
    assert person.step(Command("start")) is None


def test_it_also_outlasts_a_step_that_gives_up_on_the_electrodes():
    person = Driver([{"task": "spell", "seconds": 600}], {"layout": "bedside"}, RATE, warn=True)
    person.choose = lambda r: next((r.labels.index(k) for k in ("alarm", "call") if k in r.labels), None)
    person.step()
    for message in [Command("start"), *[Fault("no_disk", None)] * 5 * RATE, Fault("no_signal", "flat")]:
        person.step(message)
    assert [person.step() for _ in range(130 * RATE)][-1].scene.notice.title == "Calling for help"
    assert (person.step(Command("start")), person.machine.finished) == (None, False)


@pytest.mark.parametrize(
    ("first", "messages", "seconds", "cause"),
    [
        ({"task": "copy", "text": "BC"}, [Fault("no_signal", "flat")], 200, "no_signal"),
        (CALIBRATE, [Command("pause")], 610, "paused"),
        ({"task": "rest"}, [], 125, "no_operator"),
    ],
)
def test_steps_before_free_spelling_call_too(first, messages, seconds, cause):
    person = Person([first, {"task": "spell"}])
    person.wait(seconds, *messages)
    assert person.state == (cause, "alert")


@pytest.mark.parametrize(("keys", "patience"), [([], 20 + 60), (["pause"], 200)])
def test_a_pause_that_nobody_ends_says_so_and_calls_and_enter_resumes(keys, patience):
    person = Person(draft="HI", spelling_longest_rest=200)
    person.select(*keys)
    person.wait(patience - 10)
    assert person.state == ("resting", None)
    assert "start" in person.last(PossibleActions).actions
    scene = person.wait(20)
    assert (scene.notice.title, scene.typed, len(scene.active)) == ("No key is being recognised", "HI", 2)
    assert person.last(KeyboardState).call == "alert"
    assert len(person.wait(0.5, Command("start")).active) > 30
    assert (person.state, person.last(PossibleActions).actions) == ((None, None), {"pause", "stop"})


def test_a_fault_keeps_the_text_in_view_and_calls_again_if_it_is_left_as_it_is():
    person = Person(draft="HI")
    person.wait(2)
    assert (person.wait(5, Fault("no_eeg", "Flat battery.")).typed, person.state) == ("HI", ("no_eeg", None))
    assert person.wait(10).notice.title == "The amplifier sends nothing"
    assert [person.wait(290, Command("start")).call, person.wait(20).call] == [None, "alert"]
    person.wait(3, Fault("no_eeg", None))
    assert person.state == (None, None)
    assert person.wait(1, Command("pause")).typed == "HI"


@pytest.mark.parametrize(
    ("step", "changes", "seconds"),
    [({}, {}, float("inf")), ({}, {"headset_reconnect_timeout": 120}, 120), ({"seconds": 60}, {}, 120)],
)
def test_only_free_spelling_without_a_limit_waits_for_ever(step, changes, seconds):
    person = Person([{"task": "spell", **step}], **changes)
    person.step()
    assert person.last(BlockBegins).reconnect_timeout == seconds


def test_answering_an_alert_does_not_pass_for_reading_the_warning():
    driver = Driver([CALIBRATE], warn=True)
    for message in (Fault("no_eeg", "gone"), Command("start"), Fault("no_eeg", None), Fault("no_focus", "elsewhere")):
        driver.step(message)
    assert {driver.step().scene.notice for _ in range(60)} == {SEIZURE_WARNING}
    assert not any(isinstance(frame.marker, Flicker) for frame in driver.frames)


def test_an_urgent_phrase_stands_out_is_spoken_at_once_and_a_selected_key_keeps_its_label():
    person = Person()
    person.select("Ouch ", "page")
    assert person.selections[0].effects.speak == "Ouch"
    first, last = person.frames[5].scene, person.frames[-1].scene
    assert [[scene.labels[target] for target in scene.urgent] for scene in (first, last)] == [["Ouch ", "alarm"]] * 2
    person.select("pause")
    green = [frame.scene for frame in person.frames if frame.scene.selected is not None][-1]
    assert (green.labels[green.selected], green.selected_label) == ("resume", "pause")


@pytest.mark.parametrize(
    ("commands", "program", "typed"), [("", [], "Alarm"), ("commands: [alarm]", [], ""), ("", ["page-me"], "")]
)
def test_a_key_of_ones_own_goes_on_typing_the_word_unless_it_is_made_a_command(tmp_path, commands, program, typed):
    (tmp_path / "own.yaml").write_text(f"rows: [[Alarm, B]]\n{commands}")
    person = Person(layout=str(tmp_path / "own.yaml"), spelling_alert_program=program)
    scene = person.select(*([typed] if typed else ["alarm", "call"]))
    assert (scene.typed, scene.call) == (typed, None if typed else "alarm")

"""The session logic against a scripted worker, so that every order of events can be tried."""

from collections import Counter
from itertools import groupby

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ssvep_speller.app.live.logic.machine import SessionMachine, SessionPlan
from ssvep_speller.app.live.logic.presenter import KeySelected
from ssvep_speller.app.live.logic.wording import notice_of
from ssvep_speller.app.live.messages import (
    Command,
    Fault,
    FitModel,
    ModelReady,
    TrialOutcome,
    TrialRequest,
    TrialSaved,
)
from ssvep_speller.app.live.setup.resume import resume_point
from ssvep_speller.app.spelling.composer import TextComposer
from ssvep_speller.calibration.plan import make_plan
from ssvep_speller.config.layout_file import load_layout
from ssvep_speller.config.protocol import Protocol
from ssvep_speller.config.settings import Settings
from ssvep_speller.config.wording import english
from ssvep_speller.core.errors import SpellerError
from ssvep_speller.core.events import Answer, BlockEnd, Cue, Discard, Flicker, Stop, TrialRecord, trial_records
from ssvep_speller.decoding.interface import Decision, FitReport
from ssvep_speller.library.transcript import Transcript

LAYOUT = load_layout("grid5x8")
SEIZURE_WARNING = notice_of(english(), "warning")
BRIEF = {"calibration": {"targets": 4, "window": 0.3, "shifts": 0}, "decoding.window": 0.3, "timing.rest": 0.5}
CALIBRATE = {"task": "calibration"}


class Driver:
    """`choose(request)` is the selected target; answers come 0.2 s after the planned flicker."""

    def __init__(self, steps, changes=(), rate=60, warn=False, choose=lambda request: request.cue, draft=""):
        settings = Settings().changed(BRIEF).changed(dict(changes))
        layout = load_layout(settings.layout)
        blocks = make_plan(Protocol(steps=steps), settings, layout)
        plan = SessionPlan(
            layout, blocks, lambda _: TextComposer(layout, settings.spelling, None, (), draft, ["Ouch"]), warn=warn
        )
        self.machine = SessionMachine(plan, rate)
        self.rate, self.choose = rate, choose
        self.time, self.frames, self.events = 0.0, [], []
        self.requests, self.due, self.selections, self.said = {}, [], [], []
        self.problem, self.silent, self.saving = None, False, 0.0

    def step(self, *messages, dropped=0):
        ripe = [message for time, message in self.due if time <= self.time and not self.silent]
        self.due = [(time, message) for time, message in self.due if time > self.time]
        frame = self.machine.advance(self.time, dropped, [*ripe, *messages])
        for message in self.machine.take_outbox():
            self.said.append(message)
            if isinstance(message, TrialRequest):
                self.requests[message.trial] = message
            elif isinstance(message, KeySelected):
                self.selections.append(message)
            elif isinstance(message, FitModel):
                self.due.append((self.time, ModelReady(FitReport(0.9, 0.5), True, (), (), (), ())))
            elif isinstance(message, TrialRecord | BlockEnd | Discard):
                self.events.append(message)
            if isinstance(message, TrialRecord):
                self.due.append((self.time + self.saving, TrialSaved(message.trial)))
        self.time += 1 / self.rate
        if frame:
            self.frames.append(frame)
            if isinstance(frame.marker, Flicker):
                request = self.requests[frame.marker.trial]
                decides = request.task != "calibration" and not self.problem
                decision = Decision(self.choose(request), 0.99, request.seconds) if decides else None
                outcome = TrialOutcome(request.trial, 100, "marker", 100, decision, problem=self.problem)
                self.due.append((self.time + request.seconds + 0.2, outcome))
        return frame

    def finish(self, dropped=lambda frame: 0):
        frame = self.step()
        while frame:
            assert self.time < 1000
            frame = self.step(dropped=dropped(frame))
        return self

    def until_flicker(self):
        while not self.step().scene.flicker:
            pass

    @property
    def counted(self):
        return [record for record in trial_records(self.events) if record.excluded is None]


@pytest.mark.parametrize("rate", [60, 120, 144])
def test_durations_are_right_at_any_refresh_rate(rate):
    driver = Driver([CALIBRATE], {"calibration.window": 0.7, "calibration.shifts": 6}, rate).finish()
    assert len(driver.counted) == 4
    for record in driver.counted:
        flicker = 0.7 + 6 / LAYOUT.frequencies[record.cue]
        assert record.frames == round(flicker * rate)
        assert record.ended - record.started == pytest.approx(0.5 + flicker, abs=0.51 / rate)


def test_nothing_flickers_before_the_warning_is_acknowledged():
    driver = Driver([CALIBRATE], warn=True)
    assert {driver.step().scene.notice for _ in range(600)} == {SEIZURE_WARNING}
    driver.step(Command("pause"))
    assert driver.step(Command("start")).scene.notice == SEIZURE_WARNING
    assert driver.step(Command("skip_rest")).scene.notice == SEIZURE_WARNING
    assert driver.step(Command("start")).scene.notice is None
    assert driver.finish().machine.finished


@pytest.mark.parametrize(
    "message", [Command("stop"), Command("pause"), Command("repeat_block"), Fault("no_eeg", "gone")]
)
@pytest.mark.parametrize("step", [CALIBRATE, {"task": "copy", "text": "A"}, {"task": "spell"}])
def test_the_very_next_frame_is_still(step, message):
    driver = Driver([step])
    driver.until_flicker()
    frame = driver.step(message)
    assert not frame.scene.flicker
    assert isinstance(frame.marker, Stop)


def test_a_trial_with_dropped_frames_goes_to_the_back_but_only_so_often():
    driver = Driver([CALIBRATE], {"calibration.max_repeats": 0.5}).finish(lambda frame: int(frame.scene.flicker))
    records = trial_records(driver.events)
    assert [bool(record.excluded) for record in records] == [True, True, False, False, False, False]
    assert [record.cue for record in records[4:]] == [record.cue for record in records[:2]]
    assert {record.dropped_frames for record in records} == {18}


def test_a_cue_that_is_always_spoiled_is_given_up():
    driver = Driver([{"task": "copy", "text": "AB"}])
    driver.problem = "railed"
    assert driver.finish().machine.finished
    assert [record.excluded for record in trial_records(driver.events)] == ["railed"] * 8


def test_a_calibration_with_no_usable_trial_fails():
    driver = Driver([CALIBRATE])
    driver.problem = "railed"
    with pytest.raises(SpellerError, match="No calibration trial could be used"):
        driver.finish()


def test_free_spelling_pauses_and_calls_when_every_trial_is_spoiled():
    driver = Driver([{"task": "spell", "seconds": 30}])
    driver.problem = "railed"
    scene = driver.finish().frames[-1].scene
    assert (len(scene.active), scene.prompt) == (1, "Paused. Look at 'resume' to go on.")
    assert (scene.call, scene.notice.title) == ("alert", "The signal is too poor to type")


def test_a_pause_does_not_use_up_the_time_of_free_spelling():
    driver = Driver([{"task": "spell", "seconds": 10}], choose=lambda request: 0)
    driver.until_flicker()
    while driver.time < 20:
        driver.step(Command("pause"))
    driver.step(Command("start"))
    assert len(driver.finish().counted) == 10


@pytest.mark.parametrize("step", [{"task": "copy", "text": "AA"}, {"task": "spell", "seconds": 5}])
def test_a_selection_is_shown_only_once_it_is_on_disk(step):
    driver = Driver([step], choose=lambda request: 0)
    driver.saving = 1.0
    while not driver.step().scene.typed:
        pass
    assert driver.time > driver.counted[0].started + 1.0 + 1.0


def test_a_double_click_repeats_one_block():
    driver = Driver([{"task": "copy", "text": "AB", "blocks": 2}])
    while len(driver.counted) < 3:
        driver.step()
    for _ in range(10):
        driver.step(Command("repeat_block"))
    assert [record.trial for record in driver.finish().counted][:2] == [0, 1]


def test_stopping_does_not_wait_for_a_silent_worker():
    driver = Driver([{"task": "copy", "text": "A"}])
    driver.until_flicker()
    driver.silent = True
    while driver.step().scene.flicker:
        pass
    driver.step(Command("stop"))
    assert driver.finish().time < 6


def test_errors_must_be_deleted_when_correction_is_required():
    wrong = {1: LAYOUT.labels.index("X"), 2: LAYOUT.labels.index("Y"), 6: LAYOUT.labels.index("backspace")}
    step = {"task": "copy", "text": "cab", "correction": True}
    records = Driver([step], choose=lambda request: wrong.get(request.trial, request.cue)).finish().counted
    assert [record.typed for record in records] == ["C", "CX", "CXY", "CX", "C", "CA", "C", "CA", "CAB"]
    assert [record.undoes for record in records if record.undoes] == [2, 1, 5]


def test_without_feedback_nothing_gives_the_selection_away():
    driver = Driver([{"task": "copy", "text": "AB", "feedback": False}]).finish()
    assert {(frame.scene.typed, frame.scene.selected) for frame in driver.frames} == {("", None)}
    assert driver.counted[-1].typed == "AB"


def test_the_rest_after_calibration_shows_the_estimate_and_can_be_skipped():
    driver = Driver([CALIBRATE, {"task": "copy", "text": "A"}], {"timing.rest": 600})
    while not (notice := driver.step().scene.notice):
        pass
    assert "Expected accuracy: 90%" in notice.body
    driver.step(Command("skip_rest"))
    assert driver.finish().time < 10


def test_repeating_in_the_rest_repeats_the_block_before():
    driver = Driver([{"task": "copy", "text": "AB", "blocks": 2}])
    while not driver.step().scene.notice:
        pass
    driver.step(Command("repeat_block"))
    assert resume_point(driver.events).finished == set()
    assert [(record.trial, record.block) for record in driver.finish().counted] == [(2, 0), (3, 0), (4, 1), (5, 1)]


def test_a_silent_worker_ends_the_run_with_the_keys_still():
    driver = Driver([CALIBRATE], {"calibration.targets": 40})
    driver.silent = True
    with pytest.raises(SpellerError, match="has not answered"):
        driver.finish()
    assert not driver.frames[-1].scene.flicker
    assert driver.time < 25


@pytest.mark.parametrize(("steps", "finished"), [([{"task": "spell"}], True), ([CALIBRATE], False)])
def test_stopping_is_the_proper_end_of_free_spelling_only(steps, finished):
    driver = Driver(steps)
    driver.until_flicker()
    driver.step(Command("stop"))
    assert driver.finish().machine.finished == finished


OVERLAP = {"timing.overlap": True, "decoding.window": 0.5}


def test_with_overlap_each_selection_is_shown_in_the_next_cue_and_never_in_a_flicker():
    driver = Driver([{"task": "copy", "text": "ABC"}], OVERLAP).finish()
    a, b, c = (record.cue for record in driver.counted)
    assert [record.ended - record.started for record in driver.counted] == pytest.approx([1.0] * 3)
    marked = [frame.scene for frame in driver.frames if frame.scene.selected is not None]
    assert changes_of((scene.selected, scene.cue) for scene in marked) == [(a, b), (b, c), (c, None)]
    assert not any(scene.flicker for scene in marked)


def test_with_overlap_a_spoiled_trial_is_repeated_before_the_text_goes_on():
    driver = Driver([{"task": "copy", "text": "AB"}], OVERLAP)
    driver.problem = "railed"
    driver.until_flicker()
    driver.problem = None
    assert [record.typed for record in driver.finish().counted] == ["A", "AB"]
    assert [record.frames for record in trial_records(driver.events)] == [30, 0, 30, 30]


def test_questions_take_only_answers_on_their_scale():
    questions = {"a": "First?", "b": {"text": "Second?", "low": 0, "high": 100}, "c": "Third?"}
    driver = Driver([{"task": "questions", "questions": questions}])
    assert driver.step().scene.notice.title == "First?"
    for wrong in ([Command("start")], [Command("type", text="8"), Command("start")], [Command("answer", text="²")]):
        assert "whole number from 1 to 7" in driver.step(*wrong).scene.notice.body
    driver.step(Command("answer", text="7"))
    assert "answer: 10" in driver.step(*(Command("type", text=key) for key in ("1", "5", "", "0"))).scene.notice.body
    driver.step(Command("start"))
    assert (driver.step(Command("skip_rest")), driver.machine.finished) == (None, True)
    answers = [(said.question, said.value) for said in driver.said if isinstance(said, Answer)]
    assert answers == [("a", 7), ("b", 10), ("c", None)]


UPSETS = [
    Command("pause"),
    Command("start"),
    Command("skip_rest"),
    Command("repeat_block"),
    Fault("no_eeg", "x"),
    Fault("no_eeg", None),
]


@given(st.lists(st.tuples(st.integers(0, 90), st.sampled_from(UPSETS)), max_size=20), st.booleans())
def test_whatever_happens_every_cue_is_counted_once(upsets, overlap):
    steps = [CALIBRATE, {"task": "rest", "seconds": 0.5}, {"task": "copy", "text": "HI", "blocks": 2}]
    driver = Driver(steps, {"timing.overlap": overlap})
    for frames, message in upsets:
        for _ in range(frames):
            driver.step()
        driver.step(message)
    driver.step(Fault("no_eeg", None), Command("start"))
    assert driver.finish().machine.finished
    counts = Counter((record.step, record.block, record.cue) for record in driver.counted)
    assert sorted(counts.values()) == [1] * 8
    assert resume_point(driver.events).finished == {(0, 0), (1, 0), (2, 0), (2, 1)}
    flickering, last = False, None
    for frame in driver.frames:
        if frame.marker:
            assert (
                type(frame.marker)
                in {type(None): [Cue], Cue: [Flicker, Stop], Flicker: [Stop], Stop: [Cue]}[type(last)]
            )
            flickering, last = isinstance(frame.marker, Flicker), frame.marker
        assert frame.scene.flicker == flickering


@given(
    st.lists(st.tuples(st.integers(0, 120), st.sampled_from(UPSETS)), max_size=12),
    st.lists(st.sampled_from([1, 4, 4, 8, 24, 36, 39, 39, None]), min_size=1, max_size=12),
    st.sampled_from(["", "HI", "A LONG DRAFT " * 50]),
)
def test_whatever_happens_the_screen_the_draft_and_the_recording_have_one_text(upsets, targets, draft):
    """The targets are page, clear, letters, digits, space and backspace."""
    changes = {"layout": "everyday", "spelling.reading_time": 0}
    driver = Driver([{"task": "spell"}], changes, choose=lambda r: targets[r.trial % len(targets)], draft=draft)
    driver.until_flicker()
    for frames, message in [*upsets, (0, Fault("no_eeg", None)), (0, Command("start")), (400, Command("stop"))]:
        for _ in range(frames):
            driver.step()
        driver.step(message)
    assert driver.finish().machine.finished
    transcript, recorded = Transcript(), [draft]
    for record in trial_records(driver.events):
        transcript.add(record)
        recorded.append(transcript.passages[-1].text)
    shown = [frame.marker.typed for frame in driver.frames if isinstance(frame.marker, Cue)]
    assert shown == recorded[:-1]
    assert changes_of([draft, *(selection.text for selection in driver.selections)]) == changes_of(recorded)


def changes_of(texts):
    return [text for text, _ in groupby(texts)]

"""A group's page and tables, from sessions on the virtual clock."""

import csv
from pathlib import Path

import pytest
from scipy import stats

from harness.virtual_run import VirtualRun
from ssvep_speller.app.cli.group_output import report_group
from ssvep_speller.app.cli.output import Output
from ssvep_speller.app.live.messages import Command
from ssvep_speller.calibration.source_data import request_digest
from ssvep_speller.config.own_method import own_method
from ssvep_speller.config.protocol import load_protocol
from ssvep_speller.core.errors import InputError
from ssvep_speller.evaluation.group.study import load_study
from ssvep_speller.library.folder import Library

QUICK = {"layout": "four.yaml", "timing.rest": 0, "decoding.method": "cca", "decoding.window": 0.5}
COPY, ASK = {"task": "copy"}, {"task": "questions", "questions": {"comfort": "Comfortable?"}}


@pytest.fixture(autouse=True)
def _keyboard(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("four.yaml").write_text(
        "rows: [[A, B], [C, D]]\nfrequencies: [[9, 11], [13, 15]]\nphases_degrees: [[0, 0], [0, 0]]", encoding="utf-8"
    )


def run(person, steps, changes=(), name="study", trials=99, answer=lambda condition: 4):
    going = VirtualRun(steps, QUICK | {"participant": f"P{person}", "simulation.person": person} | dict(changes))
    session = going.session
    while frame := going.step():
        if frame.scene.notice and frame.scene.notice.title == "Comfortable?":
            condition = session.scopes[max(going.model.scopes)].condition
            going.inbox.append(Command("answer", text=str(answer(condition))))
        if getattr(frame.marker, "trial", 0) == trials:
            going.stop()
    going.finish().update(status="finished" if going.machine.finished else "stopped")
    session.update(protocol=session.info.protocol | {"name": name})
    return session


def study_of(*names, protocols=()):
    return load_study(Library(), names, protocols, print)


def table(name):
    return list(csv.DictReader(Path(f"group_{name}.csv").read_text(encoding="utf-8-sig").splitlines()))


def test_two_factors_with_ratings_and_a_person_who_did_not_finish():
    named = {
        f"{depth}/{pace}": [COPY | {"window": window, "settings": {"display.contrast": contrast}}, ASK]
        for depth, contrast in (("bright", 1), ("d<im>", 0.2))
        for pace, window in (("fast", "0.3"), ("slow", "0.8"))
    }
    steps = [COPY | {"text": "A"}, {"task": "conditions", "conditions": named}]
    sessions = [
        run(person, steps, trials=7 if person == 4 else 99, answer=lambda name, k=person: 1 + len(name) * k % 7)
        for person in (1, 2, 3, 4)
    ]
    report_group(Library(), ["P1", "P2", "P3", "P4"], (), None, Output(False))
    people = {(row["participant"], row["condition"]): row for row in table("people")}
    for session in sessions[:3]:
        for position, (name, part) in enumerate(session.results().conditions().items(), 1):
            row = people[session.info.participant, name]
            found = [float(row[key]) for key in ("position", "accuracy", "itr", "itr_wall_clock", "rating_comfort")]
            rating = 1 + len(name) * int(session.info.participant[1]) % 7
            assert found == pytest.approx([position, part.accuracy, part.itr, part.itr_wall_clock, rating])
    effects = [(row["effect"], row["people"]) for row in table("anova") if row["measure"] == "itr"]
    assert effects == [(name, "3") for name in ("(bright, d<im>)", "(fast, slow)", "(bright, d<im>) x (fast, slow)")]
    test = next(row for row in table("pairs") if row["measure"] == "itr")
    wide = [row for row in table("wide") if row[f"itr.{test['first']}"] and row[f"itr.{test['second']}"]]
    columns = ([float(row[f"itr.{test[side]}"]) for row in wide] for side in ("first", "second"))
    assert float(test["p"]) == pytest.approx(stats.ttest_rel(*columns).pvalue)
    wrong = sum(row["correct"] == "0" and bool(row["condition"]) for row in table("trials") if not row["excluded"])
    assert sum(int(row["count"]) for row in table("confusions")) == wrong > 0
    page = Path("group.html").read_text(encoding="utf-8")
    for words in (
        "Simulated EEG",
        "Missing the condition",
        "Not finished",
        "outside its conditions",
        "d&lt;im&gt;/fast",
    ):
        assert words in page
    assert ("stopped by the operator" in page, "Response spectrum" in page, "d<im>" in page) == (True, True, False)


def test_nothing_is_mixed_or_left_out_without_a_word():
    broken, whole = run(1, [COPY], trials=2), run(1, [COPY])
    other = run(2, [COPY | {"blocks": 2}], {"timing.gaze_shift": 1})
    notes = " ".join(study_of("P1", "P2").notes)
    assert f"run again: {broken.id} of P1" in notes
    assert "The steps or keyboards of study differ between (P1) and (P2)" in notes
    assert "timing.gaze_shift was 0.5 for (P1) but 1.0 for (P2)" in notes
    other.update(origin="live", settings=other.settings.changed({"headset.simulated": False}))
    study = study_of("P1", "P2")
    assert [one.session.id for one in study.sessions] == [other.id]
    assert "Missing the condition study: P1" in study.notes[0]
    assert "their EEG is simulated" in study.notes[1]
    assert "Different kinds of EEG are mixed. Simulated: (P1). Live: (P2)." in study_of(whole.id, "P2").notes
    whole.recording_path.unlink()
    assert "is damaged" in " ".join(study_of(whole.id, "P2").notes)
    with pytest.raises(InputError, match="Did you mean 'study'"):
        study_of("P1", "P2", protocols=["stud"])
    with pytest.raises(InputError, match="no participant 'P9'"):
        study_of("P1", "P9")


def test_the_shipped_protocols_without_conditions_give_group_results():
    for person in (1, 2):
        for name, blocks in (("waveforms", 1), ("wet-to-dry-day1", 3), ("wet-to-dry-day2", 1)):
            protocol = load_protocol(name)
            steps = [step.model_copy(update={"blocks": blocks, "method": None}) for step in protocol.steps]
            steps = [part for step in steps for part in (step, ASK)] if name == "waveforms" else steps
            run(person, steps, {"calibration.shifts": 0, "decoding.window": 0.6}, name)
    waveforms = study_of("P1", "P2", protocols=["waveforms"])
    assert (waveforms.conditions, waveforms.notes) == (["sine", "square"], [])
    assert [waveforms.entries[person, "sine"].position for person in ("P1", "P2")] == [1, 2]
    assert waveforms.values("rating_comfort", "square") == {"P1": 4, "P2": 4}
    assert "too small" in waveforms.comparison.notes[0]
    days = study_of("P1", "P2", protocols=["wet-to-dry-day1", "wet-to-dry-day2"])
    assert {name: mean.people for name, mean in days.means("itr").items()} == {
        "wet-to-dry-day1": 2,
        "wet-to-dry-day2": 2,
    }
    assert (days.entries["P1", "wet-to-dry-day1"].trials, list(days.means("itr_wall_clock"))) == (
        12,
        ["wet-to-dry-day2"],
    )
    assert ("different protocols" in days.notes[0], "scored offline" in days.notes[1]) == (True, True)


def test_conditions_that_only_calibrate_are_scored_apart_also_by_an_own_method():
    method = f"{Path(__file__).parents[3] / 'examples' / 'own_method.py'}:Templates"
    named = {
        name: [{"task": "calibration", "blocks": 2, "settings": {"display.contrast": contrast}}]
        for name, contrast in (("bright", 1), ("dim", 0.01))
    }
    changes = {"methods.mine": method, "decoding.method": "mine", "simulation.response": 3}
    sessions = [run(person, [{"task": "conditions", "conditions": named}], changes) for person in (1, 2)]
    for session, requests in zip(sessions, (["none"], ["P1"]), strict=True):
        session.update(source_request=request_digest(requests))
    study = load_study(Library(), ["P1", "P2"], (), print, [own_method(method, "test", "mine")])
    assert study.means("accuracy")["bright"].mean > study.means("accuracy")["dim"].mean + 0.3
    assert study.entries["P1", "dim"].trials == 8
    assert "(P1) and (P2) were run with different source data" in " ".join(study.notes)

"""Conditions on the virtual clock: what each is fitted on, and what resuming, decoding and export make of them."""

import csv
import json
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from harness.virtual_run import VirtualRun
from ssvep_speller.app.cli.decode_stored import DecodeRequest, decode_stored
from ssvep_speller.app.cli.output import Output
from ssvep_speller.app.live.messages import Command
from ssvep_speller.app.live.setup.validation import validate_run
from ssvep_speller.app.report import write_report
from ssvep_speller.calibration.source_data import request_digest
from ssvep_speller.config.protocol import Protocol
from ssvep_speller.config.settings import Settings, load_settings
from ssvep_speller.core.errors import InputError
from ssvep_speller.core.events import Cue, Fit
from ssvep_speller.evaluation.recordings import channel_chooser, load_recordings
from ssvep_speller.formats.exporters import export_session
from ssvep_speller.library.folder import Library

OWN = f"{Path(__file__).parents[3] / 'examples' / 'own_method.py'}:Templates"
CALIBRATE, COPY, DIM = {"task": "calibration"}, {"task": "copy"}, {"display.contrast": 0.5}
QUICK = {"timing.rest": 0, "calibration.shifts": 0, "decoding.method": "ecca", "decoding.window": 0.6}
SPY = """
class Spy:
    def __init__(self, frequencies, channels, source_data):
        self.about = len(frequencies), len(channels), len(source_data)
    def fit(self, X, y):
        print(*self.about, len(y), file=(file := open("fits", "a")))
        file.close()
    def predict(self, X):
        return [0]
"""


@pytest.fixture(autouse=True)
def _keyboards(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("four.yaml").write_text(
        "rows: [[A, B], [C, D]]\nfrequencies: [[9, 11], [13, 15]]\nphases_degrees: [[0, 0], [0, 0]]", encoding="utf-8"
    )
    Path("holed.yaml").write_text(
        "rows: [[X, blank, Y, Z]]\nfrequencies: [[8, 10, 12, 14]]\nphases_degrees: [[0, 0, 0, 0]]", encoding="utf-8"
    )
    Path("spy.py").write_text(SPY, encoding="utf-8")


def run(steps, changes=(), **options):
    settings = QUICK | {"layout": "four.yaml", "participant": "p1", "simulation.response": 3, "methods.mine": OWN}
    return VirtualRun(steps, settings | {"methods.spy": "spy.py:Spy"} | dict(changes), **options)


def conditions(**named):
    return {"task": "conditions", "conditions": named}


def assert_decodes_again(session, capfd):
    request = DecodeRequest(session.id, None, (), lambda base: load_settings([], [f"methods.mine={OWN}"], base))
    output = Output(False)
    output.result = (results := []).append
    decode_stored(request, None, output)
    live = [(r.selected, r.window, pytest.approx(r.confidence)) for r in session.results().scored]
    assert [(t["target"], t["window"], t["confidence"]) for t in results[0]["trials"]] == live
    return capfd.readouterr().err


@pytest.mark.parametrize("participant", ["p1", "p5"])
def test_each_condition_is_fitted_on_the_same_in_any_order(participant):
    other = run([CALIBRATE], {"participant": "other"}).finish()
    Path("fits").write_text("", encoding="utf-8")
    one = {"task": "copy", "text": "A", "method": "spy"}
    block = conditions(
        more=[CALIBRATE, one],
        dim=[one | {"settings": DIM | {"headset.channels": "O1, O2"}}],
        helped=[one | {"source_data": [other.id]}],
    )
    session = run([CALIBRATE, block, one], {"participant": participant}).finish()
    fits = [event for event in session.events() if isinstance(event, Fit) and event.decoding["method"] == "spy"]
    seen = Path("fits").read_text(encoding="utf-8").splitlines()
    given = {session.scopes[fit.step].condition: line for fit, line in zip(fits, seen, strict=True)}
    # Targets, channels, recordings of source data, and calibration trials.
    assert given == {"more": "4 9 0 8", "dim": "4 2 0 0", "helped": "4 9 1 4", None: "4 9 0 4"}


def test_what_a_decoder_learns_stays_in_its_condition():
    adapting = {"decoding.method": "auto", "decoding.window": "dynamic", "timing.rest": 0}
    following = run([CALIBRATE, conditions(a=[COPY, COPY], b=[COPY])], adapting)
    models = {}
    while frame := following.step():
        if isinstance(frame.marker, Cue) and frame.marker.trial >= 4:
            models[frame.marker.trial // 4] = following.model.sequence.selector, following.model.sequence.gaze_history
    following.finish()
    assert models[1] == models[2]
    assert not set(models[2]) & set(models[3])


def test_a_method_that_another_conditions_calibration_cannot_serve_is_refused():
    protocol = Protocol(steps=[CALIBRATE, conditions(bright=[COPY], dim=[COPY | {"settings": DIM}])])
    with pytest.raises(
        InputError, match=r"Condition dim: ecca needs a calibration.*only its own condition and flicker"
    ):
        validate_run(protocol, Settings().changed(QUICK | {"headset.source": "simulated"}), Library(), ["none"], False)


def test_a_later_run_takes_up_a_shared_calibration_but_never_a_conditions():
    inside = run([conditions(a=[CALIBRATE], b=[CALIBRATE | {"settings": DIM}])]).finish()
    later = run([COPY], requests=())
    assert (later.stored.calibration, [epochs.name for epochs in later.stored.epochs]) == (None, [inside.id])
    later.finish()
    shared = run([CALIBRATE]).finish()
    for participant_order in ({"dim": [COPY | {"settings": DIM}], "bright": [COPY]}, {"bright": [COPY]}):
        session = run([conditions(**participant_order)], requests=()).finish()
        taken = {session.scopes[e.step].condition: e.calibration for e in session.events() if isinstance(e, Fit)}
        assert (taken.get("dim"), taken["bright"]) == (None, f"{shared.id}:calibration")


def test_a_study_of_two_keyboards_is_resumed_decoded_again_exported_and_imported(capfd, speller):
    ask = {"task": "questions", "questions": {"ease": "Easy?"}}
    holed = {"layout": "holed.yaml", **DIM}
    adapting = {"task": "copy", "blocks": 2, "method": "auto", "window": "dynamic"}
    own = [CALIBRATE | {"settings": holed}, {"task": "copy", "blocks": 2, "method": "mine", "settings": holed}, ask]
    steps = [conditions(**{"plain": [CALIBRATE, adapting], "own <b>": own})]
    for trial in (10, 22):
        broken = run(steps, resume=True)
        while getattr(broken.step().marker, "trial", 0) < trial:
            pass
        broken.stop()
        broken.finish().update(status="stopped")
    resumed = run(steps, resume=True)
    while not (notice := resumed.step().scene.notice) or notice.title != "Easy?":
        pass
    resumed.logic.note("=coughed")
    resumed.inbox.append(Command("answer", text="6"))
    session = resumed.finish()
    results = session.results()
    assert len(Library().sessions()) == 1
    scored = {name: (len(part.scored), part.accuracy) for name, part in results.conditions().items()}
    assert scored == {"plain": (8, 1), "own <b>": (6, 1)}
    assert results.conditions()["own <b>"].itr == pytest.approx(60 * np.log2(3) / 1.1)
    assert "may differ" not in assert_decodes_again(session, capfd)
    page = write_report(session).read_text(encoding="utf-8")
    assert ("own &lt;b&gt;" in page, "own <b>" in page, "=coughed" in page) == (True, False, True)

    paths = export_session(session, ["csv", "epochs", "fif", "bids"], Path("out")).paths
    table, answers, notes = (
        list(csv.DictReader(paths[name].read_text(encoding="utf-8-sig").splitlines()))
        for name in ("csv", "answers", "notes")
    )
    cued = [(row["condition"], row["cue_key"], float(row["frequency"])) for row in table if not row["excluded"]]
    assert {cue for cue in cued if cue[0] == "own <b>"} == {
        ("own <b>", *key) for key in zip("XYZ", (8, 12, 14), strict=True)
    }
    assert (cued[0][0], answers[0]["value"], notes[0]["text"], notes[0]["condition"]) == (
        "plain",
        "6",
        "'=coughed",
        "own <b>",
    )
    (events,) = Path("out").rglob("*_events.tsv")
    rows = csv.DictReader(events.read_text(encoding="utf-8").splitlines(), delimiter="\t")
    counted = [(row["condition"], float(row["frequency"])) for row in rows if row["trial_type"].startswith("target")]
    assert counted == [(name, hz) for name, _, hz in cued]
    assert json.loads(paths["bids"].with_suffix(".json").read_bytes())["SSVEPSpeller"]["answers"][0]["value"] == 6
    Path("alone.xdf").write_bytes(session.recording_path.read_bytes())
    speller("import", paths["fif"], "--participant", "fif")
    speller("import", "alone.xdf", "--participant", "xdf")
    for epochs in (session.epochs(), *(Library().sessions(kind)[0].epochs() for kind in ("fif", "xdf"))):
        assert epochs.frequencies[epochs.labels].tolist() == [hz for _, _, hz in cued]

    recordings = load_recordings([session.id], Library(), channel_chooser(()), print)
    assert [(one.frequencies.tolist(), one.contrast) for one in recordings] == [
        ([9, 11, 13, 15], 1),
        ([8, 12, 14], 0.5),
    ]


def test_a_blank_key_is_never_cued_and_a_method_that_needs_every_target_does_without_it(capfd):
    session = run([CALIBRATE, COPY | {"blocks": 2}], {"layout": "holed.yaml"}).finish()
    assert sorted(record.cue for record in session.records()) == [0, 0, 0, 2, 2, 2, 3, 3, 3]
    assert session.results().accuracy == 1
    assert_decodes_again(session, capfd)


def test_the_papers_pace_takes_a_second_a_trial_and_decodes_again(capfd):
    changes = {"timing.overlap": True, "decoding.window": 0.5, "decoding.method": "auto"}
    session = run([CALIBRATE, COPY | {"blocks": 1, "text": "ABCDDCBA"}], changes).finish()
    results = session.results()
    assert np.diff([record.started for record in results.scored]) == pytest.approx(1.0, abs=0.001)
    assert (results.typed, results.itr_wall_clock) == ("ABCDDCBA", pytest.approx(results.itr))
    assert_decodes_again(session, capfd)


def test_a_method_that_fails_in_mid_run_costs_nothing_and_can_be_mended():
    Path("spy.py").write_text(SPY.replace("[0]", "1 / 0"), encoding="utf-8")
    steps = [CALIBRATE, conditions(a=[COPY | {"method": "spy"}])]
    with pytest.raises(InputError, match="spy failed to predict: ZeroDivisionError in line 9"):
        run(steps).finish()
    Path("spy.py").write_text(SPY, encoding="utf-8")
    session = run(steps, resume=True).finish()
    assert (len(session.results().counted("calibration")), len(session.results().scored)) == (4, 4)
    assert len({event.digest for event in session.events() if isinstance(event, Fit)}) == 2


def test_a_session_with_a_blank_key_is_decoded_by_another_sessions_calibration():
    first, second = (
        run([{"task": "calibration", "blocks": 2}], {"layout": "holed.yaml", "simulation.day": day}).finish()
        for day in (0, 1)
    )
    chosen = ["decoding.method=etrca", "decoding.window=0.4"]
    output = Output(False)
    output.result = (results := []).append
    decode_stored(DecodeRequest(second.id, first.id, (), lambda base: load_settings([], chosen, base)), None, output)
    assert {trial["target"] for trial in results[0]["trials"]} == {0, 2, 3}


def test_conditions_are_not_resumed_with_other_source_data():
    steps = [conditions(a=[{"task": "rest", "seconds": 1}], b=[{"task": "copy", "method": "cca"}])]
    going = run(steps)
    going.stop()
    session = going.finish()
    session.update(status="stopped", source_request=request_digest(["none"]))
    resumed = partial(validate_run, Protocol(name="test", steps=steps), session.settings, Library())
    assert resumed(["None"], True).resumed.id == session.id
    with pytest.raises(InputError, match="other source data"):
        resumed([], True)

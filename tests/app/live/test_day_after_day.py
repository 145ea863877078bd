"""Runs that follow each other in one library, on the virtual clock."""

import re
import shutil
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from harness.virtual_run import VirtualRun
from ssvep_speller.calibration.rerun import rerun, restore_calibration
from ssvep_speller.calibration.source_data import SourceData, gather
from ssvep_speller.core.events import Fit
from ssvep_speller.library.folder import Library
from tests.library.stored import import_session, noise_epochs

CALIBRATE, COPY = {"task": "calibration"}, {"task": "copy"}


def run(steps, changes=(), hours_ago=0, **options):
    created = datetime.now(UTC) - timedelta(hours=hours_ago)
    changes = {"participant": "ann", "timing.rest": 0, **dict(changes)}
    return VirtualRun(steps, changes, **{"requests": (), "created": created} | options)


def fit_of(session):
    return next(event for event in session.events() if isinstance(event, Fit))


def assert_decodes_again(speller, session):
    again = speller.json("decode", session.id)["trials"]
    live = [record for record in session.records() if record.window is not None]
    assert [(t["target"], t["window"], t["confidence"]) for t in again] == [
        (record.selected, record.window, pytest.approx(record.confidence)) for record in live
    ]


def test_a_stored_calibration_decides_as_it_did_in_its_own_run():
    run([CALIBRATE], {"simulation.day": 3}, hours_ago=72).finish()
    session = run([CALIBRATE, COPY]).finish()
    stored = run([COPY]).stored.calibration
    assert stored.name == f"{session.id}:calibration"
    older = gather(Library(), fit_of(session).source_data, "ann", True).epochs
    recording = session.recording()
    without = replace(recording, events=[e for e in recording.events if getattr(e, "task", "") != "calibration"])
    again = list(
        rerun(session, without, lambda fit: (session.settings.decoding, SourceData(older, calibration=stored)))
    )
    assert len(again) == 12
    for record, verdict in again:
        decision = verdict.decision
        assert (decision.target, decision.window) == (record.selected, record.window)
        assert decision.confidence == pytest.approx(record.confidence)


def test_what_is_learned_in_spelling_carries_over_and_every_run_decodes_again(speller):
    changes = {"layout": "grid5x8", "preset": ["short"]}
    calibrated = run([CALIBRATE], changes, hours_ago=1).finish()
    first = run([{"task": "spell", "intend": "QUICK FOX"}], changes, slips={3}).finish()
    following = run([{"task": "spell", "intend": "JUMPS"}], changes)
    second = following.finish()
    assert (fit_of(second).calibration, fit_of(second).source_data) == (
        f"{calibrated.id}:calibration",
        (f"{first.id}:self-labelled",),
    )
    assert "60 minutes ago; " in following.using[0]
    assert second.results().typed == "JUMPS"
    shutil.rmtree(first.folder / "cache")
    assert_decodes_again(speller, second)


def test_a_decoder_that_taught_itself_starts_from_that_on_another_day(speller):
    changes, step = {"layout": "grid5x8"}, {"task": "spell", "intend": "THE QUICK FOX JUMPS"}
    first = run([step], changes, hours_ago=24).finish()
    changes, step = changes | {"simulation.day": 1}, {"task": "copy", "text": "BROWN"}
    cold = run([step], changes, requests=["none"], library=Library(first.folder.parents[4] / "empty")).finish()
    helped = run([step], changes).finish()
    assert fit_of(helped).source_data == (f"{first.id}:self-labelled",)
    assert all(record.selected in (record.cue, None) for record in helped.records())
    usual, shorter = (np.median([record.window for record in each.records()]) for each in (cold, helped))
    assert shorter < 0.6 * usual
    assert_decodes_again(speller, helped)


def test_only_a_calibration_of_this_sitting_and_set_up_is_the_calibration():
    quick = {"decoding.method": "fbcca", "calibration.targets": 4}
    run([CALIBRATE], quick, hours_ago=5).finish()
    assert run([COPY]).stored.calibration is None
    fresh = run([CALIBRATE], quick).finish()
    given_up = run([CALIBRATE], quick)
    while given_up.time < 1004:
        given_up.step()
    given_up.stop()
    given_up.finish()
    for requests in ((), ["ann"], [fresh.id]):
        assert run([COPY], requests=requests).stored.calibration.name == f"{fresh.id}:calibration"
    for changes in (
        {"headset.source": "simulated:dry"},
        {"simulation.day": 1},
        {"simulation.sampling_rate": 500},
        {"display.contrast": 0.5},
        {"participant": "bob"},
    ):
        assert run([COPY], changes).stored.calibration is None
    assert run([COPY], requests=["none"]).stored.calibration is None
    assert run([COPY], requests=[given_up.session.id]).notes[0].endswith(f"add --source-data {fresh.id}")
    assert run([CALIBRATE, COPY]).stored.calibration is None
    square = run([{"task": "copy", "text": "1"}], {"display.waveform": "square"}).finish()
    assert (fit_of(square).calibration, fit_of(square).source_data[-1]) == (None, f"{fresh.id}:calibration")


def test_the_first_line_names_only_what_the_method_can_use():
    def line(changes):
        following = run([COPY], {"decoding.window": 0.5} | changes)
        following.step()
        following.stop()
        following.finish()
        return re.sub(r"\d{4}-.*? ago", "DATE", *following.using)

    quick = {"decoding.method": "fbcca", "decoding.window": 0.5, "calibration.shifts": 0, "calibration.window": 0.5}
    run([CALIBRATE], quick).finish()
    import_session(Library(), "bob", noise_epochs(simulated=True))
    ecca = {"decoding.method": "ecca"}
    assert line(ecca) == "Using the calibration of DATE."
    assert line(ecca | {"display.waveform": "square"}) == "Using 12 cued trials from 1 earlier session (newest DATE)."
    assert line({"layout": "grid5x8"}) == "Using no stored data."


@pytest.mark.parametrize(("hours_ago", "owner"), [(0, "bob"), (24, "ann")])
def test_an_imported_copy_of_a_session_is_not_used_beside_it(hours_ago, owner):
    session = run([CALIBRATE], {"decoding.method": "fbcca", "calibration.targets": 4}, hours_ago).finish()
    copy = import_session(Library(), owner, session.epochs())
    stored = run([COPY]).stored
    assert [epochs.name for epochs in stored.epochs] == [session.id] * bool(hours_ago)
    assert [copy.id in sentence for sentence in stored.skipped] == [True]


def test_the_first_line_of_a_resumed_run_dates_its_own_calibration():
    quick = {"decoding.method": "fbcca", "calibration.targets": 4}
    session = run([CALIBRATE], quick).finish()
    resumed = run([COPY], {"decoding.window": 0.5}, hours_ago=24 * 90, requests=["none"])
    restore_calibration(resumed.model, session, session.recording())
    resumed.step()
    resumed.stop()
    resumed.finish()
    assert re.fullmatch(r"Using the calibration of .*, 90 days ago\.", *resumed.using)


def test_a_guest_is_not_given_the_last_guests_calibration():
    run([CALIBRATE], {"participant": "guest", "decoding.method": "fbcca"}).finish()
    assert run([COPY], {"participant": "guest"}).stored.calibration is None


def test_a_method_that_needs_two_blocks_takes_them_from_two_sessions():
    for _ in range(2):
        run([CALIBRATE], {"decoding.method": "fbcca"}).finish()
    stored = run([COPY], {"decoding.method": "etrca"}).stored
    assert (stored.calibration, len(stored.epochs)) == (None, 2)


def test_a_channel_that_was_mended_after_the_calibration_is_decoded_from(speller):
    def unplugged(chunk):
        return replace(chunk, samples=np.where(np.arange(9)[:, None] == 7, np.nan, chunk.samples))

    run([CALIBRATE], tamper=unplugged).finish()
    session = run([COPY]).finish()
    assert (len(fit_of(session).channels), session.results().accuracy >= 0.9) == (9, True)
    assert_decodes_again(speller, session)

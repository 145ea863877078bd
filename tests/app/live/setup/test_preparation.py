from datetime import UTC, datetime, timedelta

import pytest

from ssvep_speller.app.live.setup.validation import validate_run
from ssvep_speller.config.protocol import Protocol
from ssvep_speller.config.settings import Settings
from ssvep_speller.core.errors import InputError
from ssvep_speller.library.display_delay import onset_warnings
from ssvep_speller.library.folder import Library

PROTOCOL = Protocol(name="study", steps=[{"task": "calibration"}, {"task": "spell"}])
SETTINGS = Settings().changed({"participant": "p1", "headset.source": "simulated"})


def begun(settings=SETTINGS, **info):
    run = validate_run(PROTOCOL, settings, Library(), (), resume=False)
    return Library().create("run", run.settings, run.layout, protocol=run.protocol, **info)


@pytest.mark.parametrize(
    ("changes", "source_data", "message"),
    [
        ({"decoding.method": "etrca"}, (), "plts"),
        ({"decoding.method": "etrac"}, (), "Did you mean 'etrca'"),
        ({"decoding.method": "ttcca"}, ("none",), "source data"),
        ({"headset.source": "nonsense:1"}, (), "is not a source"),
        ({"spelling.phrases": "nope.txt"}, (), "nope.txt"),
        ({}, ("nothere.npz",), "no such file"),
    ],
)
def test_a_run_that_cannot_work_is_refused_before_anything_starts(changes, source_data, message):
    with pytest.raises(InputError, match=message):
        validate_run(PROTOCOL, SETTINGS.changed(changes), Library(), source_data, resume=False)


def test_only_an_unfinished_run_of_the_same_person_resumes():
    session = begun()
    assert (
        validate_run(PROTOCOL, SETTINGS.changed({"display.screen": 1}), Library(), (), resume=True).resumed.id
        == session.id
    )
    assert validate_run(PROTOCOL, SETTINGS.changed({"participant": "p2"}), Library(), (), resume=True).resumed is None
    session.update(status="finished")
    assert validate_run(PROTOCOL, SETTINGS, Library(), (), resume=True).resumed is None


def test_an_old_run_resumes_only_when_asked_and_shows_its_date():
    then = datetime.now(UTC) - timedelta(days=90)
    session = begun(created=then)
    run = validate_run(PROTOCOL, SETTINGS, Library(), (), resume=True)
    assert (run.resumed, f"{then.astimezone():%Y-%m-%d}" in run.about_resuming) == (None, True)
    run = validate_run(PROTOCOL, SETTINGS, Library(), (), resume="always")
    assert (run.resumed.id, "90 days ago" in run.about_resuming) == (session.id, True)


def test_a_guest_is_never_resumed():
    guest = SETTINGS.changed({"participant": "Guest"})
    begun(guest)
    assert validate_run(PROTOCOL, guest, Library(), (), resume=True).resumed is None
    with pytest.raises(InputError, match="no run to resume"):
        validate_run(PROTOCOL, guest, Library(), (), resume="always")


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"headset.source": "lsl"}, "the source"),
        ({"timing.gaze_shift": 2}, "gaze_shift"),
        ({"layout": "qwerty"}, "layout"),
    ],
)
def test_a_run_does_not_resume_with_other_settings(changes, named):
    begun()
    with pytest.raises(InputError, match=f"{named}.*--restart"):
        validate_run(PROTOCOL, SETTINGS.changed(changes), Library(), (), resume=True)


def test_stored_sessions_with_other_onsets_are_pointed_out():
    before, same, now = begun(), begun(display_delay=0.03), begun(display_delay=0.03)
    (warning,) = onset_warnings(Library(), now, [before.id, same.id])
    assert before.id in warning

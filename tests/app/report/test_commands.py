"""`speller sessions` and `speller report`."""

from pathlib import Path

from ssvep_speller.library.folder import Library
from tests.library.stored import record_session, trial

TRIALS = [trial(0, 0, 0), trial(1, 1, 2)]


def test_listing_shows_what_opens_and_names_what_does_not(speller):
    finished = record_session(Library(), TRIALS, "[red]007\x1b[2J")
    killed = record_session(Library(), TRIALS[:1], status="running")
    newer = record_session(Library(), [])
    (newer.folder / "session.json").write_text('{"format_version": 7}')
    done = speller("sessions")
    rows = [line.split()[:6] for line in done.stdout.splitlines()[1:]]
    assert rows == [
        [finished.id, r"[red]007\x1b[2J", "copy", "finished", "live", "50.0%"],
        [killed.id, "ann", "copy", "interrupted", "live", "100.0%"],
    ]
    assert f"{newer.id} has format version 7" in done.stderr
    assert "format version 7" in speller("report", newer.id, status=2).stderr


def test_options_count_before_the_subcommand_too(speller, tmp_path):
    session = record_session(Library(tmp_path / "other"), TRIALS)
    shown = speller.json("sessions", "--library", tmp_path / "other", "show", session.id)
    assert (shown["accuracy"], shown["info"]["format_version"]) == (0.5, 1)


def test_removing_needs_consent_and_takes_only_what_was_named(speller):
    first, second, other = (record_session(Library(), [], person) for person in ("ann", "ann", "Ann"))
    words = Library().participant_folder("ann") / "words.txt"
    words.write_text("secret\n")
    assert "--yes" in speller("sessions", "remove", first.id, status=2).stderr
    speller("sessions", "remove", "--participant", "ann", "--words", "--yes")
    assert not words.exists()
    assert speller.json("sessions", "remove", first.id, "--yes") == {"removed": [first.id]}
    assert speller.json("sessions", "remove", "--participant", "ann", "--yes") == {"removed": [second.id]}
    assert [session.id for session in Library().sessions()] == [other.id]


def test_report_takes_a_session_or_a_participant(speller):
    session = record_session(Library(), TRIALS, "007")
    assert speller.json("report", session.folder) == {"report": str(session.folder / "report.html")}
    assert "Progress of 007" in Path(speller.json("report", "007")["report"]).read_text(encoding="utf-8")

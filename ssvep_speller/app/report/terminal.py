"""Sessions as `speller sessions` prints them."""

from typing import Any

from rich.table import Table

from ssvep_speller.app.cli.output import Output
from ssvep_speller.app.report.facts import facts_of, printable
from ssvep_speller.core.errors import SpellerError
from ssvep_speller.library.folder import Library
from ssvep_speller.library.session import Session


def show_listing(library: Library, participant: str | None, output: Output) -> None:
    """A line per session. One that cannot be read is named, and hides no other."""
    listing = library.scan(participant)
    entries, problems = [], list(listing.problems)
    for session in listing.sessions:
        try:
            entries.append(_entry(session))
        except (SpellerError, OSError) as error:
            problems.append(str(error))
    rows = [("Session", "Participant", "Task", "Status", "EEG", "Accuracy", "bit/min"), *map(_row, entries)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    # Padded by hand, because a table that fits itself to the terminal would cut the IDs that people copy.
    lines = ["  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip() for row in rows]
    whose = "" if participant is None else f" of '{printable(participant)}'"
    output.show("\n".join(lines) if entries else f"There are no sessions{whose} in {library.root}.")
    for problem in problems:
        output.say(problem)
    output.result({"library": str(library.root), "sessions": entries, "problems": problems})


def show_session(session: Session, output: Output) -> None:
    recording = session.recording()
    results = session.results(recording.events if recording else [])
    table = Table.grid(padding=(0, 2))
    table.add_column(min_width=13)
    table.add_column(overflow="fold")
    for name, value in facts_of(session, recording):
        table.add_row(name, printable(value))
    output.show(table)
    output.show(f"Folder         {session.folder}\n\n{results.summary()}")
    output.result({**_entry(session), **results.to_json(), "info": session.info.model_dump(mode="json")})


def _entry(session: Session) -> dict[str, Any]:
    info, status = session.info, session.status
    # Results that were stored before a run was resumed are out of date.
    stored = info.results if info.status != "running" and session.recording_path.exists() else None
    results = stored or session.results().to_json()
    return {
        "id": session.id,
        "participant": info.participant,
        "created": info.created.isoformat(timespec="seconds"),
        "task": info.task,
        "status": status,
        "origin": session.origin,
        "accuracy": results.get("accuracy"),
        "itr": results.get("itr"),
        "session": str(session.folder),
    }


def _row(entry: dict[str, Any]) -> tuple[str, ...]:
    accuracy, itr = entry["accuracy"], entry["itr"]
    return (
        *(printable(entry[key]) or "-" for key in ("id", "participant", "task", "status", "origin")),
        f"{accuracy:.1%}" if isinstance(accuracy, float) else "-",
        f"{itr:.1f}" if isinstance(itr, float) else "-",
    )

"""`speller report`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ssvep_speller.app.cli.options import Json, LibraryFolder
from ssvep_speller.app.cli.output import Output


def report(
    name: Annotated[
        str | None, Argument(metavar="[SESSION]", help="A session's ID or folder, or a participant's ID.")
    ] = None,
    participant: Annotated[
        str | None, Option("--participant", metavar="ID", help="Show this participant's progress across days.")
    ] = None,
    path: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="Where to write it; by default in the library.")
    ] = None,
    library: LibraryFolder = None,
    as_json: Json = False,
) -> None:
    """Write the HTML report of a session, or of a participant's progress."""
    from ssvep_speller.app.report import write_progress, write_report
    from ssvep_speller.core.errors import InputError
    from ssvep_speller.library.folder import Library

    output, stored = Output(as_json), Library(library)
    if (name is None) == (participant is None):
        raise InputError("Give either a session, or --participant ID. `speller sessions` lists both.")
    if name is not None and (stored.locate(name) is not None or not stored.knows(name)):
        session = stored.find(name)
        written = write_report(session, path)
        output.show(session.results().summary())
    else:
        written = write_progress(stored, name or participant or "", path)
    output.show(f"Report         {written}")
    output.result({"report": str(written)})

"""`speller report`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ssvep_speller.app.cli.options import Config, Json, LibraryFolder, Set, settings_from
from ssvep_speller.app.cli.output import Output


def report(
    names: Annotated[
        list[str] | None,
        Argument(
            metavar="[SESSION|ID]...", help="A session's ID or folder, or a participant's ID. Several are a group."
        ),
    ] = None,
    participant: Annotated[
        str | None, Option("--participant", metavar="ID", help="Show this participant's progress across days.")
    ] = None,
    protocols: Annotated[
        list[str] | None,
        Option("--protocol", metavar="NAME", help="In a group, only runs of this protocol. Repeatable."),
    ] = None,
    path: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="Where to write it; by default in the library, or group.html."),
    ] = None,
    config: Config = None,
    assignments: Set = None,
    library: LibraryFolder = None,
    as_json: Json = False,
) -> None:
    """Write the HTML report of a session, of a participant's progress, or of a group."""
    from ssvep_speller.app.report import write_progress, write_report
    from ssvep_speller.core.errors import InputError
    from ssvep_speller.library.folder import Library

    output, stored = Output(as_json), Library(library)
    if (not names) == (participant is None) or (protocols and not names):
        raise InputError(
            "Give either a session, or --participant ID, or the IDs of a group. `speller sessions` lists them."
        )
    if names and (len(names) > 1 or protocols):
        from ssvep_speller.app.cli.group_output import report_group

        methods = settings_from(config, assignments).decoding.own_methods
        report_group(stored, names, protocols or (), path, output, methods)
        return
    if names and (stored.locate(names[0]) is not None or not stored.knows(names[0])):
        session = stored.find(names[0])
        written = write_report(session, path)
        output.show(session.results().summary())
    else:
        written = write_progress(stored, names[0] if names else participant or "", path)
    output.show(f"Report         {written}")
    output.result({"report": str(written)})

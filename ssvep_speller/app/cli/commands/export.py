"""`speller export`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ssvep_speller.app.cli.options import Json, LibraryFolder
from ssvep_speller.app.cli.output import Output


def export(
    names: Annotated[list[str], Argument(metavar="SESSION...", help="Sessions' IDs or folders, or participants' IDs.")],
    formats: Annotated[
        list[str] | None,
        Option("--format", metavar="csv|epochs|fif|bids", help="What to write; all four by default. Repeatable."),
    ] = None,
    folder: Annotated[Path, Option("--output", "-o", metavar="DIR", help="Where to write it.")] = Path("export"),
    library: LibraryFolder = None,
    as_json: Json = False,
) -> None:
    """Write sessions as a per-trial CSV, an epochs file, MNE FIF and BIDS-EEG."""
    from ssvep_speller.core.errors import InputError
    from ssvep_speller.formats.exporters import choose_formats, export_session, sessions_named
    from ssvep_speller.library.folder import Library

    output, chosen = Output(as_json), choose_formats(formats or ())
    listing = sessions_named(Library(library), names)
    exported, skipped = [], list(listing.problems)
    for session in listing.sessions:
        done = export_session(session, chosen, folder)
        skipped += done.skipped
        for path in done.paths.values():
            output.show(str(path))
        if done.paths:
            exported.append({"id": session.id, **{name: str(path) for name, path in done.paths.items()}})
    if not exported:
        raise InputError(" ".join(["Nothing was exported.", *skipped]))
    for sentence in skipped:
        output.say(sentence)
    output.result({"exported": exported, "skipped": skipped})

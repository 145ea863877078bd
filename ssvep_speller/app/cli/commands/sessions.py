"""`speller sessions`: list, show and remove what the library holds."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from ssvep_speller.app.cli.options import Json, LibraryFolder
from ssvep_speller.app.cli.output import Output

sessions = typer.Typer(help="List, show and remove stored sessions and participants.", rich_markup_mode=None)
_Whose = Annotated[str | None, typer.Option("--participant", metavar="ID", help="Only this participant's sessions.")]


@sessions.callback(invoke_without_command=True)
def _shared_options(
    context: typer.Context, participant: _Whose = None, library: LibraryFolder = None, as_json: Json = False
) -> None:
    if context.invoked_subcommand is None:
        list_(context, participant, library, as_json)


@sessions.command("list")
def list_(
    context: typer.Context, participant: _Whose = None, library: LibraryFolder = None, as_json: Json = False
) -> None:
    """List the sessions, oldest first. This is the default."""
    from ssvep_speller.app.report.terminal import show_listing
    from ssvep_speller.library.folder import Library

    participant, library, output = _options(context, participant, library, as_json)
    show_listing(Library(library), participant, output)


@sessions.command()
def show(
    context: typer.Context,
    name: Annotated[str, typer.Argument(metavar="SESSION|PARTICIPANT", help="An ID, or a session's folder.")],
    library: LibraryFolder = None,
    as_json: Json = False,
) -> None:
    """Show a session's facts and results, or a participant's sessions."""
    from ssvep_speller.app.report.terminal import show_listing, show_session
    from ssvep_speller.library.folder import Library

    _, library, output = _options(context, None, library, as_json)
    stored = Library(library)
    if stored.locate(name) is None and stored.knows(name):
        show_listing(stored, name, output)
    else:
        show_session(stored.find(name), output)


@sessions.command()
def remove(
    context: typer.Context,
    session: Annotated[str | None, typer.Argument(metavar="[SESSION]", help="Its ID or folder.")] = None,
    participant: Annotated[
        str | None,
        typer.Option("--participant", metavar="ID", help="Remove this participant's sessions, caches and words."),
    ] = None,
    words: Annotated[bool, typer.Option("--words", help="Remove only the learned words and messages.")] = False,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Do not ask first.")] = False,
    library: LibraryFolder = None,
    as_json: Json = False,
) -> None:
    """Delete a session or a participant for good."""
    from ssvep_speller.core.errors import InputError
    from ssvep_speller.library.folder import Library
    from ssvep_speller.library.words import forget_words

    participant, library, output = _options(context, participant, library, as_json)
    if (session is None) == (participant is None):
        raise InputError("Give either a session, or --participant ID. `speller sessions` lists both.")
    if words and participant is None:
        raise InputError("--words needs --participant ID in place of the session.")
    stored = Library(library)
    if participant is None:
        what = f"session {stored.folder_inside(str(session)).name}"
    else:
        stored.check_known(participant)
        what = f"{'the learned words' if words else 'all that is stored'} of participant {participant!r}"
    if not yes:
        if not _is_terminal_input():
            raise InputError(f"There is no terminal to ask whether to delete {what}. Add --yes.")
        typer.confirm(f"Delete {what} for good?", abort=True, err=True)
    removed = []
    if participant is None:
        removed = [stored.remove_session(str(session))]
    elif words:
        forget_words(stored.participant_folder(participant))
    else:
        removed = stored.remove_participant(participant)
    output.show(f"Deleted {what}.")
    output.result({"removed": removed})


def _options(
    context: typer.Context, participant: str | None, library: Path | None, as_json: bool
) -> tuple[str | None, Path | None, Output]:
    """Options count on either side of the subcommand, and on either side they beat the environment."""
    before = context.parent.params if context.parent else {}
    source = context.get_parameter_source("library")
    if before.get("library") and (source is None or source.name != "COMMANDLINE"):
        library = Path(before["library"])
    whose = before.get("participant") if participant is None else participant
    return whose, library, Output(as_json or bool(before.get("as_json")))


def _is_terminal_input() -> bool:
    if not sys.stdin or not sys.stdin.isatty():
        return False
    if sys.platform == "win32":
        # There NUL passes for a terminal too, but only a console has a mode.
        import ctypes
        import msvcrt

        handle = ctypes.c_void_p(msvcrt.get_osfhandle(sys.stdin.fileno()))
        return bool(ctypes.windll.kernel32.GetConsoleMode(handle, ctypes.byref(ctypes.c_ulong())))
    return True

"""Which sessions are exported, in which formats, and under which names."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ssvep_speller.acquisition.recording.reader import Recording
from ssvep_speller.core.epochs_file import save_epochs
from ssvep_speller.core.errors import InputError, suggest
from ssvep_speller.formats.exporters.table import write_annotations, write_csv
from ssvep_speller.library.folder import Library, Listing
from ssvep_speller.library.session import Session

FORMATS = ("csv", "epochs", "fif", "bids")


@dataclass(frozen=True)
class ExportResult:
    """What was written in each format, and a sentence for each format that was not."""

    paths: dict[str, Path]
    skipped: list[str]


def choose_formats(names: Sequence[str]) -> list[str]:
    """The formats asked for, or all."""
    chosen = [part.strip().lower() for name in names for part in name.split(",")]
    for name in chosen:
        if name not in FORMATS:
            raise InputError(f"There is no export format '{name}'. {suggest(name, FORMATS)}")
    return [name for name in FORMATS if name in chosen or not chosen]


def sessions_named(library: Library, names: Sequence[str]) -> Listing:
    """These sessions, and all those of these participants, each once."""
    sessions: list[Session] = []
    problems: list[str] = []
    for name in names:
        if library.locate(name) is None and library.knows(name):
            listing = library.scan(name)
            sessions += listing.sessions
            problems += listing.problems
        else:
            sessions.append(library.find(name))
    return Listing(list({session.folder: session for session in sessions}.values()), problems)


def export_session(session: Session, formats: Sequence[str], folder: Path) -> ExportResult:
    """Write a session into `folder`, over an earlier export of the same session."""
    try:
        recording = session.recording()
    except InputError as error:
        return ExportResult({}, [f"Skipped session {session.id}. {error}"])
    if recording is None or not recording.samples.size:
        return ExportResult({}, [f"Skipped session {session.id}. It ended before any EEG was recorded."])
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    paths, skipped = {}, []
    for name in formats:
        try:
            paths[name] = _write(name, session, recording, folder.resolve())
        except InputError as error:
            skipped.append(f"Skipped {name} for session {session.id}. {error}")
    if "csv" in formats:
        paths |= write_annotations(session, recording, folder.resolve())
    return ExportResult(paths, skipped)


def _write(name: str, session: Session, recording: Recording, folder: Path) -> Path:
    if name == "csv":
        return write_csv(session, recording, folder / f"{session.id}_trials.csv")
    if name == "epochs":
        if (epochs := session.cut(recording)) is None:
            raise InputError("It has no cued trials. FIF and BIDS hold free spelling too.")
        path = folder / f"{session.id}_epochs.npz"
        save_epochs(epochs, path)
        return path
    # MNE takes seconds to load, and only these two need it.
    if name == "fif":
        from ssvep_speller.formats.exporters.fif import write_fif

        return write_fif(session, recording, folder / f"{session.id}_raw.fif")
    from ssvep_speller.formats.exporters.bids import write_bids

    return write_bids(session, recording, folder / "bids")

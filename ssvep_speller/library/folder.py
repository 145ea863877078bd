"""The folder of stored sessions. It has no index, so spellers that share it have nothing to fight over."""

import hashlib
import os
import re
import secrets
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from platformdirs import user_data_path

from ssvep_speller.config.layout import Layout
from ssvep_speller.config.settings import Settings
from ssvep_speller.core.errors import InputError, SpellerError
from ssvep_speller.core.files import replacing, retry_if_held
from ssvep_speller.library.session import INFO_NAME, RECORDING_NAME, Session, in_use
from ssvep_speller.library.session_info import info_from, software_versions, write_info

# About five minutes of 64 channels at 1 kHz, or three hours of 9 at 250 Hz.
_LEAST_FREE_BYTES = 100 * 1000**2


@dataclass(frozen=True)
class Listing:
    """The sessions that open, oldest first, and a sentence for each that does not."""

    sessions: list[Session]
    problems: list[str]


class Library:
    """Sessions lie in `participants/<participant>/sessions/<ID>`. Nothing is created until something is stored."""

    def __init__(self, root: Path | None = None) -> None:
        chosen = root or os.environ.get("SPELLER_LIBRARY") or user_data_path("ssvep-speller", False) / "library"
        self.root = Path(chosen).expanduser().resolve()
        self._participants = self.root / "participants"

    def check_writable(self) -> None:
        """Refuse a library that is read-only or nearly full, before anyone sits through a run."""
        with self._writing():
            with tempfile.TemporaryFile(dir=self._private(self._participants), buffering=0) as probe:
                probe.write(bytes(4096))
            free = shutil.disk_usage(self._participants).free
        if free < _LEAST_FREE_BYTES:
            raise SpellerError(
                f"The disk of the library {self.root} is nearly full: {free / 1e6:.0f} MB are free, and a session "
                f"needs {_LEAST_FREE_BYTES / 1e6:.0f} MB. Free some space, or choose another folder with --library."
            )

    def create(self, task: str, settings: Settings, layout: Layout, **info: Any) -> Session:
        """A new session of `settings.participant`, as yet without a recording. `info` sets keys of `SessionInfo`."""
        now = datetime.now().astimezone()
        defaults = {
            "participant": settings.participant,
            "created": now,
            "headset": settings.headset.name,
            "electrode": settings.headset.electrode,
            "origin": "simulated" if settings.headset.simulated else "live",
            "versions": software_versions(),
        }
        values = info_from({**defaults, "task": task, "settings": settings, "layout": layout, **info})
        with self._writing():
            parent = self._private(self._folder_of(values.participant) / "sessions")
            folder = parent / f"{now:%Y%m%d-%H%M%S}-{secrets.token_hex(3)}"
            # Under a hidden name until it is whole, so that no other process sees a session without its file.
            draft = Path(tempfile.mkdtemp(prefix=".", dir=parent))
            try:
                write_info(draft / INFO_NAME, values)
                retry_if_held(lambda: draft.rename(folder))
            finally:
                shutil.rmtree(draft, ignore_errors=True)
        return Session(folder)

    def scan(self, participant: str | None = None) -> Listing:
        """Everyone's sessions, or one participant's."""
        folders, sessions, problems = [], [], []
        for person in _subfolders(self._participants) if participant is None else [self._folder_of(participant)]:
            try:
                folders += _subfolders(person / "sessions")
            except OSError as error:
                problems.append(f"Cannot read {person}: {error.strerror}. Check its permissions.")
        for folder in folders:
            try:
                sessions.append(Session(folder))
            except InputError as error:
                # One that another process has just removed is not damaged.
                if folder.exists():
                    problems.append(str(error))
        if participant is not None:
            sessions = [session for session in sessions if session.info.participant == participant]
        return Listing(sorted(sessions, key=lambda session: (session.info.created, session.id)), problems)

    def sessions(self, participant: str | None = None) -> list[Session]:
        """The sessions that open, oldest first."""
        return self.scan(participant).sessions

    def locate(self, name: str) -> Path | None:
        """The folder of the session with this ID, folder or recording, even if it is damaged."""
        if name and not re.search(r"[/\\:]|^\.", name):
            for participant in _subfolders(self._participants):
                if _is_session(participant / "sessions" / name):
                    return participant / "sessions" / name
        path = Path(name)
        folder = path.parent if path.name in (RECORDING_NAME, INFO_NAME) else path
        return folder.resolve() if name and _is_session(folder) else None

    def find(self, name: str) -> Session:
        """The session with this ID, folder or recording."""
        if (folder := self.locate(name)) is None:
            raise self._missing("session", name)
        return Session(folder)

    def folder_inside(self, name: str) -> Path:
        """As `locate`, but only a session of this library will do."""
        folder = self.locate(name)
        if folder is None or folder.parent.parent.parent != self._participants:
            raise self._missing("session", name)
        return folder

    def knows(self, participant: str) -> bool:
        """Whether anything of this participant is stored."""
        return self._folder_of(participant).is_dir()

    def check_known(self, participant: str) -> None:
        if not self.knows(participant):
            raise self._missing("participant", participant)

    def participant_folder(self, participant: str) -> Path:
        """For a participant's words, texts and caches. It is removed with the participant."""
        with self._writing():
            return self._private(self._folder_of(participant))

    def setup_folder(self) -> Path:
        """For facts about this set-up, such as the display delay."""
        with self._writing():
            return self._private(self.root / "setup")

    def remove_session(self, name: str) -> str:
        """Delete a session, damaged or not, with its report and caches. Returns its ID."""
        folder = self.folder_inside(name)
        self._remove(folder, [folder])
        return folder.name

    def remove_participant(self, participant: str) -> list[str]:
        """Delete a participant's sessions, caches, words and texts. Returns the sessions' IDs."""
        self.check_known(participant)
        folders = _subfolders(self._folder_of(participant) / "sessions")
        self._remove(self._folder_of(participant), folders)
        self._forget(self._folder_of(participant).name)
        return [folder.name for folder in folders]

    def _forget(self, folder_name: str) -> None:
        """Release 1.0.0 named a damaged session by its path, in the sessions and reports of everyone who met it."""
        for pattern in (INFO_NAME, "report.html"):
            for path in self._participants.glob(f"*/sessions/*/{pattern}"):
                with suppress(OSError):
                    if folder_name.encode() in (content := path.read_bytes()):
                        with replacing(path) as file:
                            file.write(content.replace(folder_name.encode(), b"*"))

    def _missing(self, kind: str, name: str) -> InputError:
        return InputError(f"There is no {kind} {name!r} in {self.root}. `speller sessions` lists them.")

    def _remove(self, folder: Path, sessions: list[Path]) -> None:
        for session in sessions:
            if in_use(session):
                raise SpellerError(f"Session {session.name} is being recorded. Stop that speller first.")
        try:
            retry_if_held(lambda: shutil.rmtree(folder))
        except OSError as error:
            raise SpellerError(
                f"Cannot remove all of {folder}: {error}. Close programs that use it, and check the permissions."
            ) from error

    def _folder_of(self, participant: str) -> Path:
        """Any ID becomes a short name that is valid everywhere, and differs even where letter case is ignored."""
        readable = "-".join(re.findall(r"[a-z0-9]+", participant.lower()))[:20].strip("-") or "participant"
        digest = hashlib.sha256(participant.encode(errors="surrogatepass")).hexdigest()[:12]
        return self._participants / f"{readable}-{digest}"

    def _private(self, folder: Path) -> Path:
        """Create a folder of the library, and those above it, for the owner alone."""
        self.root.mkdir(mode=0o700, parents=True, exist_ok=True)
        # An empty folder was made to be the library. One with other things in it keeps its permissions.
        if not any(self.root.iterdir()):
            with suppress(OSError):
                self.root.chmod(self.root.stat().st_mode & 0o700)
        for part in reversed([folder, *folder.parents]):
            if self.root in part.parents:
                part.mkdir(mode=0o700, exist_ok=True)
        return folder

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise SpellerError(
                f"Cannot write to the library {self.root}: {error.strerror or error}. "
                "Check its permissions and free space, or choose another folder with --library."
            ) from error


def _subfolders(folder: Path) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if path.is_dir() and not path.name.startswith("."))
    except (FileNotFoundError, NotADirectoryError):
        return []


def _is_session(folder: Path) -> bool:
    # Unlike pathlib, os.path takes a name that no file could have for one that is not there.
    in_library = folder.parent.name == "sessions" and not folder.name.startswith(".") and os.path.isdir(folder)  # noqa: PTH112
    return in_library or os.path.isfile(folder / INFO_NAME)  # noqa: PTH113

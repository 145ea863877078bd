"""Choosing and loading the earlier recordings that a decoder transfers from."""

import hashlib
import os
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path

from ssvep_speller.core.epochs import Epochs
from ssvep_speller.core.epochs_file import load_epochs
from ssvep_speller.core.errors import InputError, SpellerError
from ssvep_speller.decoding.fingerprints import TrialIndex
from ssvep_speller.decoding.learnable import learnable
from ssvep_speller.library.folder import Library
from ssvep_speller.library.session import Session
from ssvep_speller.library.session_info import without_folders
from ssvep_speller.library.sitting import in_this_sitting, is_guest
from ssvep_speller.library.source_trials import (
    Part,
    may_have,
    name_of,
    source_trials,
    split_name,
)

# Of a person's own sessions: the newest whatever they hold, then the best, and those of free spelling.
_NEWEST_SESSIONS, _OWN_SESSIONS, _SELF_LABELLED_SESSIONS = 2, 6, 3
_OTHER_SESSIONS = 100
_NO_TRIALS = "It has no cued trials. Use a calibration or copy-spelling session."
_BEING_DECODED = "It is the very session being decoded."


@dataclass(frozen=True)
class SourceData:
    """Earlier recordings, loaded.

    Attributes:
        epochs: The name of each is a request that loads the same trials again.
        skipped: A sentence for each recording that was left out. None names another participant.
        calibration: Stored trials that are to be the calibration. They are not among `epochs`.
        dates: By name, when those from sessions were recorded here. An import's date is not known.
        of_steps: For each list of requests that a step has in place of the run's.
    """

    epochs: tuple[Epochs, ...] = ()
    skipped: tuple[str, ...] = ()
    calibration: Epochs | None = None
    dates: dict[str, datetime] = field(default_factory=dict)
    of_steps: dict[tuple[str, ...], "SourceData"] = field(default_factory=dict)


def gather(
    library: Library,
    requests: Sequence[str],
    participant: str,
    simulated: bool,
    exclude: Collection[str] = (),
    *,
    live: bool = False,
    moment: datetime | None = None,
    decoded: TrialIndex | None = None,
    played: Sequence[str] = (),
    calibration: Session | None = None,
) -> SourceData:
    """The source data for a participant.

    Args:
        requests: Epochs files, sessions and participants, or only `none`. With no requests the library's
            sessions are chosen, within bounds.
        simulated: Whether the EEG to be decoded is. Only a request mixes simulated and real data.
        exclude: IDs of sessions to leave out.
        live: Whether it comes from the participant's head, which the EEG of a replay under their ID did not.
        moment: When the run began; by default now.
        decoded: The trials that will be decoded, where those are known. Whatever holds one is left out.
        played: Sessions that are always taken, since their trials of a replayed file are not played again.
        calibration: The session whose calibration is to be the run's, if the requests include it.
    """
    loader = _SourceLoader(participant, exclude, live, moment or datetime.now(UTC), decoded, played, calibration)
    if check_requests(library, requests):
        for request in requests:
            _add_request(loader, library, request, simulated)
    if not requests:
        sessions = [session for session in loader.opened(library, None) if loader.is_alike(session, simulated)]
        loader.add_own([session for session in sessions if loader.is_own(session)])
        loader.add_others([session for session in sessions if not loader.is_own(session)])
    for name in played:
        loader.add_session(library.find(name))
    kept = learnable(loader.epochs, loader.say, calibration=loader.calibration, participant=participant or None)
    return SourceData(tuple(kept), tuple(loader.skipped), loader.calibration, loader.dates)


def exists(library: Library, request: str) -> bool:
    """Whether the request names a file or a session."""
    return _is_file(request) or library.locate(split_name(request)[0]) is not None


def check_requests(library: Library, requests: Sequence[str]) -> bool:
    """Refuse a request that names nothing. False if no source data are wanted."""
    if any(request.strip().lower() == "none" for request in requests):
        if len(requests) > 1:
            raise InputError("--source-data none cannot be combined with other source data. Give one or the other.")
        return False
    for request in requests:
        if not (exists(library, request) or library.knows(request)):
            raise InputError(
                f"--source-data {request}: there is no such file, nor such a session or participant in "
                f"{library.root}. Check the path, or see `speller sessions`."
            )
    return True


def request_digest(requests: Sequence[str]) -> str:
    """Tells whether two runs asked for the same source data, without naming the people whom they asked for."""
    names = sorted(request.strip().lower() for request in requests)
    return hashlib.sha256(repr(names).encode()).hexdigest()[:12]


def file_digest(path: str | Path) -> str:
    """The SHA-256 of a file, by which the same data are known under any name."""
    try:
        with Path(path).open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from error


class _SourceLoader:
    """What has been loaded so far, and why the rest was not. The arguments are those of `gather`."""

    def __init__(
        self,
        participant: str,
        exclude: Collection[str],
        live: bool,
        moment: datetime,
        decoded: TrialIndex | None,
        played: Collection[str],
        calibration: Session | None,
    ) -> None:
        self.epochs: list[Epochs] = []
        self.skipped: list[str] = []
        self.calibration: Epochs | None = None
        self.dates: dict[str, datetime] = {}
        self.exclude, self._participant, self._live, self._moment = exclude, participant, live, moment
        self._decoded, self._played = decoded, played
        self._calibrated_in = calibration.id if calibration else None
        self._seen: set[str] = set()
        self._refused: set[str] = set()

    def say(self, sentence: str) -> None:
        self.skipped.append(without_folders(sentence))

    def skip(self, name: str, reason: object) -> None:
        self.say(f"Skipped source data {name}. {reason}")

    def opened(self, library: Library, participant: str | None) -> list[Session]:
        listing = library.scan(participant)
        self.skipped += [without_folders(f"Skipped source data. {problem}") for problem in listing.problems]
        return listing.sessions

    def is_alike(self, session: Session, simulated: bool) -> bool:
        return session.origin == "live" if self._live and not simulated else session.simulated == simulated

    def is_own(self, session: Session) -> bool:
        if session.info.participant != self._participant or (self._live and session.origin == "replay"):
            return False
        return not is_guest(self._participant) or in_this_sitting(session.info.created, self._moment)

    def has_tried(self, session: Session, part: Part) -> bool:
        """Whether those trials are loaded, or it has been said why the session is not."""
        is_calibration = part == "cued" and session.id == self._calibrated_in and self.calibration is not None
        return is_calibration or session.id in self._refused or name_of(session.id, part) in self._seen

    def add_file(self, path: Path) -> None:
        try:
            if self._is_new(str(path)) and self._is_apart(epochs := load_epochs(path)):
                self.epochs.append(epochs)
        except InputError as error:
            self.skip(path.name, error)

    def add_session(self, session: Session, part: Part = "cued", name: str | None = None) -> None:
        if part == "cued" and session.id == self._calibrated_in and self.calibration is None:
            self.calibration = self._load(session, "calibration", name)
        if part == "cued" and session.id == self._calibrated_in and self.calibration is not None:
            part = "copy"
        if (epochs := self._load(session, part, name)) is not None:
            self.epochs.append(epochs)

    def add_own(self, sessions: Sequence[Session]) -> None:
        """The newest and the best few, handed on oldest first so that a method can tell which is the latest."""
        first = len(self.epochs)
        for session in sessions:
            if session.id == self._calibrated_in:
                self.add_session(session)
        self._add_until(sessions[::-1], "cued", first + _NEWEST_SESSIONS)
        self._add_until(_ranked(sessions), "cued", first + _OWN_SESSIONS)
        spelled = [session for session in sessions[::-1] if self.is_own(session)]
        self._add_until(spelled, "self-labelled", len(self.epochs) + _SELF_LABELLED_SESSIONS)
        order = {session.id: index for index, session in enumerate(sessions)}
        self.epochs[first:] = sorted(self.epochs[first:], key=lambda epochs: order[split_name(epochs.name)[0]])

    def add_others(self, sessions: Sequence[Session]) -> None:
        first = len(self.epochs)
        sessions = [session for session in sessions if may_have(session, "cued")]
        for done, session in enumerate(_ranked(sessions)):
            if len(self.epochs) - first == _OTHER_SESSIONS:
                self.skipped.append(
                    f"Skipped {len(sessions) - done} further sessions of other people, to bound time and memory. "
                    "Choose among them with --source-data."
                )
                break
            self.add_session(session)

    def _add_until(self, sessions: Sequence[Session], part: Part, count: int) -> None:
        for session in sessions:
            if len(self.epochs) < count:
                self.add_session(session, part)

    def _load(self, session: Session, part: Part, name: str | None) -> Epochs | None:
        if session.id in self.exclude or session.id in self._refused:
            return None
        if not may_have(session, part) or not self._is_new(name_of(session.id, part)):
            return None
        own = self.is_own(session)
        try:
            if session.status == "running":
                raise SpellerError("It is still being recorded.")
            epochs = source_trials(session, part, own)
        except (SpellerError, OSError, MemoryError) as error:
            self._refused.add(session.id)
            self.skip(session.id, "There is too little memory to read it." if isinstance(error, MemoryError) else error)
            return None
        if epochs is None:
            return None
        # What lies under the participant's ID, but may be someone else's EEG, is nobody's.
        person = session.id if epochs.participant == self._participant and not own else epochs.participant
        epochs = replace(epochs, name=name_of(name or session.id, part), participant=person)
        if session.id not in self._played and not self._is_apart(epochs):
            self._refused.add(session.id)
            return None
        if not session.info.imported:
            self.dates[epochs.name] = session.info.created
        return epochs

    def _is_new(self, name: str) -> bool:
        new = name not in self._seen
        self._seen.add(name)
        return new

    def _is_apart(self, epochs: Epochs) -> bool:
        """Asked as each is loaded, so that another session can take its place."""
        return bool(learnable([epochs], self.say, decoded=self._decoded, beside=self.epochs))


def _add_request(loader: _SourceLoader, library: Library, request: str, simulated: bool) -> None:
    before, (named, part) = (len(loader.epochs), len(loader.skipped), loader.calibration), split_name(request)

    def gave_nothing() -> bool:
        return (len(loader.epochs), len(loader.skipped), loader.calibration) == before

    if (folder := library.locate(named)) is not None:
        name = folder.name if library.locate(folder.name) == folder else str(folder)
        try:
            session = Session(folder)
        except InputError as error:
            loader.skip(name, error)
            return
        if loader.has_tried(session, part):
            return
        loader.add_session(session, part, name)
        if gave_nothing() and part == "cued" and loader.is_own(session):
            if loader.has_tried(session, "self-labelled"):
                return
            loader.add_session(session, "self-labelled", name)
        if gave_nothing():
            loader.skip(name, _BEING_DECODED if session.id in loader.exclude else _NO_TRIALS)
    elif _is_file(request):
        loader.add_file(Path(request).resolve())
    else:
        sessions = loader.opened(library, request)
        loader.add_own([session for session in sessions if loader.is_alike(session, simulated)] or sessions)
        if gave_nothing():
            loader.skip("of a participant given with --source-data", "They have no further session with cued trials.")


def _is_file(request: str) -> bool:
    return os.path.isfile(request)  # noqa: PTH113 (pathlib raises for a name that no file could have)


def _ranked(sessions: Sequence[Session]) -> list[Session]:
    """Each person's best session per keyboard and electrode type, then each one's second best, and so on.

    The best is the newest that holds a block's worth of cued trials. `sessions` come oldest first.
    """
    ranks: dict[str, int] = {}
    counts: Counter[tuple[str, bytes, str]] = Counter()
    preferred = sorted(sessions, key=_has_a_block)[::-1]
    for session in preferred:
        kind = (session.info.participant, session.layout.frequencies.tobytes(), session.info.electrode)
        ranks[session.id] = counts[kind]
        counts[kind] += 1
    return sorted(preferred, key=lambda session: ranks[session.id])


def _has_a_block(session: Session) -> bool:
    results = session.info.results or {}
    counts = [results.get("calibration_trials"), results.get("accuracy") is not None and results.get("selections")]
    return sum(count for count in counts if isinstance(count, int)) >= len(session.layout)

"""Which sessions stand for a group, and what must be said about that choice."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial

from ssvep_speller.config.settings import flattened
from ssvep_speller.core.errors import InputError, SpellerError, suggest
from ssvep_speller.core.events import Fit
from ssvep_speller.library.folder import Library
from ssvep_speller.library.results import Results
from ssvep_speller.library.session import Session

# These differ between people, or say only how things were connected.
_INCIDENTAL = (
    *("participant", "layout", "simulation.", "lsl.", "trigger.port", "decoding.own.", "display.screen"),
    *("display.font", "display.wording", "spelling.phrases"),
    *("headset.source", "headset.publish", "headset.connect_timeout", "headset.reconnect_timeout", "headset.give_up"),
)


@dataclass(frozen=True, eq=False)
class GroupSession:
    """`digests` has (name, SHA-256) of each own method's file that decoded in it."""

    session: Session
    results: Results
    digests: frozenset[tuple[str, str]]

    @property
    def person(self) -> str:
        return self.session.info.participant

    @property
    def protocol(self) -> str:
        return protocol_of(self.session)


def protocol_of(session: Session) -> str:
    return str((session.info.protocol or {}).get("name") or session.info.task)


def choose_sessions(
    library: Library, names: Sequence[str], protocols: Sequence[str], say: Callable[[str], None]
) -> tuple[list[str], list[GroupSession]]:
    """The people, and their sessions. A session that is named always counts. `say` is told of what is left out."""
    named, found, people = list[Session](), list[Session](), list[str]()
    for name in dict.fromkeys(names):
        if library.locate(name) is not None:
            named.append(library.find(name))
        else:
            library.check_known(name)
            listing = library.scan(name)
            found += listing.sessions
            for problem in listing.problems:
                say(problem)
        people.append(name if library.locate(name) is None else named[-1].info.participant)
    given = {session.id: session for session in named}
    found = _of_the_study([session for session in found if session.id not in given], protocols, say)
    opened = _opened(given.values(), say) + _one_attempt(_opened(found, say), say)
    if not opened:
        raise InputError("None of these has a session with trials to report. `speller sessions` lists what is stored.")
    for sentence in _mixtures(opened):
        say(sentence)
    return list(dict.fromkeys(people)), sorted(opened, key=lambda one: one.session.info.created)


def _of_the_study(sessions: list[Session], protocols: Sequence[str], say: Callable[[str], None]) -> list[Session]:
    def keep(wanted: Callable[[Session], bool], why: str) -> None:
        """Unless none would be left."""
        if any(map(wanted, sessions)) and (others := [session for session in sessions if not wanted(session)]):
            say(f"Left out, as {why}: {_listed(others)}.")
            sessions[:] = filter(wanted, sessions)

    known = sorted(set(map(protocol_of, sessions)))
    for name in protocols:
        if name not in known:
            raise InputError(f"--protocol {name}: none of these people has run it. {suggest(name, known)}")
    if protocols:
        sessions = [session for session in sessions if protocol_of(session) in protocols]
    else:
        keep(lambda session: session.info.task == "run", "they are no runs of a protocol")
    keep(lambda session: not session.simulated, "their EEG is simulated and that of the others is real")
    return sessions


def _opened(sessions: Iterable[Session], say: Callable[[str], None]) -> list[GroupSession]:
    opened = []
    for session in sessions:
        try:
            events = session.events()
            results = session.results(events)
        except (SpellerError, OSError) as error:
            say(f"Left out {_listed([session])}. {error}")
            continue
        if session.info.imported or not (results.records or results.answers):
            why = "is imported; `speller evaluate` scores those" if session.info.imported else "has no trials"
            say(f"Left out {_listed([session])}, which {why}.")
            continue
        fits = (event for event in events if isinstance(event, Fit) and event.digest)
        opened.append(
            GroupSession(session, results, frozenset((str(f.decoding["method"]), str(f.digest)) for f in fits))
        )
    return opened


def _one_attempt(sessions: Sequence[GroupSession], say: Callable[[str], None]) -> list[GroupSession]:
    """Of each person's runs of a protocol, those that were finished, or else the longest."""
    attempts = defaultdict(list)
    for one in sessions:
        attempts[one.person, one.protocol].append(one)
    kept = []
    for runs in attempts.values():
        longest = max(reversed(runs), key=lambda one: len(one.results.records))
        kept += [one for one in runs if one.session.status == "finished"] or [longest]
    if others := [one.session for one in sessions if one not in kept]:
        say(f"Left out, as they were not finished and the protocol was run again: {_listed(others)}.")
    return kept


def _mixtures(sessions: Sequence[GroupSession]) -> Iterable[str]:
    """Sentences on all that is pooled although it differs."""
    if unfinished := [one.session for one in sessions if one.session.status != "finished"]:
        yield f"Not finished, and counted as far as they went: {_listed(unfinished)}."
    if len(origins := _grouped(sessions, lambda one: one.session.origin)) > 1:
        yield f"Different kinds of EEG are mixed. {' '.join(f'{k.title()}: {_people(v)}.' for k, v in origins.items())}"
    protocols = _grouped(sessions, lambda one: one.protocol)
    if len(protocols) > 1:
        yield (
            f"These are different protocols: {', '.join(protocols)}. Their conditions are kept apart, but were not "
            "counterbalanced against each other. --protocol chooses among them."
        )
    for name, runs in protocols.items():
        for person, own in _grouped(runs, lambda one: one.person).items():
            if len(own) > 1:
                yield f"{person} has {len(own)} runs of {name}, which are averaged. Name sessions to choose among them."
        if len(versions := _grouped(runs, _steps_of)) > 1:
            yield f"The steps or keyboards of {name} differ between {' and '.join(map(_people, versions.values()))}."
        known = (one for one in runs if one.session.info.source_request)
        if len(asked := _grouped(known, lambda one: str(one.session.info.source_request))) > 1:
            yield f"In {name}, {' and '.join(map(_people, asked.values()))} were run with different source data."
        for key in dict.fromkeys(
            key for one in runs for key in one.session.settings.differences(runs[0].session.settings)
        ):
            if not key.startswith(_INCIDENTAL):
                values = (
                    f"{value} for {_people(who)}" for value, who in _grouped(runs, partial(_setting, key)).items()
                )
                yield f"In {name}, {key} was {' but '.join(values)}."
    for method in sorted({method for one in sessions for method, _ in one.digests}):
        files = sorted({digest for one in sessions for name, digest in one.digests if name == method})
        if len(files) > 1:
            users = " and ".join(_people(one for one in sessions if (method, file) in one.digests) for file in files)
            yield f"The code of the method {method} changed during the study. Its versions decoded {users}."


def _setting(key: str, one: GroupSession) -> str:
    return str(flattened(one.session.settings.model_dump())[key])


def _steps_of(one: GroupSession) -> str:
    """The same for any order of the steps, and wherever their files lay."""
    steps = []
    for step, scope in zip(one.session.steps, one.session.scopes, strict=True):
        settings = {k: v for k, v in flattened(step.get("settings") or {}).items() if not k.startswith(_INCIDENTAL)}
        steps.append(json.dumps([step | {"settings": settings}, repr(scope.layout.targets)], sort_keys=True))
    return "".join(sorted(steps))


def _grouped(sessions: Iterable[GroupSession], key: Callable[[GroupSession], str]) -> dict[str, list[GroupSession]]:
    groups = defaultdict(list)
    for one in sessions:
        groups[key(one)].append(one)
    return dict(groups)


def _people(sessions: Iterable[GroupSession]) -> str:
    return f"({', '.join(dict.fromkeys(one.person for one in sessions))})"


def _listed(sessions: Iterable[Session]) -> str:
    return ", ".join(f"{session.id} of {session.info.participant}" for session in sessions)

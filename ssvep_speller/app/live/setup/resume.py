"""Picking up a protocol where an interrupted session left it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from itertools import chain, takewhile
from typing import Literal

from pydantic import JsonValue

from ssvep_speller.config.layout import Layout
from ssvep_speller.config.schema.spelling import OPERATOR_ONLY
from ssvep_speller.config.settings import IMPLIED, Settings
from ssvep_speller.core.errors import InputError
from ssvep_speller.core.events import BlockEnd, Cue, Discard, Event, TrialRecord, trial_records
from ssvep_speller.library.folder import Library
from ssvep_speller.library.session import Session
from ssvep_speller.library.sitting import is_guest

# True resumes an interrupted run of this sitting, and "always" an older one too.
Resume = bool | Literal["always"]
# How things are connected may differ after a crash. Anything else would make the session's settings untrue.
_FREE_TO_CHANGE = (
    *(
        "layout",
        "lsl.",
        "trigger.port",
        "display.screen",
        "display.fullscreen",
        "display.width",
        "display.height",
    ),
    *("display.font", "decoding.own.", *OPERATOR_ONLY),
    *("headset.source", "headset.publish", "headset.connect_timeout", "headset.reconnect_timeout"),
    *IMPLIED,
)


@dataclass(frozen=True)
class ResumePoint:
    """
    Attributes:
        finished: (step, block) of the blocks that need no repeating.
        unfinished_trials: Cued trials of the other blocks, which must be discarded.
    """

    finished: frozenset[tuple[int, int]] = frozenset()
    unfinished_trials: tuple[int, ...] = ()
    next_trial: int = 0


def interrupted_session(library: Library, protocol: dict[str, JsonValue], settings: Settings) -> Session | None:
    """The participant's latest run of this protocol, if it did not reach its end. A guest has none."""
    if is_guest(settings.participant):
        return None
    runs = [session for session in library.sessions(settings.participant) if session.info.protocol == protocol]
    unfinished = list(takewhile(lambda session: session.info.status != "finished", reversed(runs)))
    # One that was stopped before its first trial does not hide the one before it.
    return next(chain((session for session in unfinished if session.records()), unfinished), None)


def last_active(session: Session) -> datetime:
    """When its last trial ended. The file's time alone would not do, since copying a library changes that."""
    if not (records := session.records()):
        return session.info.created
    written = datetime.fromtimestamp(session.recording_path.stat().st_mtime, UTC)
    seconds = min(records[-1].ended - records[0].started, (written - session.info.created).total_seconds())
    return session.info.created + timedelta(seconds=max(seconds, 0))


def check_resumable(
    session: Session, settings: Settings, layout: Layout, step_layouts: dict[int, Layout], digest: str | None
) -> None:
    changed = [name for name in settings.differences(session.settings) if not name.startswith(_FREE_TO_CHANGE)]
    same_kind = settings.headset.address.kind == session.settings.headset.address.kind
    if (session.layout, session.info.step_layouts) != (layout, step_layouts):
        changed.append("the layout")
    if not same_kind or session.info.data_digest != digest:
        changed.append("the source")
    if changed:
        raise InputError(
            f"Session {session.id} of this protocol was interrupted, but {', '.join(changed)} differed then. "
            "Give the same options to resume it, or add --restart."
        )


def resume_point(events: Sequence[Event]) -> ResumePoint:
    finished: set[tuple[int, int]] = set()
    block_of: dict[int, tuple[int, int]] = {}
    for event in events:
        if isinstance(event, TrialRecord):
            block_of[event.trial] = event.step, event.block
        elif isinstance(event, BlockEnd):
            finished.add((event.step, event.block))
        elif isinstance(event, Discard):
            finished -= {block_of[trial] for trial in event.trials if trial in block_of}
    discarded = {trial for event in events if isinstance(event, Discard) for trial in event.trials}
    unfinished = tuple(
        record.trial
        for record in trial_records(events)
        if record.task != "spell" and block_of[record.trial] not in finished and record.trial not in discarded
    )
    begun = (event.trial for event in events if isinstance(event, Cue | TrialRecord))
    return ResumePoint(frozenset(finished), unfinished, max(begun, default=-1) + 1)

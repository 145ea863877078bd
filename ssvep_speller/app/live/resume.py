"""Picking up a protocol where an interrupted session left it."""

from collections.abc import Sequence
from dataclasses import dataclass

from pydantic import JsonValue

from ssvep_speller.calibration.library import Library
from ssvep_speller.calibration.session import Session
from ssvep_speller.config.layout import Layout
from ssvep_speller.config.settings import Settings
from ssvep_speller.core.errors import InputError
from ssvep_speller.core.events import BlockEnd, Cue, Discard, Event, TrialRecord, trial_records


@dataclass(frozen=True)
class Progress:
    """
    Attributes:
        finished: (step, block) of the blocks that need no repeating.
        unfinished_trials: Cued trials of the other blocks, which must be discarded.
    """

    finished: frozenset[tuple[int, int]] = frozenset()
    unfinished_trials: tuple[int, ...] = ()
    next_trial: int = 0


def interrupted_session(
    library: Library, protocol: dict[str, JsonValue], settings: Settings, layout: Layout
) -> Session | None:
    """The participant's latest run of this protocol, if it did not reach its end."""
    runs = [session for session in library.sessions(settings.participant) if session.info.protocol == protocol]
    if not runs or runs[-1].info.status == "finished":
        return None
    session, timing = runs[-1], settings.timing
    before = session.settings.timing
    if (session.layout, before.latency, before.lead_in) != (layout, timing.latency, timing.lead_in):
        raise InputError(
            f"Session {session.id} was interrupted, but had another layout, latency or lead-in. "
            "Restore those settings to resume it, or add --restart."
        )
    return session


def progress_of(events: Sequence[Event]) -> Progress:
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
    return Progress(frozenset(finished), unfinished, max(begun, default=-1) + 1)

"""When the participant could not use the keyboard, or someone was called."""

from dataclasses import dataclass
from itertools import pairwise

from ssvep_speller.acquisition.recording.reader import Recording
from ssvep_speller.app.live.logic.wording import describe_state
from ssvep_speller.core.events import KeyboardState, SessionDescription


@dataclass(frozen=True)
class StateRow:
    """`start` is in seconds from the start of the recording."""

    start: float
    seconds: float
    words: str
    called: bool


def state_rows(recording: Recording) -> list[StateRow]:
    """A state lasts until the next, or until its run ends or is resumed."""
    times = recording.event_times.tolist()
    if not times:
        return []
    first = float(recording.times[0]) if len(recording.times) else times[0]
    changes: list[tuple[float, KeyboardState]] = []
    for number, event in enumerate(recording.events):
        if isinstance(event, KeyboardState):
            changes.append((times[number], event))
        elif isinstance(event, SessionDescription) and changes:
            changes.append((times[number - 1], KeyboardState()))
    changes.append((max(times), KeyboardState()))
    return [
        StateRow(max(start - first, 0), max(end - start, 0), describe_state(state), state.call is not None)
        for (start, state), (end, _) in pairwise(changes)
        if state.cause or state.call
    ]

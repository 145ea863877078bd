"""The one state: whether the participant can use the keyboard now, if not why, and whether someone is being called."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from ssvep_speller.app.live.messages import Cause
from ssvep_speller.core.events import Call, KeyboardState

# Words on the screen and no trial due; cued trials; free spelling.
Phase = Literal["rest", "cued", "free"]
_NEVER = math.inf
_BRIEF_SECONDS = 10.0  # Many faults mend themselves in this time.
_REMINDER_SECONDS = 300.0


@dataclass(frozen=True)
class _CauseRule:
    """`calls_after` has the seconds until the alert, for each phase in which the cause matters at all."""

    stops_flicker: bool
    calls_after: Mapping[Phase, float]


_ALWAYS: Mapping[Phase, float] = {"rest": _BRIEF_SECONDS, "cued": _BRIEF_SECONDS, "free": _BRIEF_SECONDS}
_IN_TRIALS: Mapping[Phase, float] = {"cued": _BRIEF_SECONDS, "free": _BRIEF_SECONDS}
# The first that holds is the state's cause, so those that stop the flicker come first. The focus is the last of them,
# since it is taken back only while it is the cause: whoever is mending the amplifier needs its window.
_RULES: dict[Cause, _CauseRule] = {
    # No gaze ends this pause, so it must not be forgotten.
    "paused": _CauseRule(True, {"rest": _NEVER, "cued": _NEVER, "free": 600.0}),
    "no_eeg": _CauseRule(True, _ALWAYS),
    "no_disk": _CauseRule(True, _ALWAYS),
    "no_signal": _CauseRule(True, _IN_TRIALS),
    "no_focus": _CauseRule(True, _IN_TRIALS),
    "poor_signal": _CauseRule(False, {"free": 0.0}),
    "no_response": _CauseRule(False, {"free": 0.0}),
    "no_operator": _CauseRule(False, {"rest": 0.0}),
    "resting": _CauseRule(False, {"free": _NEVER}),
}


class Availability:
    """The time until an alert runs from the last trial that got through, so faults that come and go add up.

    Attributes:
        alarm: Whether the participant is calling for help.
        alone: The run ends in free spelling without a limit, so the operator may have left at any time.
    """

    def __init__(self) -> None:
        self.alarm = self.alone = False
        self._phase: Phase = "rest"
        self._reasons: dict[Cause, str] = {}
        self._stuck_since: float | None = None
        self._quiet_until = -math.inf
        self._alerting = False
        self._state = KeyboardState()

    @property
    def cause(self) -> Cause | None:
        holding = (cause for cause in _RULES if cause in self._reasons and self._phase in _RULES[cause].calls_after)
        return next(holding, None) if self._reasons else None

    @property
    def stops_flicker(self) -> bool:
        return (cause := self.cause) is not None and _RULES[cause].stops_flicker

    @property
    def state(self) -> KeyboardState:
        """The same object for as long as nothing changes."""
        cause, last = self.cause, self._state
        call: Call | None = "alarm" if self.alarm else "alert" if self._alerting else None
        reason = self._reasons[cause] if cause else ""
        if (cause, reason, call) != (last.cause, last.reason, last.call):
            self._state = KeyboardState(cause=cause, reason=reason, call=call)
        return self._state

    def holds(self, cause: Cause) -> bool:
        return cause in self._reasons

    def set(self, cause: Cause, reason: str | None) -> None:
        """None says that the cause is gone."""
        if reason is None:
            self._reasons.pop(cause, None)
        else:
            self._reasons[cause] = reason

    def enter(self, phase: Phase) -> None:
        self._phase = phase

    def advance(self, time: float) -> None:
        if (patience := self._patience()) < _NEVER:
            self._stuck_since = time if self._stuck_since is None else self._stuck_since
            self._alerting |= time >= max(self._stuck_since + patience, self._quiet_until)
        elif self._phase == "rest":
            self.got_through()

    def got_through(self) -> None:
        """A trial ran to its end on sound EEG. With nothing in the way, that ends an alert."""
        if self._patience() == _NEVER:
            self._stuck_since, self._quiet_until, self._alerting = None, -math.inf, False

    def acknowledge(self, time: float) -> None:
        """Someone is here. If they leave the cause as it is, they are called again."""
        if self._alerting:
            self._quiet_until = time + _REMINDER_SECONDS
        self.alarm = self._alerting = False
        self._stuck_since = None

    def _patience(self) -> float:
        if (cause := self.cause) is None:
            return _NEVER
        return _RULES[cause].calls_after["free" if self.alone and cause == "paused" else self._phase]

"""What the operator has asked for, from the key or button until a script acts on it."""

from ssvep_speller.app.live.logic.availability import Availability
from ssvep_speller.app.live.messages import Action, Command

_LONGEST_ANSWER = 6


class OperatorRequests:
    """
    Attributes:
        go_on: The action that ends a screen of words, if one has come.
        attending: Enter has ended an alarm or a pause by gaze, and the keys have yet to follow.
        typed: The answer to a question, so far.
    """

    def __init__(self, availability: Availability) -> None:
        self._availability = availability
        self.stopping = self.repeating = self.attending = False
        self.go_on: Action | None = None
        self.typed = ""

    def take(self, command: Command, time: float) -> None:
        availability, action = self._availability, command.action
        paused = availability.holds("paused")
        if action == "stop":
            self.stopping = True
        elif action == "repeat_block":
            self.repeating = True
        elif action in ("pause", "resume"):
            # It quiets an alert, as someone is here. Only Enter ends the participant's own alarm.
            alarm = availability.alarm
            availability.acknowledge(time)
            availability.alarm = alarm
            availability.set("paused", "" if action == "pause" else None)
        elif action == "skip_rest":
            self.go_on = action
        elif action == "type":
            self.typed = (self.typed + command.text)[:_LONGEST_ANSWER] if command.text else self.typed[:-1]
        elif action == "answer":
            self.typed, self.go_on = command.text[:_LONGEST_ANSWER], action
        elif action == "start":
            self.attending |= availability.alarm or (availability.holds("resting") and not paused)
            self.go_on = None if availability.stops_flicker else action
            availability.acknowledge(time)
            availability.set("paused", None)

    @property
    def interruption(self) -> str | None:
        """Why the flicker must stop now, if it must."""
        if self.stopping:
            return "stopped by the operator"
        if self._availability.holds("paused"):
            return "paused by the operator"
        if self.repeating:
            return "block repeated by the operator"
        if self._availability.stops_flicker:
            return self._availability.state.reason
        return "answered by the operator" if self.attending else None

"""Keys flicker only while Esc would stop them: while the keyboard's window or the console has the focus."""

import math
from collections.abc import Iterable

from ssvep_speller.app.live.messages import ConsoleHasFocus, Fault
from ssvep_speller.core.events import KeyboardState
from ssvep_speller.stimulus.display import Display

_CONSOLE_TRUSTED_SECONDS = 1.0
_LENT_SECONDS = 3.0  # For a send program that types into another window, or a click in the start window.
_ASKING_SECONDS = 0.5
_REASON = "Esc would not stop the flicker. Close that window, or click on the keyboard."


class FocusKeeper:
    def __init__(self, display: Display) -> None:
        self._display = display
        self._console_until = -math.inf
        self._lost = False
        self._due = -math.inf

    def faults(self, time: float, messages: Iterable[object]) -> list[Fault]:
        """What has changed since the last frame, given the worker's messages."""
        for message in messages:
            if isinstance(message, ConsoleHasFocus):
                self._console_until = time + _CONSOLE_TRUSTED_SECONDS if message.held else -math.inf
        before, self._lost = self._lost, not self._display.has_focus() and time > self._console_until
        if not before:
            self._due = time + _LENT_SECONDS
        return [] if before == self._lost else [Fault("no_focus", _REASON if self._lost else None)]

    def take_back(self, time: float, state: KeyboardState) -> None:
        """Only while nothing else is in the way. In a pause, a rest or a fault, the operator may use the desktop."""
        if state.cause != "no_focus":
            self._due = time + _LENT_SECONDS
        elif time >= self._due:
            self._display.take_focus()
            self._due = time + _ASKING_SECONDS

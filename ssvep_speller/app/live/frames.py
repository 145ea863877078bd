"""The frame loop: it joins the machine to the window, the markers, the triggers and the worker."""

import gc
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from ssvep_speller.app.live.focus_keeper import FocusKeeper
from ssvep_speller.app.live.logic.machine import SessionMachine
from ssvep_speller.app.live.logic.presenter import KeySelected
from ssvep_speller.app.live.messages import Command, FromWorker, ToWorker
from ssvep_speller.app.live.worker.link import WorkerLink
from ssvep_speller.app.spelling.composer import SendResult
from ssvep_speller.core import lsl
from ssvep_speller.core.errors import SpellerError
from ssvep_speller.core.events import KeyboardState, Note, Stop
from ssvep_speller.stimulus.display import Display, Flip, KeyPress
from ssvep_speller.stimulus.scene import Scene
from ssvep_speller.stimulus.signals import FlipSignals

RunMessage = FromWorker | ToWorker | KeySelected


@dataclass(frozen=True)
class FrameLoop:
    """`between_flickers` is given the messages since its last call, and returns the send program's answers.

    It may be slow: no key flickers meanwhile.
    """

    machine: SessionMachine
    display: Display
    worker: WorkerLink
    signals: FlipSignals
    between_flickers: Callable[[list[RunMessage]], list[SendResult]]

    def run(self, blank: Scene) -> None:
        """Until the machine ends. However that happens, `blank` replaces the flicker at once."""
        gc.collect()
        # With all that is loaded set aside, a collection between trials takes microseconds.
        gc.freeze()
        gc.disable()
        pending: list[RunMessage] = []
        try:
            self._frames(pending)
        finally:
            gc.enable()
            self.display.show(blank)
            # What the worker said just before a failure often explains it.
            if notes := [message for message in pending if isinstance(message, Note | KeyboardState)]:
                with suppress(SpellerError):
                    self.between_flickers([*notes])

    def _frames(self, pending: list[RunMessage]) -> None:
        """Messages wait in `pending` for a still frame."""
        flip = Flip(lsl.now())
        answers: list[SendResult] = []
        focus = FocusKeeper(self.display)
        while True:
            messages = self.worker.receive()
            commands = [self._command(press) for press in self.display.key_presses()]
            faults = focus.faults(flip.time, messages)
            frame = self.machine.advance(flip.time, flip.dropped, [*messages, *answers, *faults, *commands])
            answers = []
            pending += messages
            for message in self.machine.take_outbox():
                if not isinstance(message, KeySelected):
                    self.worker.send(message)
                pending.append(message)
            if frame is None:
                self.between_flickers(_taken(pending))
                return
            self.display.use_layout(self.machine.layout)
            flip = self.display.show(frame.scene, partial(self.signals.at_flip, frame.marker))
            if not frame.scene.flicker:
                answers = self.between_flickers(_taken(pending))
                focus.take_back(flip.time, self.machine.state)
            if isinstance(frame.marker, Stop):
                gc.collect()

    def _command(self, press: KeyPress) -> Command:
        if isinstance(press, int) or press == "delete":
            return Command("type", text="" if press == "delete" else str(press))
        return Command("resume" if press == "pause" and self.machine.paused else press)


def _taken(pending: list[RunMessage]) -> list[RunMessage]:
    taken, pending[:] = pending[:], []
    return taken

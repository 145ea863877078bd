"""What the participant's screen shows before the session begins, and after it has failed."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from ssvep_speller.app.live.logic.wording import notice_of, state_notice
from ssvep_speller.app.live.messages import Action, Command, Contact, ContactAccepted, PossibleActions, WorkerStarted
from ssvep_speller.app.live.setup.preparation import PreparedRun
from ssvep_speller.app.live.worker.link import WorkerLink
from ssvep_speller.core.errors import SpellerError
from ssvep_speller.core.events import KeyboardState, Note
from ssvep_speller.stimulus.display import Display
from ssvep_speller.stimulus.scene import Scene

# Beyond waiting for the source, the worker may have a large library to load.
_START_MARGIN_SECONDS = 300.0
_FRAME_SECONDS = 0.1
_ANSWERS: frozenset[Action] = frozenset({"start", "stop"})


def wait_for_worker(
    run: PreparedRun, worker: WorkerLink, display: Display, say: Callable[[str], None]
) -> WorkerStarted | None:
    """Keep the window alive until the EEG flows, showing any contact reported. None if the operator gives up first."""
    patience, heard = run.settings.headset.connect_timeout + _START_MARGIN_SECONDS, time.monotonic()
    scene = waiting = Scene(run.layout.labels, notice=notice_of(run.wording, "getting_ready"))
    usable = False
    while "stop" not in (presses := display.key_presses()):
        if time.monotonic() > heard + patience:
            raise SpellerError("The decoding worker did not start. Run `speller doctor`.")
        if usable and "start" in presses:
            worker.send(ContactAccepted())
        for message in worker.receive(_FRAME_SECONDS):
            if isinstance(message, WorkerStarted):
                return message
            if isinstance(message, Note):
                say(message.text)
            elif isinstance(message, Contact):
                heard, usable, notice = time.monotonic(), message.usable, notice_of(run.wording, "contact")
                notice = notice if usable else replace(notice, hint=run.wording.text("contact_none_hint"))
                scene = replace(waiting, notice=notice, contact=message.channels)
        display.show(scene)
    return None


def show_failure(run: PreparedRun, worker: WorkerLink, display: Display, state: KeyboardState, typed: str) -> None:
    """Until someone answers, here or in the console."""
    scene = Scene(run.layout.labels, typed=typed, notice=state_notice(state, run.wording), call=state.call)
    worker.send(PossibleActions(_ANSWERS))
    display.take_focus()
    while not _ANSWERS.intersection([*display.key_presses(), *_console_actions(worker)]):
        display.show(scene)
        time.sleep(_FRAME_SECONDS)


def _console_actions(worker: WorkerLink) -> list[Action]:
    """None if it is the worker that has failed, since the console then ends with it."""
    with suppress(SpellerError):
        return [message.action for message in worker.receive() if isinstance(message, Command)]
    return []

"""Carrying out what the keyboard's state asks for: sounding, and running `spelling.alert_program`."""

import threading
from collections.abc import Callable, Sequence
from functools import partial

from ssvep_speller.app.calling.sound import Loudspeaker
from ssvep_speller.app.live.logic.wording import describe_state
from ssvep_speller.app.spelling.external import PROGRAM_SECONDS, ExternalProgram, find_program
from ssvep_speller.core.errors import SpellerError
from ssvep_speller.core.events import Call, KeyboardState

_SILENCE_SECONDS = {"alarm": 0.3, "alert": 6.0}  # Between two rounds of the sound.
_RETRY_SECONDS = 30.0
_SOUND_RETRY_SECONDS = 5.0
_STOPPING_SECONDS = 5.0


class Caller:
    """No method but `check` and `close` blocks. `say` tells the operator, and is called from any thread.

    Attributes:
        allowed: False calls nobody.
    """

    def __init__(self, program: Sequence[str], allowed: bool, say: Callable[[str], None]) -> None:
        self.allowed = allowed
        self._program = program
        self._say = say
        self._calling: tuple[Call | None, bool] = None, False
        self._over = threading.Event()
        self._loudspeaker = Loudspeaker()
        self._running: list[tuple[threading.Thread, ExternalProgram]] = []

    def check(self) -> bool:
        """False if a call would not sound, which the operator is then told."""
        try:
            if self.allowed:
                Loudspeaker().play(None)
        except SpellerError as error:
            self._say(str(error))
            return False
        return True

    def follow(self, state: KeyboardState) -> None:
        # Whoever was told that the speller is waiting must also hear that it has ended.
        before, self._calling = self._calling, (state.call, state.cause == "failed")
        if self._calling == before:
            return
        self._hush()
        if state.call is None:
            return
        if not self.allowed:
            self._say("Nobody is called: the EEG is simulated or replayed. To call, set spelling.alert_simulated.")
            return
        over, loudspeaker = self._over, self._loudspeaker = threading.Event(), Loudspeaker()
        self._repeat(partial(loudspeaker.play, state.call), over, _SILENCE_SECONDS[state.call], _SOUND_RETRY_SECONDS)
        if self._program:
            # Each run has a thread of its own, so that an alarm never waits for a program that hangs.
            program = ExternalProgram(trust_status=True)
            thread = self._repeat(partial(self._run, program, describe_state(state)), over, None, _RETRY_SECONDS)
            self._running = [*(pair for pair in self._running if pair[0].is_alive()), (thread, program)]

    def close(self) -> None:
        """A program that is still running gets its time, since it may be the only call that anyone hears."""
        self._hush()
        for thread, program in self._running:
            thread.join(PROGRAM_SECONDS + _STOPPING_SECONDS)
            program.stop()

    def _hush(self) -> None:
        self._over.set()
        self._loudspeaker.stop()

    def _run(self, program: ExternalProgram, reason: str) -> None:
        failure = "The alert program failed: {}. It is tried again while the call lasts. Check spelling.alert_program."
        program.run(find_program(self._program, "alert_program"), reason, PROGRAM_SECONDS, failure, {})

    def _repeat(
        self, job: Callable[[], None], over: threading.Event, after_success: float | None, after_failure: float
    ) -> threading.Thread:
        """Do a job at least once, and again after those many seconds until the call is `over`. None is never."""

        def work() -> None:
            reported = ""
            while True:
                try:
                    job()
                    wait = after_success
                except SpellerError as error:
                    if str(error) != reported:
                        self._say(reported := str(error))
                    wait = after_failure
                if wait is None or over.wait(wait):
                    return

        thread = threading.Thread(target=work, name="call", daemon=True)
        thread.start()
        return thread

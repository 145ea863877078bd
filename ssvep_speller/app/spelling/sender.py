"""The `send` key: handing the text to the program that the operator has named."""

from collections.abc import Callable, Sequence
from functools import partial
from queue import SimpleQueue

from ssvep_speller.app.spelling.composer import SendResult
from ssvep_speller.app.spelling.external import PROGRAM_SECONDS, ExternalProgram, find_program
from ssvep_speller.app.spelling.job_queue import JobQueue
from ssvep_speller.core.errors import SpellerError

_KEPT = "The text is kept."


class Sender:
    """Sends in the background. Unless `allowed`, every attempt fails, and the operator is told why."""

    def __init__(self, allowed: bool, say: Callable[[str], None]) -> None:
        self._allowed = allowed
        self._say = say
        self._program = ExternalProgram(trust_status=True)
        self._jobs = JobQueue("send", say)
        self._results: SimpleQueue[SendResult] = SimpleQueue()

    def send(self, program: Sequence[str], text: str) -> None:
        self._jobs.add(partial(self._send, program, text))

    def take_results(self) -> list[SendResult]:
        return [self._results.get() for _ in range(self._results.qsize())]

    def close(self, timeout: float) -> None:
        if not self._jobs.finish(timeout):
            self._program.stop()
            self._say(f"The send program was stopped with the run, so the text may not have been sent. {_KEPT}")

    def _send(self, program: Sequence[str], text: str) -> None:
        sent = False
        try:
            if not self._allowed:
                raise SpellerError(
                    f"Not sent: the EEG is simulated or replayed. To send it, set spelling.send_simulated. {_KEPT}"
                )
            failure = "Cannot send: {}. " + _KEPT + " Check spelling.send_program."
            self._program.run(find_program(program, "send_program"), text, PROGRAM_SECONDS, failure, {})
            sent = True
        except SpellerError as error:
            self._say(str(error))
        finally:
            self._results.put(SendResult(sent))

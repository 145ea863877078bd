"""The renderer's end of the worker process."""

import multiprocessing
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from ssvep_speller.app.live.messages import (
    CLOSING_SECONDS,
    NOT_CLOSED,
    Finish,
    FromWorker,
    ToWorker,
    WorkerConfig,
    WorkerFailed,
)
from ssvep_speller.core.errors import SpellerError
from ssvep_speller.core.events import Note
from ssvep_speller.core.pipes import Connection, start_child

_EXIT_SECONDS = 5.0
_GONE = "The decoding worker ended unexpectedly. All that was recorded until then is kept. Start the run again."


class WorkerLink:
    def __init__(self, pipe: Connection) -> None:
        self._pipe = pipe
        self._failure: SpellerError | None = None

    def send(self, message: ToWorker) -> None:
        # If the worker is gone, `receive` says why.
        with suppress(OSError):
            self._pipe.send(message)

    def receive(self, timeout: float = 0.0) -> list[FromWorker]:
        """What has come. A failure in the worker is raised here, once all that came before it has been returned."""
        messages: list[FromWorker] = []
        try:
            while self._failure is None and self._pipe.poll(0.0 if messages else timeout):
                if isinstance(message := self._pipe.recv(), WorkerFailed):
                    self._failure = message.error
                else:
                    messages.append(message)
        except (EOFError, OSError):
            self._failure = SpellerError(_GONE)
        if self._failure and not messages:
            raise self._failure
        return messages

    def drain(self, say: Callable[[str], None]) -> SpellerError | None:
        """Pass on the last notes of a worker that has ended, and return its failure."""
        failure = self._failure
        with suppress(EOFError, OSError):
            while self._pipe.poll():
                if isinstance(message := self._pipe.recv(), Note):
                    say(message.text)
                elif isinstance(message, WorkerFailed):
                    failure = failure or message.error
        return failure


@contextmanager
def start_worker(config: WorkerConfig, say: Callable[[str], None] = lambda text: None) -> Iterator[WorkerLink]:
    """On leaving, the recording is closed and the process has ended. `say` gets the notes that were not received."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_work, args=(config, theirs), name="worker")
    start_child(process, theirs)
    link = WorkerLink(ours)
    with ours:
        try:
            yield link
        finally:
            link.send(Finish())
            process.join(CLOSING_SECONDS + _EXIT_SECONDS)
            stuck = process.is_alive()
            process.kill()
            process.join(_EXIT_SECONDS)
            failure = link.drain(say)
        # Closing the recording can fail too, on a full disk.
        if failure or stuck:
            raise failure or SpellerError(NOT_CLOSED)


def _work(config: WorkerConfig, pipe: Connection) -> None:
    # Imported here, so that the renderer's process never loads the decoders.
    from ssvep_speller.app.live.worker.process import work

    work(config, pipe)

"""Keeping a run independent of the terminal that it was started from."""

import signal
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from ssvep_speller.app.spelling.job_queue import JobQueue

_CLOSING_SECONDS = 5.0


class Terminal:
    """Prints from a thread of its own. Ctrl+S, or text selected in a Windows console, blocks whoever prints."""

    def __init__(self, show: Callable[[str], None]) -> None:
        self._show = show
        self._lines = JobQueue("terminal", show)

    def say(self, text: str) -> None:
        self._lines.add(partial(self._print, text))

    def close(self) -> None:
        self._lines.finish(_CLOSING_SECONDS)

    def _print(self, text: str) -> None:
        with suppress(OSError):
            self._show(text)


def outlast_terminal() -> None:
    """This process, and those that it starts from now on, go on when the terminal is closed. Windows ends them."""
    if (hang_up := getattr(signal, "SIGHUP", None)) is not None:
        signal.signal(hang_up, signal.SIG_IGN)

"""The console's process."""

from contextlib import suppress
from multiprocessing.connection import Connection


def show_console(frames: Connection, commands: Connection) -> None:
    with suppress(EOFError, OSError):
        while True:
            frames.recv()

"""The console's process. It ends when its window is closed, or when the run has gone."""

import os
import sys
from collections.abc import Sequence
from contextlib import suppress

from PyQt6.QtCore import QPoint, Qt, QTimer

from ssvep_speller.app.console import theme
from ssvep_speller.app.console.messages import ConsoleSetup
from ssvep_speller.app.console.window import Console
from ssvep_speller.app.live.messages import Command, ConsoleHasFocus
from ssvep_speller.core.pipes import Connection
from ssvep_speller.stimulus import desktop

_POLL_MILLISECONDS = 15
_FOCUS_MILLISECONDS = 200


def keyboard_screen(corners: Sequence[QPoint], number: int) -> int:
    """Which of Qt's screens, given by their top left corners, `display.screen` means.

    Qt lists the primary screen first, and pyglet need not. Qt scales a screen's size, but not its corner.
    """
    try:
        screen = desktop.screens()[number]
    except Exception:
        # pyglet has errors of its own for each system, and the keyboard's process reports them.
        return number
    distances = [(corner - QPoint(int(screen.x), int(screen.y))).manhattanLength() for corner in corners]
    return distances.index(min(distances)) if distances else number


def show_console(frames: Connection, commands: Connection) -> None:
    app, focused = theme.application(), False

    def send(command: Command | ConsoleHasFocus) -> None:
        with suppress(OSError):
            commands.send(command)

    def poll() -> None:
        try:
            if frames.poll():
                while frames.poll():
                    console.take(frames.recv())
                console.redraw()
        except (EOFError, OSError):
            app.exit()

    def tell_of_focus() -> None:
        nonlocal focused
        before, focused = focused, setup.has_run and console.isActiveWindow()
        if before or focused:
            send(ConsoleHasFocus(focused))

    def fail(_: type[BaseException], error: BaseException, __: object) -> None:
        print(f"speller: The console has failed with {type(error).__name__}: {error}", file=sys.stderr, flush=True)
        os._exit(1)

    sys.excepthook = fail
    try:
        setup: ConsoleSetup = frames.recv()
    except (EOFError, OSError):
        return
    console = Console(setup, send)
    if setup.has_run:
        # The participant's window keeps its screen and the keyboard.
        console.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)
        taken = keyboard_screen(
            [screen.geometry().topLeft() for screen in app.screens()], setup.settings.display.screen
        )
        if others := [screen for index, screen in enumerate(app.screens()) if index != taken]:
            console.move(others[0].availableGeometry().topLeft())
    console.show()
    if setup.has_run and len(app.screens()) == 1:
        console.lower()
    timer = QTimer()
    timer.timeout.connect(poll)
    timer.start(_POLL_MILLISECONDS)
    heartbeat = QTimer()
    heartbeat.timeout.connect(tell_of_focus)
    heartbeat.start(_FOCUS_MILLISECONDS)
    app.focusWindowChanged.connect(tell_of_focus)
    app.exec()

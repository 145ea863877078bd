"""Holding off the screen saver, the lock and sleep, for a person who cannot touch the mouse."""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_MOUSE_MOVED = 0x0001


@contextmanager
def kept_awake() -> Iterator[str | None]:
    """Ask the desktop through wakepy. Yields a warning if it did not agree and `reset_idle_time` will not do."""
    from wakepy import keep

    with keep.presenting(on_fail="pass") as screen, keep.running(on_fail="pass"):
        on_x11 = sys.platform == "linux" and not os.environ.get("WAYLAND_DISPLAY")
        yield (
            None
            if screen.active or on_x11
            else "The desktop did not agree to stay awake. Turn off its screen saver, lock and sleep yourself."
        )


def reset_idle_time(window: Any) -> None:
    """Count as input, given a pyglet window. The savers of X11 and Windows heed nothing that wakepy does."""
    if sys.platform == "win32":
        ctypes.windll.user32.mouse_event(_MOUSE_MOVED, 0, 0, 0, 0)
    elif sys.platform == "linux":
        from pyglet.libs.x11 import xlib

        xlib.XResetScreenSaver(window._x_display)

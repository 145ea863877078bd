"""A virtual desktop with a real window manager, and other programs on it."""

import subprocess
import sys
from contextlib import contextmanager

from harness.processes import wait_until
from ssvep_speller.stimulus.virtual_display import virtual_display

# Each line of its input makes it grab the keyboard, as a menu or a screen lock does.
_POP_UP = """
import sys
from Xlib import X, display
screen = display.Display()
window = screen.screen().root.create_window(20, 20, 120, 80, 0, X.CopyFromParent, background_pixel=0x3060C0)
window.set_wm_name("pop-up")
window.map()
screen.sync()
for _ in sys.stdin:
    window.grab_keyboard(False, X.GrabModeAsync, X.GrabModeAsync, X.CurrentTime)
"""


def xdotool(*words):
    return subprocess.run(["xdotool", *map(str, words)], timeout=20, capture_output=True, text=True).stdout.strip()


def focused_title():
    return xdotool("getactivewindow", "getwindowname")


@contextmanager
def _running(*command):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, stdin=subprocess.PIPE, bufsize=0, **quiet) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def desktop(width, height):
    with virtual_display(width, height), _running("openbox", "--sm-disable"):
        wait_until(lambda: xdotool("get_num_desktops"))
        yield


@contextmanager
def pop_up():
    """A window that takes the focus. Yields a function that makes it grab the keyboard too."""
    with _running(sys.executable, "-c", _POP_UP) as process:
        window = wait_until(lambda: xdotool("search", "--onlyvisible", "--name", "^pop-up$"))
        xdotool("windowactivate", window)
        yield lambda: process.stdin.write(b"\n")

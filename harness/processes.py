"""Starting the real command in the background, and watching what it records."""

import json
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil

from ssvep_speller.library.folder import Library

COMMAND = (sys.executable, "-m", "ssvep_speller")


def changes(**settings):
    """`timing_rest=0` as `--set timing.rest=0`."""
    return [word for key, value in settings.items() for word in ("--set", f"{key.replace('_', '.', 1)}={value}")]


# Drawing in software is most of a run's CPU time, and it grows with the pixels.
SMALL = changes(display_width=480, display_height=270, timing_rest=0, calibration_max_repeats=0)


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.1)
    return value


def recorded(kind, library=None):
    """Events of that class in the library's newest session."""
    sessions = (library or Library()).sessions()
    return [event for session in sessions[-1:] for event in session.events() if isinstance(event, kind)]


def descendants(process):
    return psutil.Process(process.pid).children(recursive=True)


def worker_of(process):
    return next(c for c in psutil.Process(process.pid).children() if "spawn_main" in " ".join(c.cmdline()))


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


@contextmanager
def started(*arguments):
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    # A shell that runs the tests in the background makes them ignore Ctrl-C, which children would inherit.
    own = {"start_new_session": True, "preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    if sys.platform == "win32":
        own = {}
    with subprocess.Popen([*COMMAND, *map(str, arguments)], encoding="utf-8", **own, **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


def result_of(process):
    output, errors = process.communicate(timeout=300)
    assert process.returncode == 0, errors
    return json.loads(output)


@contextmanager
def amplifier(protocol, name, *options, port=0):
    """`speller simulate`, as (process, the options that connect a speller to it)."""
    with started("simulate", "amplifier", protocol, "--port", port, "--markers", name, *options, "--json") as process:
        yield process, [*json.loads(process.stdout.readline())["arguments"], *changes(lsl_name=name)]

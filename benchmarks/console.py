"""What the console costs, and whether opening it changes decisions: `python benchmarks/console.py`.

Both parts are whole live runs on virtual displays. The second replays real EEG from SPELLER_TEST_DATA.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from ssvep_speller.library.session import Session
from ssvep_speller.stimulus.virtual_display import virtual_display

START_UP_SECONDS = 4.0
RUN_SECONDS = 600


def command(library, *arguments):
    speller = [sys.executable, "-m", "ssvep_speller", "copy", "--headless", "--json", "--library", library]
    small = ["--set", "display.width=640", "--set", "display.height=360"]
    return [*speller, "--source-data", "none", "--set", "timing.rest=0", *small, *arguments]


def find_console(run):
    """The one process below the worker that has connected Qt to a display."""
    while run.poll() is None:
        with suppress(psutil.NoSuchProcess):
            for process in run.children(recursive=True):
                if process.ppid() != run.pid and any("libqxcb" in area.path for area in process.memory_maps()):
                    return process
        time.sleep(0.5)
    raise SystemExit("The run ended without a console.")


def console_load():
    """Share of one core and seconds, from just after the console has opened to the end of the run."""
    with tempfile.TemporaryDirectory() as library:
        arguments = ("--source", "simulated", "--text", "THE QUICK BROWN FOX", "--console")
        with psutil.Popen(command(library, *arguments), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as run:
            console, readings = find_console(run), []
            time.sleep(START_UP_SECONDS)
            with suppress(psutil.NoSuchProcess):
                while console.status() != psutil.STATUS_ZOMBIE:
                    readings.append((time.monotonic(), sum(console.cpu_times()[:2])))
                    time.sleep(0.5)
            if run.wait(RUN_SECONDS):
                raise SystemExit("The simulated run failed.")
    (began, used_before), (ended, used) = readings[0], readings[-1]
    return (used - used_before) / (ended - began), ended - began


def decisions(file, *arguments):
    replay = ("--source", f"replay:{file}", "--calibrate", "1", "--blocks", "1", "--set", "calibration.max_repeats=0")
    with tempfile.TemporaryDirectory() as library:
        done = subprocess.run(command(library, *replay, *arguments), capture_output=True, timeout=RUN_SECONDS)
        if done.returncode or b"speller: " in done.stderr:
            raise SystemExit(done.stderr.decode(errors="replace"))
        records = Session(Path(json.loads(done.stdout)["session"])).records()
    return [(record.cue, record.selected, record.window) for record in records if record.task == "copy"]


def main():
    load, seconds = console_load()
    print(f"Console, 9 simulated channels, 40 keys, {seconds:.0f} s: {load:.1%} of one core (target: under 25%)")
    if not (folder := os.environ.get("SPELLER_TEST_DATA")):
        print("Decisions were not compared: SPELLER_TEST_DATA does not name a folder of real EEG.")
        return
    file = Path(folder) / "keypad12" / "k06.npz"
    alone, watched = decisions(file), decisions(file, "--console")
    same = sum(one == other for one, other in zip(alone, watched, strict=True))
    print(f"Same key and window with and without the console, {file.name}: {same} of {len(alone)} (target: all)")


if __name__ == "__main__":
    with virtual_display(1280, 800):
        main()

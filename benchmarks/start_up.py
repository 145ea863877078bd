"""How long a run without calibration takes from the command to its first flicker, as the library grows.

    python benchmarks/start_up.py [--folder DIR]

Each stored person has two blocks of 40 targets; the EEG is simulated. Needs a virtual X display and 1.5 GB of disk.
"""

import argparse
import subprocess
import tempfile
import time
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

import psutil

from harness.processes import COMMAND, SMALL
from ssvep_speller.acquisition.simulation.eeg.cohort import simulate_epochs
from ssvep_speller.config.layout_file import load_layout
from ssvep_speller.config.schema.simulation import SimulationSettings
from ssvep_speller.config.settings import Settings
from ssvep_speller.core import lsl
from ssvep_speller.core.events import Flicker
from ssvep_speller.library.folder import Library
from ssvep_speller.library.imported import store_epochs

LAYOUT = load_layout("grid5x8")
TARGETS = {0: "", 100: "at most 1.5", 1000: "at most 2"}
DIFFERENT_PEOPLE = 50
REPEATS = 3


@cache
def simulated(person):
    return simulate_epochs(SimulationSettings(person=person + 1), LAYOUT.frequencies, LAYOUT.phases, 2, 1.4)


def filled(folder, people):
    library = Library(folder / str(people))
    for person in range(len(library.sessions()), people):
        epochs = replace(simulated(person % DIFFERENT_PEOPLE), participant=f"p{person}")
        store_epochs(library, epochs, LAYOUT, Settings(), None)
    return library


def start(library):
    """Seconds to the first flicker, and the megabytes that the largest process took."""
    options = ["--source", "simulated", "--participant", "new", "--library", str(library.root), "--headless", *SMALL]
    began, largest = lsl.now(), 0
    command = [*COMMAND, "copy", "--text", "A", *options]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                largest = max([largest, *(c.memory_info().rss for c in psutil.Process(process.pid).children())])
            time.sleep(0.1)
    if process.returncode:
        raise SystemExit(f"{' '.join(command)} failed.")
    recording = library.sessions("new")[-1].recording()
    library.remove_participant("new")
    first = next(
        at for event, at in zip(recording.events, recording.event_times, strict=True) if isinstance(event, Flicker)
    )
    return first - began, largest / 1e6


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path, help="keep the libraries here, for the next time")
    with tempfile.TemporaryDirectory() as scratch:
        libraries = {people: filled(parser.parse_args().folder or Path(scratch), people) for people in TARGETS}
        first = {people: start(library)[0] for people, library in libraries.items()}
        # In turns, so that a busy moment does not fall on one size alone.
        rounds = [{people: start(library) for people, library in libraries.items()} for _ in range(REPEATS)]
    best = {people: min(each[people][0] for each in rounds) for people in TARGETS}
    print("| People | First run (s) | Cached (s) | Ratio | Target | Largest process (MB) |\n" + "|---" * 6 + "|")
    for people, target in TARGETS.items():
        ratio = best[people] / best[0]
        memory = max(each[people][1] for each in rounds)
        print(f"| {people} | {first[people]:.1f} | {best[people]:.1f} | {ratio:.2f} | {target} | {memory:.0f} |")


if __name__ == "__main__":
    main()

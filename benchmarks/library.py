"""How the library's time and memory grow with the people in it, and with the length of a recording.

    python benchmarks/library.py

Times are CPU seconds of one thread, with the files in the system's cache. The EEG is simulated.
"""

import os

os.environ.setdefault("OMP_NUM_THREADS", "1")

import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np

from ssvep_speller.acquisition.recording import xdf
from ssvep_speller.acquisition.simulation.eeg.cohort import simulate_epochs
from ssvep_speller.acquisition.sources.interface import SourceInfo
from ssvep_speller.app.report import write_report
from ssvep_speller.calibration.source_data import gather
from ssvep_speller.config.layout_file import load_layout
from ssvep_speller.config.schema.simulation import SimulationSettings
from ssvep_speller.config.settings import Settings
from ssvep_speller.core.events import TrialRecord
from ssvep_speller.decoding.offline import setup_for
from ssvep_speller.decoding.training import Trainer
from ssvep_speller.library.folder import Library
from ssvep_speller.library.imported import store_epochs

LAYOUT = load_layout("grid5x8")
PEOPLE = (10, 100)
MINUTES = (6, 60)


def simulated(person, blocks):
    return simulate_epochs(SimulationSettings(person=person), LAYOUT.frequencies, LAYOUT.phases, blocks, 1.4)


def timed(job, repeats=1):
    """The least CPU time of the job, and its result."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        result = job()
        times.append(time.process_time() - start)
    return min(times), result


def peak_megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def measure_people(root):
    """What a live run does with the library."""
    library, calibration, settings = Library(root), simulated(1000, 1), Settings().decoding

    def load():
        return gather(library, [], calibration.participant, simulated=True).epochs

    figures = {"List the sessions (s)": timed(library.sessions, 3)[0]}
    figures["Load source data, no cache (s)"] = timed(lambda: len(load()))[0]
    figures["Load source data, cached (s)"], sources = timed(load)
    figures["Peak memory, loaded (MB)"] = peak_megabytes()
    setup = setup_for(calibration, settings)
    figures["Prepare `auto`, during calibration (s)"], trainer = timed(lambda: Trainer(setup, settings, sources))
    figures["Fit `auto`, after the last trial (s)"] = timed(lambda: trainer.fit(calibration))[0]
    figures["Peak memory, fitted (MB)"] = peak_megabytes()
    figures["People handed to `auto`"] = len(trainer.used)
    return figures


def measure_recording(root, minutes):
    """A copy-spelling session, written in chunks of 0.2 s as a live one is."""
    epochs = simulated(0, 1)
    rate, size = epochs.sampling_rate, epochs.eeg.shape[2]
    session = Library(root).create("copy", Settings(), LAYOUT, origin="simulated")
    source, column = SourceInfo("benchmark", epochs.channels, rate), 0
    with session.recording_path.open("wb") as file:
        file.write(xdf.PREAMBLE + b"".join(xdf.stream_header(stream, source) for stream in xdf.Stream))
        for trial in range(round(minutes * 60 * rate / size)):
            first, cue = column, int(epochs.labels[trial % len(epochs)])
            for chunk in np.array_split(epochs.eeg[trial % len(epochs)], size // 50, axis=1):
                file.write(xdf.eeg_chunk(chunk, (column + np.arange(chunk.shape[1])) / rate))
                column += chunk.shape[1]
            record = TrialRecord(
                trial=trial,
                step=0,
                block=trial // len(epochs),
                task="copy",
                cue=cue,
                started=first / rate,
                ended=column / rate,
                flicker_seconds=1.5,
                frames=90,
                dropped_frames=0,
                onset_sample=first + epochs.onset,
                samples=size - epochs.onset,
                selected=cue,
                window=1.4,
            )
            file.write(xdf.event_chunk(record.ended, record.to_json()))
    return {
        "Open the recording (s)": timed(session.recording, 3)[0],
        "Results (s)": timed(lambda: session.results().to_json(), 3)[0],
        "Report (s)": timed(lambda: write_report(session), 3)[0],
    }


def show(heads, small, large, targets):
    print(f"\n| | {heads[0]} | {heads[1]} | Ratio | Target |\n|---|---|---|---|---|")
    for name in small:
        figures = " | ".join(f"{figure:.3g}" for figure in (small[name], large[name]))
        print(
            f"| {name} | {figures} | {large[name] / small[name]:.1f} | {targets.get(name, 'ratio about 10 or less')} |"
        )


def main():
    with tempfile.TemporaryDirectory() as folder:
        root, stored, by_people = Path(folder, "people"), 0, []
        for people in PEOPLE:
            for person in range(stored, people):
                store_epochs(Library(root), simulated(person, 4), LAYOUT, Settings(), None)
            stored = people
            for cache in root.glob("participants/*/sessions/*/cache/*"):
                cache.unlink()
            # A process of its own, so that the peak of memory is this library's.
            with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                by_people.append(pool.submit(measure_people, root).result())
        targets = {
            "Peak memory, loaded (MB)": "under 1,000",
            "Peak memory, fitted (MB)": "under 1,000",
            "Fit `auto`, after the last trial (s)": "under 2",
            "People handed to `auto`": "all",
        }
        show([f"{people} people" for people in PEOPLE], *by_people, targets)
        by_length = [measure_recording(Path(folder, "long"), minutes) for minutes in MINUTES]
        show([f"{minutes} minutes" for minutes in MINUTES], *by_length, {})


if __name__ == "__main__":
    main()

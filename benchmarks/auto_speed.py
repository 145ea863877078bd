"""How long `auto` takes with 40 targets and 9 channels of simulated EEG, in CPU time on one thread.

`--against COMMIT` first runs that commit's own copy of this file, so that both are measured side by side.
"""

import argparse
import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import psutil
from threadpoolctl import threadpool_limits

from ssvep_speller.acquisition.simulation.eeg.cohort import simulate_cohort
from ssvep_speller.config.layout_file import load_layout
from ssvep_speller.config.schema.decoding import DecodingSettings
from ssvep_speller.config.schema.simulation import SimulationSettings
from ssvep_speller.core.epochs import Epochs
from ssvep_speller.decoding.interface import Decision
from ssvep_speller.decoding.offline import setup_for
from ssvep_speller.decoding.selector import Selector
from ssvep_speller.decoding.training import Trainer

LAYOUT, SETTINGS = load_layout("grid5x8"), DecodingSettings()


def milliseconds(job: Callable[[], object]) -> float:
    start = time.process_time()
    job()
    return 1000 * (time.process_time() - start)


def update_times(selector: Selector, test: Epochs) -> list[float]:
    """Of every update that dynamic stopping makes in these trials. A trial is timed whole: CPU clocks are coarse."""
    times = []
    for eeg in test.eeg:
        count = selector.setup.windows.index(selector.decide(eeg).decision.window) + 1
        times += [milliseconds(partial(selector.decide, eeg)) / count] * count
    return times


def learning_times(selector: Selector, trials: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each trial, how long it takes to learn from its own decision, and whether the decoder had locked on."""
    times, locked = [], []
    for key, eeg in enumerate(trials):
        locked.append(bool(selector.report.locked_on))
        times.append(milliseconds(partial(selector.observe, key, eeg, selector.decide(eeg).decision)))
    return np.array(times), np.array(locked)


def teaching_itself(name: str, trainer: Trainer, calibration: Epochs, typing: Epochs) -> None:
    """The search is longest after a rest, when it holds all the trials that it can and each is as long as can be."""
    (rest,) = simulate_cohort(SimulationSettings(person=1, response=0.0), LAYOUT, 1, blocks=2, seconds=4.0)
    times, locked = learning_times(trainer.fit(), np.concatenate([rest.eeg[:48], typing.eeg[:12]]))
    print(f"Teaching itself, {name}: before the lock, {times[~locked].max():.0f} ms at most (target: under 1000)")
    times, locked = learning_times(trainer.fit(), typing.eeg)
    ratio = times[locked].mean() / learning_times(trainer.fit(calibration), typing.eeg)[0].mean()
    print(f"  After it, {ratio:.2f} times a calibrated decoder's mean, and {times[locked].max():.0f} ms at most")


def run_commit(commit: str, people: int) -> None:
    archive = subprocess.run(["git", "archive", commit], cwd=Path(__file__).parents[1], capture_output=True, check=True)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
        print(f"Commit {commit}:", flush=True)
        command = [sys.executable, "benchmarks/auto_speed.py", "--people", str(people)]
        subprocess.run(command, cwd=folder, env=os.environ | {"PYTHONPATH": folder}, check=True)
    print("\nThis checkout:")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--people", type=int, default=100, help="stored people, with two blocks each")
    parser.add_argument("--against", metavar="COMMIT")
    options = parser.parse_args()
    if commit := options.against:
        run_commit(commit, options.people)
    people = options.people
    (user,) = simulate_cohort(SimulationSettings(person=1), LAYOUT, 1, blocks=5, seconds=4.0)
    calibration = replace(user, eeg=user.eeg[:, :, : user.start + 300]).take(user.blocks == 0)
    test = user.take(user.blocks == 1)
    setup = replace(setup_for(user, SETTINGS), mains=50.0)
    stored = list(simulate_cohort(SimulationSettings(person=2), LAYOUT, people, blocks=2, seconds=1.2))

    start = time.process_time()
    trainer = Trainer(setup, SETTINGS, stored)
    studied = time.process_time()
    selector = trainer.fit(calibration)
    print(f"Studying {people} people, during calibration: {studied - start:.1f} s")
    print(f"Ready after the last calibration trial: {time.process_time() - studied:.2f} s (target: under 2)")
    print(f"Memory of this process: {psutil.Process().memory_info().rss / 1e9:.2f} GB (target: under 1)")

    selectors = {
        "calibrated": selector,
        "source data only": trainer.fit(),
        "no data at all": Trainer(setup, SETTINGS).fit(),
    }
    for name, each in selectors.items():
        print(
            f"Median update, {name}: {np.median(update_times(each, test.take(np.arange(20)))):.2f} ms (target: under 2)"
        )
    longest = milliseconds(lambda: [selector.update(eeg, 4.0) for eeg in test.eeg]) / len(test)
    print(f"Update at the longest window, 4 s, calibrated: {longest:.2f} ms")

    later = user.take(user.blocks > 0)
    times = [
        milliseconds(partial(selector.observe, key, eeg, Decision(int(label), 1.0, 0.6)))
        for key, (eeg, label) in enumerate(zip(later.eeg, later.labels, strict=True))
    ]
    print(f"Learning a trial: median {np.median(times):.0f} ms, longest {max(times):.0f} ms (a gaze shift takes 500)")
    teaching_itself("nothing stored", Trainer(setup, SETTINGS), calibration, later.take(np.arange(120)))
    teaching_itself("with source data", trainer, calibration, later.take(np.arange(120)))


if __name__ == "__main__":
    with threadpool_limits(1):
        main()

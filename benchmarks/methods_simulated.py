"""Every method on the simulated 40-target cohort, and the main claim of each of the five papers."""

import argparse
import time
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from threadpoolctl import threadpool_limits

from ssvep_speller.acquisition.simulation.eeg.cohort import simulate_epochs
from ssvep_speller.calibration.plan import calibrated_targets
from ssvep_speller.config.layout_file import load_layout
from ssvep_speller.config.schema.decoding import DecodingSettings
from ssvep_speller.config.schema.simulation import SimulationSettings
from ssvep_speller.core.epochs import Electrode, Epochs
from ssvep_speller.core.errors import InputError
from ssvep_speller.decoding.offline import setup_for
from ssvep_speller.decoding.registry import METHODS
from ssvep_speller.decoding.sequence import decide_all
from ssvep_speller.decoding.training import Trainer

LAYOUT = load_layout("grid5x8")
AUGMENTED = ("plts+etrca", "plts+tdca", "same+etrca", "mssame+etrca", "mssame+tdca", "plts+ss-itrca")
NEVER_CALIBRATED = ("cca", "fbcca", "ttcca", "oacca", "dgtf", "cssft")
BLOCKS = (0, 1, 2, 5)
SOURCES = 10
# Room for a window of 0.6 s and six shifts at 8 Hz, as in a live calibration.
SECONDS = 1.4
# Paper, then the cell that should be higher and the cell that it is compared with.
CLAIMS = (
    ("Mai 2023", ("plts+tdca", 1), ("ecca", 1)),
    ("Mai 2023", ("plts+etrca", 1), ("same+etrca", 1)),
    ("Lan 2023", ("etransrca", 1), ("ecca", 1)),
    ("Lan 2023", ("etransrca", 2), ("etrca", 2)),
    ("Wang 2025", ("itrca", 2), ("trca", 2)),
    ("Wang 2025", ("ss-itrca", 2), ("itrca", 2)),
    ("Liu 2022", ("alpha", "wet to dry"), ("ttcca", "wet to dry")),
    ("Liu 2022", ("alpha", "wet to dry"), ("etrca", "dry, recalibrated")),
    ("Lin 2021", ("t-ecca", "20 targets"), ("fbcca", "no targets")),
    ("Lin 2021", ("t-ecca", "20 targets"), ("ecca", "40 targets")),
)
Cells = dict[tuple[str, int | str], list[float]]


def record(
    person: int, blocks: int, seconds: float, day: int = 0, electrode: Electrode = "wet", seed: int = 0
) -> Epochs:
    settings = SimulationSettings(person=person, day=day)
    return simulate_epochs(settings, LAYOUT.frequencies, LAYOUT.phases, blocks, seconds, electrode, seed=seed)


def trainer(method: str, window: float, test: Epochs, sources: Sequence[Epochs] = ()) -> Trainer:
    settings = DecodingSettings(method=method, window=window, adapt=method == "oacca")
    return Trainer(setup_for(test, settings), settings, sources)


def percent(prepared: Trainer, calibration: Epochs | None, test: Epochs) -> float:
    decisions = decide_all(prepared.fit(calibration), test)
    return 100 * float(np.mean(np.array([decision.target for decision in decisions]) == test.labels))


def measure(person: int, sources: Sequence[Epochs], cells: Cells) -> None:
    wet, test = record(person, 5, SECONDS), record(person, 1, 1.0, seed=1)
    for method in (*METHODS, *AUGMENTED):
        prepared = trainer(method, 0.6, test, sources)
        for blocks in (0,) if method in NEVER_CALIBRATED else BLOCKS:
            try:
                cells[method, blocks].append(percent(prepared, wet.take(wet.blocks < blocks) if blocks else None, test))
            except InputError:
                del cells[method, blocks]

    dry, dry_test = record(person, 5, 1.2, 1, "dry"), record(person, 1, 1.2, 1, "dry", seed=1)
    for method in ("alpha", "ttcca", "etrca", "auto"):
        cells[method, "wet to dry"].append(percent(trainer(method, 1.2, dry_test, [wet]), None, dry_test))
    cells["etrca", "dry, recalibrated"].append(percent(trainer("etrca", 1.2, dry_test), dry, dry_test))
    cells["fbcca", "dry"].append(percent(trainer("fbcca", 1.2, dry_test), None, dry_test))

    long = record(person, 5, 2.5, seed=2)
    half = long.take(np.isin(long.labels, calibrated_targets(LAYOUT, 20)))
    for method, name, calibration in (
        ("t-ecca", "20 targets", half),
        ("ecca", "40 targets", long),
        ("fbcca", "no targets", None),
    ):
        cells[method, name].append(percent(trainer(method, 1.0, test), calibration, test))


def show(cells: Cells, people: int) -> None:
    print(f"Simulated: {people} people, 40 test trials each, {SOURCES} other people as source data. Accuracy in %.\n")
    print("| Method, at 0.6 s | No calibration | 1 block | 2 blocks | 5 blocks |\n|---|---|---|---|---|")
    for method in (*METHODS, *AUGMENTED):
        row = [f"{np.mean(cells[method, blocks]):.1f}" if (method, blocks) in cells else "-" for blocks in BLOCKS]
        print(f"| `{method}` | {' | '.join(row)} |")
    print("\n| Method | Case (dry: 1.2 s, on the next day; targets: 1.0 s; 5 blocks) | Accuracy |\n|---|---|---|")
    for (method, case), values in cells.items():
        if isinstance(case, str):
            print(f"| `{method}` | {case} | {np.mean(values):.1f} |")
    print("\n| Paper | Method (blocks or case) | Against | Difference in points ± standard error |\n|---|---|---|---|")
    for paper, one, other in CLAIMS:
        gain = np.subtract(cells[one], cells[other])
        error = gain.std(ddof=1) / np.sqrt(people)
        print(f"| {paper} | `{one[0]}` ({one[1]}) | `{other[0]}` ({other[1]}) | {gain.mean():+.1f} ± {error:.1f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--people", type=int, default=8)
    people = max(2, parser.parse_args().people)
    cells: Cells = defaultdict(list)
    with threadpool_limits(1):
        sources = [record(people + other, 4, SECONDS) for other in range(SOURCES)]
        for person in range(people):
            measure(person, sources, cells)
    show(cells, people)
    print(f"\n{time.process_time():.0f} s of CPU time")


if __name__ == "__main__":
    main()

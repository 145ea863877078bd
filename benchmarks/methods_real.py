"""Every method on real EEG, and the main claim of each of the five papers. Needs SPELLER_TEST_DATA.

Calibration trials last 1 s unless a case says otherwise. Each block in turn starts the calibration, and the blocks
outside it are decoded. Source data are the other recordings of the same data set.
"""

import argparse
import os
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from ssvep_speller.config.schema.decoding import DecodingSettings
from ssvep_speller.core.epochs_file import load_epochs
from ssvep_speller.core.errors import InputError
from ssvep_speller.decoding.offline import setup_for
from ssvep_speller.decoding.published.catalogue import CATALOGUE, MethodSpec
from ssvep_speller.decoding.sequence import decide_all
from ssvep_speller.decoding.training import Trainer

AUGMENTED = ("plts+etrca", "plts+tdca", "same+etrca", "mssame+etrca", "mssame+tdca", "plts+ss-itrca")
SPARE_SAMPLES = 5


@dataclass(frozen=True)
class Case:
    folder: str
    window: float
    blocks: int
    first_target: int = 0
    every: int = 1
    seconds: float = 1.0
    sources: bool = True


CASES = {
    "one block": Case("keypad12", 0.5, 1),
    "two blocks": Case("keypad12", 0.5, 2),
    "4 targets": Case("keypad12", 0.5, 1, first_target=1, every=3),
    "newcomer": Case("keypad12", 1.0, 0),
    "raw": Case("cyton32", 0.8, 1, sources=False),
    "next visit": Case("cyton32", 1.0, 0),
}
FOR_CLAIMS = {
    "6 targets, long": Case("keypad12", 1.0, 4, every=2, seconds=2.0),
    "12 targets, long": Case("keypad12", 1.0, 4, seconds=2.0),
    "same visit": Case("cyton32", 1.0, 5, sources=False),
}
# Paper, then the method and case that should do better, and those it is compared with.
CLAIMS = (
    ("Mai 2023", ("plts+etrca", "one block"), ("ecca", "one block")),
    ("Mai 2023", ("plts+etrca", "one block"), ("same+etrca", "one block")),
    ("Lan 2023", ("etransrca", "one block"), ("ecca", "one block")),
    ("Lan 2023", ("etransrca", "two blocks"), ("etrca", "two blocks")),
    ("Wang 2025", ("itrca", "two blocks"), ("trca", "two blocks")),
    ("Wang 2025", ("ss-itrca", "two blocks"), ("itrca", "two blocks")),
    ("Liu 2022", ("alpha", "next visit"), ("ttcca", "next visit")),
    ("Liu 2022", ("alpha", "next visit"), ("etrca", "same visit")),
    ("Lin 2021", ("t-ecca", "6 targets, long"), ("fbcca", "newcomer")),
    ("Lin 2021", ("t-ecca", "6 targets, long"), ("ecca", "12 targets, long")),
)


@cache
def recordings(folder):
    return [load_epochs(path) for path in sorted((Path(os.environ["SPELLER_TEST_DATA"]) / folder).glob("*.npz"))]


def splits(epochs, case, folds):
    """Pairs of calibration and test trials."""
    if not case.blocks:
        yield None, epochs.take(np.random.default_rng(0).permutation(len(epochs)))
        return
    targets = np.argsort(epochs.frequencies, kind="stable")[case.first_target :: case.every]
    stop = epochs.start + round(case.seconds * epochs.sampling_rate) + SPARE_SAMPLES
    blocks = epochs.blocks.max() + 1
    for first in range(min(blocks, folds)):
        inside = (epochs.blocks - first) % blocks < case.blocks
        calibration = epochs.take(inside & np.isin(epochs.labels, targets))
        yield replace(calibration, eeg=calibration.eeg[:, :, :stop]), epochs.take(~inside)


@cache
def percent(method, name, folds):
    """(recordings,) accuracies, or None where the method refuses the case."""
    case = (CASES | FOR_CLAIMS)[name]
    settings = DecodingSettings(method=method, window=case.window, adapt=method == "oacca")
    if not MethodSpec(method.split("+")[-1]).trials:
        case = replace(case, blocks=0)
    means = []
    for epochs in recordings(case.folder):
        sources = [other for other in recordings(case.folder) if case.sources and other is not epochs]
        right = []
        try:
            trainer = Trainer(setup_for(epochs, settings), settings, sources)
            for calibration, test in splits(epochs, case, folds):
                right += list(np.equal([one.target for one in decide_all(trainer.fit(calibration), test)], test.labels))
        except InputError:
            return None
        means.append(100 * np.mean(right))
    return np.array(means)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folds", type=int, default=10, help="calibrations to try per recording, at most")
    folds = parser.parse_args().folds
    print(f"| Method | {' | '.join(name.capitalize() for name in CASES)} |\n{'|---' * (len(CASES) + 1)}|")
    for method in (*CATALOGUE, *AUGMENTED):
        row = [percent(method, name, folds) for name in CASES]
        print(f"| `{method}` | {' | '.join('-' if one is None else f'{one.mean():.1f}' for one in row)} |", flush=True)
    print("\n| Paper | Method | Against | Difference ± standard error | Recordings that gain |\n|---|---|---|---|---|")
    for paper, *pair in CLAIMS:
        first, second = (percent(*one, folds) for one in pair)
        gain = first - second
        cells = (
            f"`{method}`, {case}: {one.mean():.1f}" for (method, case), one in zip(pair, (first, second), strict=True)
        )
        spread = f"{gain.mean():+.1f} ± {gain.std(ddof=1) / np.sqrt(len(gain)):.1f}"
        print(f"| {paper} | {' | '.join(cells)} | {spread} | {np.sum(gain > 0)} of {len(gain)} |")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()

"""The check of the response after an import, on real EEG with right and wrong code tables.

Each recording in SPELLER_TEST_DATA is tried whole, with two trials of each key, and with one.
"""

import os
from collections import Counter, defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

from ssvep_speller.core.epochs_file import load_epochs
from ssvep_speller.decoding.published.trials import repeats_of
from ssvep_speller.formats.importers.response import check_response

FOLDERS = ("keypad12", "cyton32", "idle3", "sine12", "sine4")


def tables(epochs, random):
    """The right table, and wrong ones."""
    count = len(epochs.frequencies)
    shuffled = next(order for order in iter(lambda: random.permutation(count).tolist(), None) if order != sorted(order))
    swapped = np.arange(count)
    pair = random.choice(count, 2, replace=False)
    swapped[pair] = pair[::-1]
    yield "right", epochs
    for name, order in (("shuffled", shuffled), ("off by one", np.roll(np.arange(count), 1)), ("two swapped", swapped)):
        yield name, replace(epochs, frequencies=epochs.frequencies[order], phases=epochs.phases[order])
    if np.isnan(epochs.phases).any():
        yield "said to be locked", replace(epochs, phases=np.zeros(count))
    elif count >= 12:
        yield "random phases", replace(epochs, phases=random.uniform(0, 2 * np.pi, count))
    yield "labels at random", replace(epochs, labels=random.permutation(epochs.labels))


def main():
    root = Path(os.environ["SPELLER_TEST_DATA"])
    random, outcomes = np.random.default_rng(0), defaultdict(Counter)
    for path in sorted(path for folder in FOLDERS for path in (root / folder).glob("*.npz")):
        whole = load_epochs(path)
        repeats = repeats_of(whole.labels)
        parts = [("whole", whole), ("2 blocks", whole.take(repeats < 2)), ("1 block", whole.take(repeats == 2))]
        for size, epochs in parts:
            for name, claimed in tables(epochs, random):
                check = check_response(claimed)
                contradicted = "no" in (check.responds, check.phase_locked)
                outcomes[name, size][
                    "contradicted" if contradicted else "confirmed" if check.sound else "not found"
                ] += 1
    print("| Table | Trials | Confirmed | No response found | Contradicted |\n|---|---|---|---|---|")
    for (name, size), counts in sorted(outcomes.items()):
        print(f"| {name} | {size} | {counts['confirmed']} | {counts['not found']} | {counts['contradicted']} |")


if __name__ == "__main__":
    main()

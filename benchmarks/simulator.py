"""How close the simulated cohort comes to the Benchmark data set at 0.6 s, as Lan et al. 2023 report it."""

import argparse
import time

import numpy as np
from methods_simulated import SOURCES, percent, record, trainer
from threadpoolctl import threadpool_limits

from ssvep_speller.evaluation.papers import PAPERS

TUNED = (("etrca", 2), ("etrca", 5), ("ecca", 1), ("ttcca", 0))
UNTUNED = (("etrca", 3), ("ecca", 5), ("etransrca", 1), ("lst-etrca", 1))
TOLERANCE_POINTS = 10


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--people", type=int, default=35)
    people = max(SOURCES + 1, parser.parse_args().people)
    cohort = [record(person, 6, 0.6) for person in range(people)]
    published = {(each.method, each.blocks): 100 * each.published.accuracy for each in PAPERS["lan2023"].conditions}
    print(
        f"Simulated: {people} people, the last of 6 blocks decoded, {SOURCES} others as source data. Accuracy in %.\n"
    )
    print(f"| Method | Blocks | Simulated | Benchmark | Within {TOLERANCE_POINTS} points |\n|---|---|---|---|---|")
    for method, blocks in TUNED + UNTUNED:
        values = []
        for person, epochs in enumerate(cohort):
            test = epochs.take(epochs.blocks == 5)
            sources = [cohort[(person + step) % people] for step in range(1, SOURCES + 1)]
            prepared = trainer(method, 0.6, test, () if method in ("etrca", "ecca") else sources)
            values.append(percent(prepared, epochs.take(epochs.blocks < blocks) if blocks else None, test))
        mean, error, target = np.mean(values), np.std(values, ddof=1) / np.sqrt(people), published[method, blocks]
        verdict = "yes" if abs(mean - target) <= TOLERANCE_POINTS else "no"
        verdict += "" if (method, blocks) in TUNED else " (not tuned on)"
        print(f"| `{method}` | {blocks} | {mean:.1f} ± {error:.1f} | {target:.1f} | {verdict} |", flush=True)
    print(f"\n{time.process_time():.0f} s of CPU time")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()

"""`auto` on real EEG. Needs SPELLER_TEST_DATA.

`python -m benchmarks.auto_real [fixed] [rivals] [dynamic] [idle] [damaged]`. `harness/real_cases.py` has the method.
"""

import argparse
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from harness.real_cases import (
    COLD,
    DYNAMIC,
    EVERY,
    FIXED,
    IDLE,
    Case,
    intact,
    outcomes,
    percent,
    show,
    speed,
    with_beta,
    wrong,
)
from ssvep_speller.core.epochs import NO_KEY

RANDOM = np.random.default_rng(0)
DAMAGED = {
    "None": None,
    "Intact": intact,
    "Noise": lambda epochs: replace(epochs, eeg=RANDOM.normal(size=epochs.eeg.shape)),
    "Shuffled labels": lambda epochs: replace(epochs, labels=RANDOM.permutation(epochs.labels)),
    "47 ms later": lambda epochs: replace(epochs, eeg=np.pad(epochs.eeg, ((0, 0), (0, 0), (12, 0)), "reflect")),
    "47 ms earlier": lambda epochs: replace(epochs, eeg=epochs.eeg[:, :, 12:]),
}


def overconfidence(results):
    truth, answer, _, confidence = np.hstack(results)
    return 100 * np.mean((confidence - (truth == answer))[answer != NO_KEY])


def fixed():
    print("| Data | Window s | Right % | Per recording | Overconfidence |\n" + "|---" * 5 + "|")
    for name, case in (FIXED | {"Sinusoidal, 4 keys, all 40 blocks": Case("sine4", 0.4, EVERY, turns=40)}).items():
        results = outcomes(case)
        each = ", ".join(f"{one:.0f}" for one in percent(results))
        show(name, case.window or "0.3, 0.5", percent(results).mean(), each, overconfidence(results))


def rivals():
    """For the cases that methods_real.py lacks."""
    for (name, case), method in zip(FIXED.items(), ("mssame+etrca", "mssame+etrca", "oacca"), strict=False):
        show(name, method, percent(outcomes(replace(case, method=method))).mean())


def dynamic():
    print("| Data | Right % | Wrong % | Window s | Bit/min | Overconfidence |\n" + "|---" * 6 + "|")
    for name, case in DYNAMIC.items():
        results = outcomes(case)
        window = np.hstack(results)[2].mean()
        show(name, percent(results).mean(), wrong(results), f"{window:.2f}", speed(results), overconfidence(results))


def idle():
    print("| Added | Right % | Wrong % | Selections in % of looks at none | Window s |\n" + "|---" * 5 + "|")
    for name, added in (("Nothing", intact), ("Beta", with_beta)):
        truth, answer, window, _ = np.hstack(outcomes(replace(IDLE, eyes=added)))
        looking, chosen = truth != NO_KEY, answer != NO_KEY
        right = 100 * np.mean(answer[looking] == truth[looking])
        others, false = 100 * chosen[looking].mean() - right, 100 * chosen[~looking].mean()
        show(name, right, others, false, f"{window[looking].mean():.2f}")


def damaged():
    print("| Source data | One block, 0.5 s | No calibration, 1 s | The same, adapting |\n" + "|---" * 4 + "|")
    for name, damage in DAMAGED.items():
        cases = Case("keypad12", 0.5, EVERY, turns=2), Case("keypad12", 1.0), replace(COLD, turns=1)
        show(name, *(percent(outcomes(replace(case, sources=damage))).mean() for case in cases))


def main():
    parts = {part.__name__: part for part in (fixed, rivals, dynamic, idle, damaged)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    for name in parser.parse_args().parts or parts:
        parts[name]()
        print()


if __name__ == "__main__":
    with threadpool_limits(1):
        main()

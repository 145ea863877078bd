"""`auto` with its constants chosen without the recordings that it is scored on. Needs SPELLER_TEST_DATA.

`python -m benchmarks.auto_left_out [calibrated] [cold] [unlocked]`. Each constant is tried at half, once and twice its
value. For each data set or person in turn, every constant takes the value that does best on all the others, and the one
left out is decoded with those values together. The form of the model, and the values that are tried, were still settled
with all recordings in view.
"""

import argparse
from contextlib import ExitStack
from dataclasses import replace
from unittest.mock import patch

import numpy as np
from threadpoolctl import threadpool_limits

from harness.real_cases import COLD, EVERY, FIXED, IDLE, outcomes, recordings_in, show
from ssvep_speller.core.epochs import NO_KEY
from ssvep_speller.decoding.auto.hypotheses import calibrated as fusion
from ssvep_speller.decoding.auto.model import blind, labelling, matching, noise, response

FACTORS = (1.0, 0.5, 2.0)


def scored(case, which, factors):
    """Percent right, and percent wrong, with each (module, name) of `factors` multiplied by its value."""
    with ExitStack() as stack:
        for (module, name), factor in factors.items():
            stack.enter_context(patch.object(module, name, factor * getattr(module, name)))
        results = outcomes(case, which)
    each = [(np.mean((a == t)[t != NO_KEY]), np.mean((a != t) & (a != NO_KEY))) for t, a, *_ in results]
    return 100 * np.mean(each, axis=0)


def leave_out(groups, constants, turns):
    """`groups` maps a name to a case and its recordings. Values are compared on that many turns of each."""

    def merits(factors):
        return [np.subtract(*scored(replace(case, turns=turns), which, factors)) for case, which in groups.values()]

    usual = merits({})
    tried = {constant: np.array([usual, *(merits({constant: f}) for f in FACTORS[1:])]) for constant in constants}
    rows = []
    for index, (name, (case, which)) in enumerate(groups.items()):
        best = {key: FACTORS[np.delete(table, index, axis=1).sum(axis=1).argmax()] for key, table in tried.items()}
        rows.append(scored(case, which, best))
        show(name, *rows[-1], ", ".join(f"{key[1]} x {factor}" for key, factor in best.items() if factor != 1))
    show("Mean", *np.mean(rows, axis=0), "")


def people(case):
    return {each.participant: (case, slice(n, n + 1)) for n, each in enumerate(recordings_in(case.folder))}


def calibrated():
    cases = {case.folder: (case, EVERY) for case in FIXED.values() if case.calibrated and not case.sources}
    constants = {
        noise: ("_MEMORY_SECONDS", "_SHRINKAGE"),
        response: ("_OWN_HARMONICS", "_OWN_SHAPE"),
        matching: ("_GAIN_SPREAD", "_NOISE_MEMORY_SECONDS"),
        fusion: ("UNKNOWN", "_CORRELATION_PER_SECOND"),
    }
    leave_out(cases, [(module, name) for module, names in constants.items() for name in names], turns=2)


def cold():
    leave_out(people(COLD), [(labelling, name) for name in ("_EDGE_POWER", "_LEAST_POWER", "_HINT_WEIGHT")], turns=1)


def unlocked():
    leave_out(people(IDLE), [(blind, name) for name in ("_CAUTIOUS_STRENGTH", "_FLANK_POWER")], turns=1)


def main():
    parts = {part.__name__: part for part in (calibrated, cold, unlocked)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    for name in parser.parse_args().parts or parts:
        print(f"{name}\n\n| Left out | Right % | Wrong % | Chosen otherwise |\n" + "|---" * 4 + "|")
        parts[name]()
        print()


if __name__ == "__main__":
    with threadpool_limits(1):
        main()

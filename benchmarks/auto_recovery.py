"""How the whole speller recovers, with 40 keys, the language prior and simulated people.

`python -m benchmarks.auto_recovery [changes] [calibrations] [rest]`. Speed is right selections a minute, less the wrong
ones, which have to be deleted. Every figure is the mean over the people, with the worst in brackets.
"""

import argparse
import tempfile
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.everyday_language import OWN_SENTENCES, read_sentences
from harness.changes import BAD_CALIBRATIONS, CHANGES, Spelling, calibrate_badly, noisy, without_oz
from ssvep_speller.library.folder import Library

TEXT = " ".join(read_sentences(OWN_SENTENCES))


@contextmanager
def empty_library():
    with tempfile.TemporaryDirectory() as folder:
        yield Library(Path(folder))


def show(name, wrong, *shares):
    cells = [f"{100 * np.mean(share):.0f} ({100 * min(share):.0f})" for share in shares]
    print("|", " | ".join([name, f"{np.mean(wrong):.1f} ({max(wrong)})", *cells]), "|", flush=True)


def changes(people):
    print("| After 25 trials | Wrong in the next 20 | Speed in the 25 after those, % of before |\n|---|---|---|")
    for name, change in CHANGES.items():
        rows = []
        for person in people:
            with empty_library() as library:
                spelling = Spelling(TEXT, person, library=library)
                first = spelling.trials(25)
                change(spelling)
                before, during, after = spelling.finish(first, spelling.trials(20), spelling.trials(25))
            rows.append((during.wrong, after.speed / before.speed))
        show(name, *zip(*rows, strict=True))


def calibrations(people):
    def spell(library, person):
        spelling = Spelling(TEXT, person, False, {"participant": "ann"}, library=library, requests=())
        return spelling.finish(spelling.trials(20), spelling.trials(25))

    print(
        "| Calibration | Wrong in 20 | Speed in the next 25, % of an empty library's | Next run |\n" + "|---" * 4 + "|"
    )
    usual = {}
    for person in people:
        with empty_library() as library:
            usual[person] = spell(library, person)[1].speed
    for name, fault in BAD_CALIBRATIONS.items():
        rows = []
        for person in people:
            with empty_library() as library:
                calibrate_badly(library, person, **fault)
                (start, rest), (_, again) = spell(library, person), spell(library, person)
            rows.append((start.wrong, rest.speed / usual[person], again.speed / usual[person]))
        show(name, *zip(*rows, strict=True))


def rest(people):
    print("| After 25 trials | Wrong meanwhile | Speed in the next 25, % of before |\n|---|---|---|")
    for name, seconds, text, change in (
        ("Nothing", 0, TEXT, None),
        ("Ten minutes of rest", 600, None, None),
        ("A minute of chewing", 60, None, noisy(60)),
        ("Oz is dead for 30 s of typing", 30, TEXT, without_oz),
    ):
        rows = []
        for person in people:
            with empty_library() as library:
                spelling = Spelling(TEXT, person, library=library)
                first = spelling.trials(25)
                spelling.run.intend, spelling.filter = text, change
                meanwhile = spelling.wait(seconds)
                spelling.run.intend, spelling.filter = TEXT, None
                spelling.trials(1)
                before, during, after = spelling.finish(first, meanwhile, spelling.trials(25))
            rows.append((during.wrong, after.speed / before.speed))
        show(name, *zip(*rows, strict=True))


def main():
    parts = {part.__name__: part for part in (changes, calibrations, rest)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    parser.add_argument("--people", type=int, nargs="+", default=range(5, 10))
    options = parser.parse_args()
    print("Simulated EEG.")
    for name in options.parts or parts:
        print()
        parts[name](options.people)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()

"""Free spelling by simulated people, through the real session logic, worker and decoder on a virtual clock.

`python -m benchmarks.everyday [help] [beginners] [resting] [look-up]`; all four take about 15 minutes.
Each person types their share of the sentences in one session, and corrects their own mistakes.
"""

import argparse
import string
import tempfile
import time
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from harness.free_spelling import rest_at_typed_line, type_texts
from ssvep_speller.acquisition.simulation.typist import next_target
from ssvep_speller.app.spelling.composer import TextComposer
from ssvep_speller.config.layout_file import load_layout
from ssvep_speller.config.settings import Settings
from ssvep_speller.core.events import Cue
from ssvep_speller.decoding.interface import Decision
from ssvep_speller.library.folder import Library
from ssvep_speller.library.words import load_model

LINES = Path(__file__).with_name("everyday_sentences.txt").read_text("utf-8").splitlines()
SENTENCES = [line for line in LINES if not line.startswith("#")]
PLAIN, PRIOR, EVERYDAY = {"spelling.language_model": False}, {}, {"layout": "everyday"}
HEAD = "| | Characters/min | Flicker s/character | Wrong selections | Gaze shift s | Unfinished |\n" + "|---" * 6 + "|"


def typed_by(people, texts, changes, library, calibrate=True):
    return [
        type_texts(texts[k :: len(people)], {"simulation.person": person, **changes}, library, calibrate)
        for k, person in enumerate(people)
    ]


def show(name, runs):
    total = sum(runs[1:], runs[0])
    print(
        f"| {name} | {total.speed:.1f} | {total.flicker / total.characters:.3f} | {total.wrong} of {total.selections} "
        f"| {total.gaze_shifts / total.trials:.2f} | {total.unfinished} |",
        flush=True,
    )
    return total


def with_help(people, texts, library):
    print("Perfect eyes, one block of calibration\n\n" + HEAD)
    letters = ["".join(np.random.default_rng(k).choice(list(string.ascii_uppercase), 6)) for k in range(len(texts))]
    plain, prior = (typed_by(people, texts, changes, library) for changes in (PLAIN, PRIOR))
    without = show("Sentences, plain", plain).flicker
    saved = 1 - show("Sentences, prior", prior).flicker / without
    show("Sentences, prior and suggestions", typed_by(people, texts, EVERYDAY, library))
    show("Random letters, plain", typed_by(people, letters, PLAIN, library))
    show("Random letters, prior", typed_by(people, letters, PRIOR, library))
    strong = 1 - prior[0].flicker / plain[0].flicker
    print(f"\nThe prior saves {saved:.0%} of the flicker, and {strong:.0%} for person 0.\n")


def beginners(people, texts, library):
    print("Human eyes, default settings\n\n" + HEAD)
    for skill in ("practised", "beginner"):
        show(f"{skill}, one block", typed_by(people, texts, {"simulation.skill": skill}, library))
    beginner = {"simulation.skill": "beginner"}
    show("beginner, one block, suggestions", typed_by(people, texts, beginner | EVERYDAY, library))
    show("beginner, no calibration", typed_by(people, texts, beginner, library, calibrate=False))


def resting(people, texts, library):
    print("\nCharacters typed in ten minutes of looking at the typed line, by person")
    for preset in ("default", "quick", "short", None):
        for layout in ("grid5x8", "everyday"):
            changes = {"layout": layout} | ({"preset": preset} if preset not in ("default", None) else {})
            counts = [
                rest_at_typed_line("THANK YO", {"simulation.person": person, **changes}, library, bool(preset), 600)
                for person in people
            ]
            print(f"{preset or 'no'} calibration, {layout}: {counts}", flush=True)


def look_up(people, texts, library):
    """From a selection to the next labels and prior, as one long text grows."""
    layout, start = load_layout("everyday"), time.process_time()
    composer = TextComposer(layout, Settings().spelling, load_model("en", layout))
    loading, times = time.process_time() - start, []
    codes = {"trial": 0, "seconds": 0, "frequencies": tuple(layout.frequencies), "phases": tuple(layout.phases)}
    while True:
        cue = Cue(typed=composer.text, labels=composer.labels, flickering=composer.flickering, **codes)
        if (target := next_target(" ".join(SENTENCES), cue)) is None:
            break
        start = time.thread_time()
        composer.apply(len(times), Decision(target, 0.97, 0.5), 1.0)
        composer.prior()
        times.append(1000 * (time.thread_time() - start))
    print("\nLook-up: median {:.2f} ms, 99th percentile {:.2f} ms".format(*np.percentile(times, [50, 99])), end="")
    print(f"; loading {loading:.2f} s")


def main():
    parts = {"help": with_help, "beginners": beginners, "resting": resting, "look-up": look_up}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    parser.add_argument("--people", type=int, default=5)
    parser.add_argument("--sentences", type=int, default=10)
    options = parser.parse_args()
    if options.sentences < options.people:
        parser.error("every person needs a sentence")
    print(f"Simulated EEG of {options.people} people, {options.sentences} sentences.\n")
    for name in options.parts or parts:
        with tempfile.TemporaryDirectory() as folder:
            parts[name](range(options.people), SENTENCES[: options.sentences], Library(Path(folder)))


if __name__ == "__main__":
    with threadpool_limits(1):
        main()

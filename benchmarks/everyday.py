"""Free spelling by simulated people, through the real session logic, worker and decoder on a virtual clock.

`python -m benchmarks.everyday [help] [beginners] [resting] [neural] [neural-guards]`; each part takes minutes.
Each person types their share of the sentences in one session, and corrects their own mistakes.
The `neural` parts need `speller model download`, and charge for computing. The others use the word model.
"""

import argparse
import string
import tempfile
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.everyday_language import OWN_SENTENCES, read_sentences
from harness.free_spelling import rest_at_typed_line, type_texts
from ssvep_speller.config.schema.spelling import DEFAULT_NEURAL_MODEL
from ssvep_speller.library.folder import Library

WORD_MODEL, NEURAL = {"spelling.neural_model": ""}, {"spelling.neural_model": DEFAULT_NEURAL_MODEL}
UNLIKELY = ["Oksana Wojcik 4719", "xkqzj vwpfm", "Tariq Nguyen 2086", "gbhdy ucrlo", "Siobhan Okafor 35"]
PLAIN, PRIOR, EVERYDAY = {"spelling.language_model": False}, {}, {"layout": "everyday"}
HEAD = "| | Characters/min | Flicker s/character | Wrong selections | Gaze shift s | Unfinished |\n" + "|---" * 6 + "|"


def typed_by(people, texts, changes, library, calibrate=True, charge=False):
    changes = WORD_MODEL | changes
    return [
        type_texts(texts[k :: len(people)], {"simulation.person": person, **changes}, library, calibrate, charge)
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
            changes = WORD_MODEL | {"layout": layout} | ({"preset": preset} if preset not in ("default", None) else {})
            counts = [
                rest_at_typed_line("THANK YO", {"simulation.person": person, **changes}, library, bool(preset), 600)
                for person in people
            ]
            print(f"{preset or 'no'} calibration, {layout}: {counts}", flush=True)


def neural(people, texts, library):
    print("No calibration, and computing is charged\n\n" + HEAD)
    for skill, layout in (("practised", "everyday"), ("beginner", "everyday"), ("practised", "bedside")):
        for name, model in (("word", WORD_MODEL), ("neural", NEURAL)):
            changes = model | {"simulation.skill": skill, "layout": layout}
            total = show(f"{skill}, {layout}, {name} model", typed_by(people, texts, changes, library, False, True))
            print(f"Locking on took {total.early_seconds / len(people):.0f} s; then {total.locked_speed:.1f} a minute.")


def guards(people, texts, library):
    """What the neural model must not make worse."""
    print("Names, numbers and random letters\n\n" + HEAD)
    practised = EVERYDAY | {"simulation.skill": "practised"}
    for name, model in (("word", WORD_MODEL), ("neural", NEURAL)):
        show(f"{name} model", typed_by(people[:1], UNLIKELY, model | practised, library, False, True))
    counts = [
        rest_at_typed_line("THANK YOU V", NEURAL | EVERYDAY | {"simulation.person": person}, library, False, 720)
        for person in people
    ]
    print(f"\nCharacters typed in 12 minutes of rest, by person: {counts}")


def main():
    parts = {"help": with_help, "beginners": beginners, "resting": resting, "neural": neural, "neural-guards": guards}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    parser.add_argument("--people", type=int, default=5)
    parser.add_argument("--first-person", type=int, default=0)
    parser.add_argument("--sentences", type=int, default=10)
    parser.add_argument("--file", default=OWN_SENTENCES, help="the sentences, one on each line")
    options = parser.parse_args()
    if options.sentences < options.people:
        parser.error("every person needs a sentence")
    print(f"Simulated EEG of {options.people} people, {options.sentences} sentences.\n")
    for name in options.parts or parts:
        with tempfile.TemporaryDirectory() as folder:
            people = range(options.first_person, options.first_person + options.people)
            parts[name](people, read_sentences(options.file)[: options.sentences], Library(Path(folder)))


if __name__ == "__main__":
    with threadpool_limits(1):
        main()

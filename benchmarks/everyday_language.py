"""The language models alone, with no EEG: bits a character, keystrokes saved, and the processor time for a key.

`python -m benchmarks.everyday_language [--sentences FILE]` takes about three minutes, after `speller model download`.
The sentences are typed as one text by a typist who makes no mistake and overlooks nothing.
"""

import argparse
import time
from pathlib import Path

import numpy as np
import psutil

from ssvep_speller.acquisition.simulation.typist import next_target
from ssvep_speller.app.spelling.composer import TextComposer
from ssvep_speller.config.editing import CLOSING, stem
from ssvep_speller.config.layout_file import load_layout
from ssvep_speller.config.schema.spelling import DEFAULT_NEURAL_MODEL, SpellingSettings
from ssvep_speller.core.events import Cue
from ssvep_speller.decoding.interface import Decision
from ssvep_speller.language.prediction import NeuralQuestion, mixed
from ssvep_speller.language.writing import Writing
from ssvep_speller.library.neural_models import find_model
from ssvep_speller.library.words import load_model

OWN_SENTENCES = Path(__file__).with_name("everyday_sentences.txt")
KEYS = 40


def read_sentences(path):
    return [line for line in Path(path).read_text("utf-8").splitlines() if line.strip() and not line.startswith("#")]


def bits_per_character(text, layout, words, neural):
    """Of letters, spaces and marks, without their case. One that the model leaves out counts as one key in 40."""
    writing, bits = Writing(layout, "en"), []
    for place, character in enumerate(text.lower()):
        typed = text[:place].upper()
        prediction = words.predict(typed)
        if typed.endswith(tuple(CLOSING)):
            chances = {" ": 1.0}
        else:
            if neural and prediction.characters:
                answer = neural.predict(NeuralQuestion(writing.as_people_write(typed[-2000:]), words.alphabet, least=1))
                prediction = mixed(prediction, answer, lambda words: False)
            chances = dict(prediction.characters)
            if stem(typed) and chances:
                marks = {mark: chances[" "] * share for mark, share in prediction.marks.items()}
                chances |= marks | {" ": chances[" "] - sum(marks.values())}
        bits.append(-np.log2(chances.get(character) or 1 / KEYS))
    return np.mean(bits)


def type_out(text, layout, settings, words, neural):
    """The text as it came out, and the processor time from each selection to the next labels and prior."""
    composer, seconds, began = TextComposer(layout, settings, words, asks_neural=bool(neural)), [], time.process_time()
    codes = {"trial": 0, "seconds": 0, "frequencies": tuple(layout.frequencies), "phases": tuple(layout.phases)}
    while True:
        if composer.question:
            composer.answer(neural.predict(composer.question))
        composer.prior()
        seconds.append(time.process_time() - began)
        cue = Cue(typed=composer.text, labels=composer.labels, flickering=composer.flickering, **codes)
        if (target := next_target(text, cue)) is None:
            return composer.text, seconds[1:]
        began = time.process_time()
        composer.apply(len(seconds), Decision(target, 0.97, 0.5), 1.0)


def main():
    from ssvep_speller.language.neural.model import NeuralModel

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sentences", default=OWN_SENTENCES, metavar="FILE", help="one on each line")
    parser.add_argument("--layout", default="everyday")
    parser.add_argument("--reading-time", type=float, default=SpellingSettings().reading_time)
    options = parser.parse_args()
    text, layout = " ".join(read_sentences(options.sentences)), load_layout(options.layout)
    settings, words = SpellingSettings(reading_time=options.reading_time), load_model("en", layout)
    if (folder := find_model(DEFAULT_NEURAL_MODEL)) is None:
        parser.error("run `speller model download` first")
    print("| | Bits a character | Keystrokes saved | Median ms a key | 95th percentile | Words in their own case |")
    print("|---" * 6 + "|")
    for name in ("Word model", "Neural model"):
        # Each measure has a model that has read nothing yet.
        bits = bits_per_character(text, layout, words, NeuralModel(folder) if name == "Neural model" else None)
        neural = NeuralModel(folder) if name == "Neural model" else None
        typed, seconds = type_out(text, layout, settings, words, neural)
        same = np.mean([one == other for one, other in zip(text.split(), typed.split(), strict=True)])
        median, slow = 1000 * np.percentile(seconds, [50, 95])
        print(f"| {name} | {bits:.3f} | {1 - len(seconds) / len(text):.1%} | {median:.0f} | {slow:.0f} | {same:.1%} |")
    print(f"\nThis process holds {psutil.Process().memory_info().rss / 1e6:.0f} MB.")


if __name__ == "__main__":
    main()

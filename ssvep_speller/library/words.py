"""Loading the language model from installed packages, and keeping the participant's own words."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ssvep_speller.config.editing import WORD
from ssvep_speller.config.key_commands import character
from ssvep_speller.config.layout import Layout
from ssvep_speller.core.arrays import Floats
from ssvep_speller.core.errors import InputError, SpellerError
from ssvep_speller.core.files import read_text, save_text
from ssvep_speller.language.alphabets import as_written, language_for
from ssvep_speller.language.model import Context, LanguageModel, words_in
from ssvep_speller.language.obscenities import obscenities

WORDS_FILE = "words.txt"
_MOST_WORDS = 10_000
_SPHINX_LOG_BASE = 1.0001


def load_model(language: str, layout: Layout, participant_folder: Path | None = None) -> LanguageModel:
    """The model of a language on the keys of a layout, with the participant's own words if a folder is given."""
    keys = _keys(layout.labels + layout.second_page)
    own: Counter[str] = Counter()
    for word, count in (read_words(participant_folder) if participant_folder else {}).items():
        own[as_written(word, keys)] += count
    fitting = language_of(language, layout)
    if fitting is None or not any(len(key) == 1 and key.isalpha() for key in keys):
        return LanguageModel({}, keys, own)
    import wordfreq

    frequencies: dict[str, float] = {}
    for centibels, words in enumerate(wordfreq.get_frequency_list(fitting, "small")):
        for word in filter(WORD.fullmatch, words):
            word = as_written(word, keys)
            frequencies[word] = frequencies.get(word, 0.0) + 10 ** (-centibels / 100)
    hidden = {as_written(word, keys) for word in obscenities(fitting)}
    return LanguageModel(frequencies, keys, own, _english_trigrams() if fitting == "en" else None, hidden)


def language_of(chosen: str, layout: Layout) -> str | None:
    """The language that is used where the settings choose this one. None if no word list fits the first page."""
    return language_for(chosen, _keys(layout.labels))


def _keys(labels: Sequence[str]) -> set[str]:
    return {character(label).lower() for label in labels}


def read_words(participant_folder: Path) -> Counter[str]:
    """How often the participant has typed each word. A line is a word and its count, or just words."""
    path = participant_folder / WORDS_FILE
    counts: Counter[str] = Counter()
    if path.exists():
        for line in read_text(path).replace("\u2019", "'").splitlines():
            last = "".join(line.split()[-1:])
            count = int(last) if last.isdecimal() and len(last) < 10 else 1
            for word in words_in(line):
                counts[word] += count
    return +counts


def learn_words(participant_folder: Path, text: str) -> None:
    """Add the words of a text to the participant's own. Beyond a limit, the least used are dropped."""
    if typed := Counter(words_in(text)):
        counts = typed + read_words(participant_folder)
        lines = "".join(f"{word} {count}\n" for word, count in counts.most_common(_MOST_WORDS))
        save_text(participant_folder / WORDS_FILE, lines, "the words")


def forget_words(participant_folder: Path) -> bool:
    """Remove the participant's own words and nothing else. False if there were none."""
    path = participant_folder / WORDS_FILE
    try:
        path.unlink()
    except FileNotFoundError:
        return False
    except OSError as error:
        raise InputError(f"Cannot remove {path}: {error.strerror}. Check its permissions.") from error
    return True


def _english_trigrams() -> Context:
    import pocketsphinx

    path = Path(pocketsphinx.__file__).parent / "model" / "en-us" / "en-us.lm.bin"
    try:
        trigrams = pocketsphinx.NGramModel.readfile(str(path))
    except ValueError as error:
        raise SpellerError(f"Cannot read {path}. Reinstall pocketsphinx, or pass --no-language-model.") from error

    def probabilities(words: Sequence[str], history: Sequence[str]) -> Floats:
        newest_first = history[::-1]
        logarithms = [trigrams.prob([word, *newest_first]) for word in words]
        return np.asarray(np.power(_SPHINX_LOG_BASE, logarithms))

    return probabilities

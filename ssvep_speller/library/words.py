"""Loading the language model from installed packages, and keeping the participant's own words."""

import unicodedata
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from anyascii import anyascii

from ssvep_speller.config.casing import PLAIN, Casing, casing_of
from ssvep_speller.config.editing import WORD
from ssvep_speller.config.key_commands import character
from ssvep_speller.config.layout import Layout
from ssvep_speller.core.arrays import Floats
from ssvep_speller.core.errors import InputError, SpellerError
from ssvep_speller.core.files import read_text, save_text
from ssvep_speller.language.alphabets import as_written, language_for, with_sharp_s
from ssvep_speller.language.model import Context, LanguageModel, words_in
from ssvep_speller.language.obscenities import obscenities
from ssvep_speller.library.history import HISTORY_FILE

WORDS_FILE = "words.txt"
_MOST_WORDS = 10_000
_SPHINX_LOG_BASE = 1.0001


def load_model(language: str, layout: Layout, participant_folder: Path | None = None) -> LanguageModel:
    """The model of a language on the keys of a layout, with the participant's own words if a folder is given."""
    casing = casing_of(layout.all_labels, language)
    keys, first_page = _keys(layout.all_labels, casing), _keys(layout.labels, casing)
    # The plain letter brings up a word with these, so that the page need not be turned.
    accents = {key for key in keys - first_page if _plain(key) in first_page}
    own: Counter[str] = Counter()
    for word, count in (read_words(participant_folder, casing) if participant_folder else {}).items():
        own[as_written(word, keys)] += count
    fitting = language_of(language, layout)
    if fitting is None or not any(len(key) == 1 and key.isalpha() for key in keys):
        return LanguageModel({}, keys, own, casing=casing)
    import wordfreq

    def spelled(word: str) -> str:
        return as_written(with_sharp_s(word) if fitting == "de" else word, keys)

    frequencies: dict[str, float] = {}
    for centibels, words in enumerate(wordfreq.get_frequency_list(fitting, "small")):
        for word in filter(WORD.fullmatch, words):
            word = spelled(word)
            frequencies[word] = frequencies.get(word, 0.0) + 10 ** (-centibels / 100)
    hidden, context = set(map(spelled, obscenities(fitting))), _english_trigrams() if fitting == "en" else None
    return LanguageModel(frequencies, keys - accents, own, context, hidden, casing, accents)


def language_of(chosen: str, layout: Layout) -> str | None:
    """The language that is used where the settings choose this one. None if no word list fits the first page."""
    return language_for(chosen, _keys(layout.labels, casing_of(layout.labels)))


def _keys(labels: Sequence[str], casing: Casing) -> set[str]:
    return {casing.lower(character(label)) for label in labels}


def _plain(key: str) -> str:
    """The Latin letter that this one is a form of, or else the key itself."""
    return anyascii(key)[:1] if len(key) == 1 and unicodedata.name(key, "").startswith("LATIN") else key


def read_words(participant_folder: Path, casing: Casing = PLAIN) -> Counter[str]:
    """How often the participant has typed each word. A line is a word and its count, or just words."""
    counts: Counter[str] = Counter()
    for line in _read(participant_folder).splitlines():
        last = "".join(line.split()[-1:])
        count = int(last) if last.isdecimal() and len(last) < 10 else 1
        for word in words_in(line, casing):
            counts[word] += count
    return +counts


def read_names(participant_folder: Path, casing: Casing = PLAIN) -> dict[str, str]:
    """The own words that someone has written with both capitals and small letters, by their lower case."""
    words = WORD.findall(_read(participant_folder))
    return {casing.lower(word): word for word in words if word not in (casing.lower(word), casing.upper(word))}


def _read(participant_folder: Path) -> str:
    path = participant_folder / WORDS_FILE
    return read_text(path).replace("\u2019", "'") if path.exists() else ""


def learn_words(participant_folder: Path, text: str, casing: Casing = PLAIN) -> None:
    """Add the words of a text to the participant's own. Beyond a limit, the least used are dropped."""
    if typed := Counter(words_in(text, casing)):
        counts, names = typed + read_words(participant_folder, casing), read_names(participant_folder, casing)
        lines = "".join(f"{names.get(word, word)} {count}\n" for word, count in counts.most_common(_MOST_WORDS))
        save_text(participant_folder / WORDS_FILE, lines, "the words")


def forget_words(participant_folder: Path) -> bool:
    """Remove the participant's own words and earlier messages, and nothing else. False if there were none."""
    paths = [path for name in (WORDS_FILE, HISTORY_FILE) if (path := participant_folder / name).exists()]
    for path in paths:
        try:
            path.unlink(missing_ok=True)
        except OSError as error:
            raise InputError(f"Cannot remove {path}: {error.strerror}. Check its permissions.") from error
    return bool(paths)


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

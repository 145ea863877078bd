"""Which characters and words are likely to follow a text."""

import re
import unicodedata
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from anyascii import anyascii

from ssvep_speller.config.editing import WORD, stem
from ssvep_speller.core.arrays import Floats

# The probability of each word after the given ones (oldest first), or 0 for a word it does not know.
Context = Callable[[Sequence[str], Sequence[str]], Floats]
SENTENCE_START, SENTENCE_END = "<s>", "</s>"

_SIGMA, _FINAL_SIGMA = "\N{GREEK SMALL LETTER SIGMA}", "\N{GREEK SMALL LETTER FINAL SIGMA}"
_LONGEST = 24
_RESCORED = 150  # Words looked up in context per prediction; this bounds its time.
_LIKELY = 0.02
_CONTEXT_SHARE = 0.9
_OWN_SHARE, _OWN_HALF_AT = 0.2, 200  # Own words reach half of their share after this many have been typed.
_RECENT_CHARACTERS = 600
_UNKNOWN_WORD = 0.03
_UNKNOWN_ENDS = 0.12
_SENTENCE_ENDS = 0.1


@dataclass(frozen=True)
class Completion:
    """A word as it is written, its probability, and the key that would be next in it (a space at its end)."""

    word: str
    probability: float
    next_character: str


@dataclass(frozen=True)
class Prediction:
    """What follows a text, in lower case. It is empty where the model has no opinion, as inside a number.

    Attributes:
        characters: Probability of each next character; a space stands for any end of the word.
        completions: The likely words that begin as the current one does, best first.
        ending: Probability that the sentence ends with the last word.
    """

    characters: Mapping[str, float] = field(default_factory=dict)
    completions: tuple[Completion, ...] = ()
    ending: float = _SENTENCE_ENDS


class LanguageModel:
    """A mixture of word frequencies, words in context and the participant's own words, spelled on given keys.

    Args:
        frequencies: Probability of each lower-case word.
        alphabet: The lower-case characters that have a key. Other letters are folded onto them.
        own: How often the participant has typed each word.
        context: None if the language has no such model.
        hidden: Words that are completed only once the participant has typed them.
    """

    def __init__(
        self,
        frequencies: Mapping[str, float],
        alphabet: Collection[str],
        own: Mapping[str, int],
        context: Context | None = None,
        hidden: Collection[str] = (),
    ) -> None:
        self._letters = sorted(key for key in alphabet if len(key) == 1 and key.isalpha())
        self._folding = _Folding(alphabet)
        self._context = context
        self._hidden = set(hidden) - own.keys()
        spelled = sorted((word.translate(self._folding), word) for word in frequencies.keys() | own.keys())
        spelled = [(keys, word) for keys, word in spelled if 0 < len(keys) < _LONGEST]
        self._spellings = [keys for keys, _ in spelled]
        self._words = [word for _, word in spelled]
        self._indices = {word: index for index, word in enumerate(self._words)}
        # (_LONGEST, words) code points; 0 after a word's end.
        self._codes = np.array(self._spellings, f"U{_LONGEST}").view(np.uint32).reshape(-1, _LONGEST).T.copy()
        self._general = np.array([frequencies.get(word, 0.0) for word in self._words])
        self._own = np.array([own.get(word, 0) for word in self._words], float)
        self._own_total = float(self._own.sum())
        self._by_frequency = np.argsort(-self._general, kind="stable").astype(np.int32)

    def predict(self, text: str, doubted: Mapping[str, float] | None = None) -> Prediction:
        """What follows `text`. The weight of each word in `doubted` is multiplied by its value."""
        text = text[-_RECENT_CHARACTERS:].lower()
        if text[-1:].isdigit() or not self._letters:
            return Prediction()
        begun = stem(text)
        if not self._span(begun.translate(self._folding)):
            begun = begun.rpartition("'")[2]
        before, keys = text.removesuffix(begun), begun.translate(self._folding)
        span = self._span(keys)
        weights, new_words = self._weights(span, keys, before)
        for word, factor in (doubted or {}).items():
            if (index := self._indices.get(word, -1)) in span:
                weights[index - span.start] *= factor
            elif word in new_words:
                new_words[word] *= factor

        unknown = _UNKNOWN_WORD * ((1 - _UNKNOWN_ENDS) / len(self._letters)) ** len(keys)
        total = unknown + float(weights.sum()) + sum(new_words.values())
        ends = _UNKNOWN_ENDS if keys else 0.0
        mass = dict.fromkeys(self._letters, unknown * (1 - ends) / len(self._letters)) | {" ": unknown * ends}
        if span:
            by_code = np.bincount(self._codes[len(keys), span.start : span.stop], weights)
            for code in np.flatnonzero(by_code):
                following = chr(code) if code else " "
                mass[following] = mass.get(following, 0.0) + float(by_code[code])
        for word, weight in new_words.items():
            following = self._following(word, keys)
            mass[following] = mass.get(following, 0.0) + weight

        likely = {word: weight for word, weight in new_words.items() if weight > _LIKELY * total}
        likely |= {self._words[span.start + k]: float(weights[k]) for k in np.flatnonzero(weights > _LIKELY * total)}
        hidden = {word for word in likely if word.removesuffix("'s") in self._hidden}
        for word in hidden and hidden.difference(words_in(before)):
            del likely[word]
        if _FINAL_SIGMA in mass:
            mass[_FINAL_SIGMA] = mass.get(_SIGMA, 0.0)
        return Prediction(
            {following: weight / total for following, weight in mass.items()},
            tuple(
                Completion(word, likely[word] / total, self._following(word, keys))
                for word in sorted(likely, key=lambda word: (-likely[word], word))
            ),
            float(self._context([SENTENCE_END], _history(text))[0]) if self._context else _SENTENCE_ENDS,
        )

    def _weights(self, span: range, keys: str, before: str) -> tuple[Floats, dict[str, float]]:
        """Probabilities of the words in `span`, and of fitting words that so far occur only in the text."""
        recent = Counter(words_in(before))
        per_use = _OWN_SHARE / (self._own_total + recent.total() + _OWN_HALF_AT)
        weights = self._in_context(span, before) + per_use * self._own[span.start : span.stop]
        new_words = {}
        for word, count in recent.items():
            if (index := self._indices.get(word, -1)) in span:
                weights[index - span.start] += per_use * count
            elif index < 0 and word.translate(self._folding).startswith(keys):
                new_words[word] = per_use * count
        return weights, new_words

    def _in_context(self, span: range, before: str) -> Floats:
        general: Floats = self._general[span.start : span.stop]
        if self._context is None or not span:
            return general
        ranked = self._by_frequency
        common = ranked[(ranked >= span.start) & (ranked < span.stop)][:_RESCORED] - span.start
        found = self._context([self._words[index] for index in (span.start + common).tolist()], _history(before))
        # Words too rare to be looked up are taken to fare in this context as the typical common one does.
        typical = min(float(np.sort(found / (general[common] + 1e-12))[len(common) // 2]), 1.0)
        scores = general * (_CONTEXT_SHARE * typical + 1 - _CONTEXT_SHARE)
        scores[common] = _CONTEXT_SHARE * found + (1 - _CONTEXT_SHARE) * general[common]
        return scores

    def _span(self, keys: str) -> range:
        return range(bisect_left(self._spellings, keys), bisect_left(self._spellings, keys + "\U0010ffff"))

    def _following(self, word: str, keys: str) -> str:
        return word.translate(self._folding)[len(keys) : len(keys) + 1] or " "


def words_in(text: str) -> list[str]:
    """The words of a text, in lower case."""
    return [word.rstrip("'") for word in WORD.findall(text.lower()) if len(word) < _LONGEST]


class _Folding(dict[int, str]):
    """A table for `str.translate` that spells a letter without a key in plain letters, and drops such an apostrophe.

    Both sigmas are one letter, since capitals do not tell them apart.
    """

    def __init__(self, alphabet: Collection[str]) -> None:
        self._alphabet = alphabet

    def __missing__(self, code: int) -> str:
        letter = chr(code).replace(_FINAL_SIGMA, _SIGMA)
        keys = [key for key in (letter, unicodedata.normalize("NFD", letter)[0]) if key in self._alphabet]
        self[code] = keys[0] if keys else anyascii(letter).lower().replace("'", "")
        return self[code]


def _history(text: str) -> list[str]:
    """The last two words of the current sentence, going back no further than a number."""
    sentence = re.split(r"[.?!]", text[-3 * _LONGEST :])[-1]
    *earlier, since_number = re.split(r"\d", sentence)
    words = words_in(since_number)
    return (words if earlier else [SENTENCE_START, *words])[-2:]

"""The word model: which characters and words are likely to follow a text, from how often words are used."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence

import numpy as np

from ssvep_speller.config.casing import FINAL_SIGMA, PLAIN, SIGMA, Casing
from ssvep_speller.config.editing import WORD, stem
from ssvep_speller.core.arrays import Floats
from ssvep_speller.language.alphabets import Folding
from ssvep_speller.language.prediction import SENTENCE_ENDS, Completion, Prediction, marks_for

# The probability of each word after the given ones (oldest first), or 0 for a word it does not know.
Context = Callable[[Sequence[str], Sequence[str]], Floats]
SENTENCE_START, SENTENCE_END = "<s>", "</s>"

_LONGEST = 24
_RESCORED = 150  # Words looked up in context per prediction; this bounds its time.
_LIKELY = 0.02
_CONTEXT_SHARE = 0.9
_OWN_SHARE, _OWN_HALF_AT = 0.2, 200  # Own words reach half of their share after this many have been typed.
_RECENT_CHARACTERS = 600
_UNKNOWN_WORD = 0.03
_UNKNOWN_ENDS = 0.12
_COMMON = 2e-4  # About the 500 commonest words are this frequent.


class LanguageModel:
    """A mixture of word frequencies, words in context and the participant's own words, spelled on given keys.

    Args:
        frequencies: Probability of each lower-case word.
        alphabet: The lower-case characters that have a key. Other letters are folded onto them.
        own: How often the participant has typed each word.
        context: None if the language has no such model.
        hidden: Words that are completed only once the participant has typed them.
        accents: Letters that are folded, but can also be typed on another page. One that was typed is meant.
    """

    def __init__(
        self,
        frequencies: Mapping[str, float],
        alphabet: Collection[str],
        own: Mapping[str, int],
        context: Context | None = None,
        hidden: Collection[str] = (),
        casing: Casing = PLAIN,
        accents: Collection[str] = (),
    ) -> None:
        self.alphabet = frozenset(alphabet)
        self.casing = casing
        self._accents = frozenset(accents)
        self._letters = sorted(key for key in alphabet if len(key) == 1 and key.isalpha())
        self._folding = Folding(alphabet)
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
        text = self.casing.lower(text[-_RECENT_CHARACTERS:])
        if text[-1:].isdigit() or not self._letters:
            return Prediction()
        begun = stem(text)
        if not self._span(begun.translate(self._folding)):
            begun = begun.rpartition("'")[2]
        before, keys = text.removesuffix(begun), begun.translate(self._folding)
        span = self._span(keys)
        weights, new_words = self._weights(span, keys, before)
        if accent := max((k + 1 for k, letter in enumerate(begun) if letter in self._accents), default=0):
            weights *= [self._words[index][accent - 1 : accent] == begun[accent - 1] for index in span]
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
        if FINAL_SIGMA in mass:
            mass[FINAL_SIGMA] = mass.get(SIGMA, 0.0)
        ending = float(self._context([SENTENCE_END], _history(text))[0]) if self._context else SENTENCE_ENDS
        return Prediction(
            {following: weight / total for following, weight in mass.items()},
            tuple(
                Completion(word, likely[word] / total, self._following(word, keys))
                for word in sorted(likely, key=lambda word: (-likely[word], word))
                if self.may_offer(word, before)
            ),
            marks_for(ending),
            total,
        )

    def may_offer(self, words: str, before: str) -> bool:
        """Whether these lower-case words are known and decent, or else are in the text `before` them.

        The list of obscenities covers the known words, and a neural model knows others too.
        """
        text, new = self.casing.lower(before[-_RECENT_CHARACTERS:]), words_in(words)
        doubtful = {word for word in new if word not in self._indices or word.removesuffix("'s") in self._hidden}
        if doubtful and not doubtful.issubset(words_in(text)):
            return False
        # Some are obscene only together, perhaps with the words before them.
        run = [*_history(text), *new]
        groups = (" ".join(run[start:stop]) for stop in range(len(run) + 1)[-len(new) :] for start in range(stop - 1))
        return all(group not in self._hidden or group in text for group in groups)

    def is_common(self, word: str) -> bool:
        return word in self._indices and bool(self._general[self._indices[word]] > _COMMON)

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


def words_in(text: str, casing: Casing = PLAIN) -> list[str]:
    """The words of a text, in lower case."""
    return [word.rstrip("'") for word in WORD.findall(casing.lower(text)) if len(word) < _LONGEST]


def _history(text: str) -> list[str]:
    """The last two words of the current sentence, going back no further than a number."""
    sentence = re.split(r"[.?!\n]", text[-3 * _LONGEST :])[-1]
    *earlier, since_number = re.split(r"\d", sentence)
    words = words_in(since_number)
    return (words if earlier else [SENTENCE_START, *words])[-2:]

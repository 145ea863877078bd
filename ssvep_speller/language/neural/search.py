"""From a model of tokens to a prediction of keys.

A token is a word or a piece of one, and the same letters can be cut into tokens in several ways. The probability of a
text is the sum over those ways. The search follows the ways that agree with the letters typed so far, likeliest first.
"""

import re
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ssvep_speller.config.editing import WORD
from ssvep_speller.language.neural.tree import MOST_GUESSES, Node, TokenTree
from ssvep_speller.language.neural.vocabulary import Vocabulary
from ssvep_speller.language.prediction import UPTAKE, Completion, NeuralQuestion, Prediction

# Each round is one pass through the network, so these bound the time for a key.
_ROUNDS = 4
_GUESSES_PER_ROUND = min(4, MOST_GUESSES // _ROUNDS)
_MOST_WORDS = 4
_NEGLIGIBLE = 0.03  # A way to the typed letters with a smaller share of their probability is not followed.
_WORDS = re.compile(rf" ?{WORD.pattern}(?: {WORD.pattern}){{0,{_MOST_WORDS - 1}}}")


@dataclass(frozen=True, eq=False)
class _Way:
    """Some tokens after the text's last whole word: `token` after `parent`. `keys` is how they are spelled."""

    parent: Node
    token: int
    written: str
    keys: str
    probability: float


class Search:
    """One question's search. `typed` is the current word so far, with the space before it."""

    def __init__(self, tree: TokenTree, vocabulary: Vocabulary, question: NeuralQuestion, typed: str) -> None:
        self._tree = tree
        self._vocabulary = vocabulary
        self._question = question
        self._typed = vocabulary.spell(typed)
        self._waiting: list[_Way] = []
        self._characters: defaultdict[str, float] = defaultdict(float)
        self._marks: defaultdict[str, float] = defaultdict(float)
        self._completions: defaultdict[str, float] = defaultdict(float)  # By how they are written.

    def run(self, start: Node) -> Prediction:
        self._follow(_Way(start, -1, "", "", 1.0), start)
        rounds = 0
        while ways := self._promising():
            if known := [way for way in ways if self._tree.knows(way.parent, way.token)]:
                ways = known
            elif (rounds := rounds + 1) > _ROUNDS:
                break
            ways = ways[:_GUESSES_PER_ROUND]
            self._waiting = [way for way in self._waiting if way not in ways]
            for way, node in zip(ways, self._tree.extend([(way.parent, way.token) for way in ways]), strict=True):
                self._follow(way, node)
        return self._prediction(start)

    def _promising(self) -> list[_Way]:
        short = {way for way in self._waiting if len(way.keys) <= len(self._typed)}
        total = sum(self._characters.values()) + sum(way.probability for way in short)
        least = {True: _NEGLIGIBLE * total, False: self._question.least * total}
        ways = [way for way in self._waiting if way.probability > least[way in short]]
        return sorted(ways, key=lambda way: -way.probability)

    def _follow(self, way: _Way, node: Node) -> None:
        """Count what comes after a way, and note the longer ways that may be worth following."""
        assert node.following is not None
        vocabulary, chances = self._vocabulary, node.following.copy()
        if len(way.keys) >= len(self._typed) and _WORDS.fullmatch(way.written):
            self._end_word(way, chances)
        rest = self._typed[len(way.keys) :]
        tokens = vocabulary.beyond(rest)
        weights = chances[tokens]
        longer = tokens[weights > 0.02 * self._question.least * weights.sum()].tolist()
        if len(way.keys) <= len(self._typed):
            for key, weight in vocabulary.by_character(tokens, weights, len(rest)).items():
                self._characters[_as_key(key)] += way.probability * weight
            longer += vocabulary.within(rest)
        for token in longer:
            written, keys = way.written + vocabulary.texts[token], way.keys + vocabulary.spellings[token]
            if written == " " or _WORDS.fullmatch(written):
                self._waiting.append(_Way(node, token, written, keys, way.probability * float(chances[token])))

    def _end_word(self, way: _Way, chances: np.ndarray) -> None:
        """Count the way as a completion, alone and with each mark. What was passed over loses most of its `chances`."""
        vocabulary, written, before = self._vocabulary, way.written.strip(), float(chances.sum())
        endings = {"": vocabulary.ends_word, **vocabulary.marks}
        for mark, tokens in endings.items():
            if written.lower() + mark in self._question.passed:
                chances[tokens] *= 1 - UPTAKE
        for mark, tokens in endings.items():
            probability = way.probability * float(chances[tokens].sum())
            self._completions[written + mark] += probability
            if way.keys == self._typed:
                self._marks[mark] += probability
        if len(way.keys) > len(self._typed) and (lost := way.probability * (before - float(chances.sum()))):
            # It has been counted already, for its next key and its first words.
            self._characters[_as_key(way.keys[len(self._typed)])] -= lost
            for space in re.finditer(" ", written):
                self._completions[written[: space.start()]] -= lost

    def _prediction(self, start: Node) -> Prediction:
        begun, characters = self._typed.strip(), {key: max(weight, 0.0) for key, weight in self._characters.items()}
        if not begun:
            characters[" "] = 0.0
        if (total := sum(characters.values())) <= 0:
            return Prediction()
        variants: defaultdict[str, dict[str, float]] = defaultdict(dict)
        for written, probability in self._completions.items():
            variants[written.lower()][written] = probability / total
        completions = [
            Completion(word, sum(cases.values()), self._next_key(word), max(cases, key=cases.__getitem__))
            for word, cases in variants.items()
        ]
        assert start.following is not None
        after_space = {mark: float(start.following[tokens].sum()) for mark, tokens in self._vocabulary.marks.items()}
        ends = self._marks.pop("", 0.0)
        return Prediction(
            {key: weight / total for key, weight in characters.items()},
            tuple(sorted(completions, key=lambda found: -found.probability)),
            {mark: weight / ends for mark, weight in self._marks.items() if ends} if begun else after_space,
            total if begun else 1.0,
        )

    def _next_key(self, word: str) -> str:
        return _as_key(self._vocabulary.spell(word)[len(self._typed.strip()) :][:1])


def _as_key(character: str) -> str:
    """A space stands for any end of the word."""
    return character if character.isalnum() or character == "'" else " "

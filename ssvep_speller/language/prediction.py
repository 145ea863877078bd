"""What a language model says about the next keys, and how two models' answers become one."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

UPTAKE = 0.9  # How often a word on offer is taken by one who wants it.
SENTENCE_ENDS = 0.1  # After so many words, where the model does not know.
_MARKS = {".": 0.6, "?": 0.25, "!": 0.05, ",": 0.1}  # Shares of the sentence ends.
_COMMA = 0.02
_NEURAL_SHARE = 0.85  # The rest is for the word model, which knows all of the participant's own words.


def marks_for(ending: float) -> dict[str, float]:
    """The probability of each mark after a word that ends the sentence with this probability."""
    return {mark: share * ending + _COMMA * (mark == ",") for mark, share in _MARKS.items()}


@dataclass(frozen=True)
class Completion:
    """The current word and perhaps some more, which may end in a mark.

    Attributes:
        word: In lower case.
        next_character: The key that would be next in it; a space at the end of the current word.
        written: In the case that the model expects, if it knows about case.
    """

    word: str
    probability: float
    next_character: str
    written: str = ""

    def continues(self, other: "Completion") -> bool:
        """Whether this is `other` and then more, so that its probability is part of the other's."""
        return self.word.startswith(other.word) and self.word[len(other.word) :][:1] in (" ", *_MARKS)


@dataclass(frozen=True)
class Prediction:
    """What follows a text, in lower case. It is empty where the model has no opinion, as inside a number.

    Attributes:
        characters: Probability of each next character; a space stands for any end of the word.
        completions: The likely ones that begin as the current word does, best first.
        marks: Probability of each mark after the last word, given that this word is over.
        likelihood: The probability that the model gave to the letters of the current word so far.
    """

    characters: Mapping[str, float] = field(default_factory=dict)
    completions: tuple[Completion, ...] = ()
    marks: Mapping[str, float] = field(default_factory=lambda: marks_for(SENTENCE_ENDS))
    likelihood: float = 0.0


@dataclass(frozen=True)
class NeuralQuestion:
    """What the neural model is asked.

    Attributes:
        text: The end of all that the participant has written, in natural case.
        alphabet: The lower-case characters that have a key.
        passed: Completions that were on offer and not taken.
        least: The probability below which a completion is not wanted.
    """

    text: str
    alphabet: frozenset[str]
    passed: frozenset[str] = frozenset()
    least: float = 0.15


def mixed(words: Prediction, neural: Prediction, may_offer: Callable[[str], bool]) -> Prediction:
    """Bayes' rule over the two models: each counts by how well it foresaw the current word so far.

    So within a name or random letters the word model takes over, which expects unknown words.
    """
    weight = _NEURAL_SHARE * neural.likelihood
    likelihood = weight + (1 - _NEURAL_SHARE) * words.likelihood
    if not (weight and words.characters):
        return words
    share = weight / likelihood

    def blend(first: Mapping[str, float], second: Mapping[str, float]) -> dict[str, float]:
        return {key: (1 - share) * first.get(key, 0.0) + share * second.get(key, 0.0) for key in {**first, **second}}

    chances = blend(*({found.word: found.probability for found in one.completions} for one in (words, neural)))
    allowed = [found for found in neural.completions if may_offer(found.word)]
    by_word = {found.word: found for found in (*words.completions, *allowed)}
    completions = (replace(found, probability=chances[word]) for word, found in by_word.items())
    return Prediction(
        blend(words.characters, neural.characters),
        tuple(sorted(completions, key=lambda found: (-found.probability, found.word))),
        blend(words.marks, neural.marks),
        likelihood,
    )

"""From a language model's prediction to a prior over keys: (targets + 1,), the last for looking at no key."""

from collections.abc import Collection, Sequence

import numpy as np

from ssvep_speller.config.editing import CLOSING, stem
from ssvep_speller.config.key_commands import BACKSPACE, PAGE, SPEAK, character
from ssvep_speller.core.arrays import Floats
from ssvep_speller.language.model import LanguageModel, Prediction

FLOOR = 0.1  # This share is spread evenly over the lit keys, so that anything can be typed.
CEILING = 0.8  # No key gets more, so that the EEG always has to add to it.
UPTAKE = 0.9  # How often a word on offer is taken by one who wants it.
_BACKSPACE_LEAST, _BACKSPACE_MOST = 0.01, 0.5
_PUNCTUATION = {".": 0.6, "?": 0.25, "!": 0.05, ",": 0.1}  # Shares of the sentence ends.
_COMMA = 0.02
_PAGE = 0.01
_SPEAK_AFTER_SENTENCE = 0.3


def next_key_prior(model: LanguageModel, labels: Sequence[str], text: str) -> Floats:
    """The prior in copy-spelling, where every key flickers and `text` has been cued so far."""
    return with_no_key(key_probabilities(model.predict(text), labels, range(len(labels)), text))


def key_probabilities(
    prediction: Prediction,
    labels: Sequence[str],
    lit: Collection[int],
    text: str,
    doubt: float = 0.0,
    deleted: Collection[str] = (),
) -> Floats:
    """(targets,) probability of each key given that one is looked at; 0 for those that are not `lit`.

    Args:
        doubt: The probability that the last selection was wrong.
        deleted: Labels that were selected after this very text and then deleted. They get only the floor.
    """
    even = evenly(len(labels), lit)
    wanted = _wanted(prediction, labels, text) if prediction.characters else {}
    weights: Floats = even * [wanted.get(label, 0.0) if wanted else 1.0 for label in labels]
    weights[[label in deleted or label == BACKSPACE for label in labels]] = 0.0
    weights = weights / weights.sum() if weights.any() else even
    if text and BACKSPACE in labels:
        backspace = min(_BACKSPACE_LEAST + doubt, _BACKSPACE_MOST)
        weights = (1 - backspace) * weights
        weights[labels.index(BACKSPACE)] += backspace
    floor = max(FLOOR, (weights.max() - CEILING) / max(weights.max() - even.max(), 1e-9))
    probabilities: Floats = (1 - floor) * weights + floor * even
    return probabilities


def evenly(targets: int, lit: Collection[int]) -> Floats:
    """(targets,) equal probabilities for the lit keys."""
    return np.bincount(list(lit), minlength=targets) / len(lit)


def with_no_key(keys: Floats, away: float | None = None) -> Floats:
    """Add the probability of looking away, which unless given is that of one more key among equals."""
    away = 1 / (len(keys) + 1) if away is None else away
    return np.append((1 - away) * keys, away)


def _wanted(prediction: Prediction, labels: Sequence[str], text: str) -> dict[str, float]:
    """A weight for each label."""
    characters = dict(prediction.characters)
    offered = {}
    for completion in prediction.completions:
        if (label := completion.word.upper() + " ") in labels:
            offered[label] = UPTAKE * completion.probability
            characters[completion.next_character] -= offered[label]
    marks = {mark: share * prediction.ending for mark, share in _PUNCTUATION.items()}
    marks[","] += _COMMA
    if stem(text):
        word_ends = characters[" "]
        characters |= {mark: word_ends * share for mark, share in marks.items()}
        characters[" "] = word_ends * max(1 - sum(marks.values()), _COMMA)
    elif text.endswith(tuple(CLOSING)):
        characters, offered = {" ": 1.0}, {}
    else:
        odds = 1 / max(1 - sum(marks.values()), _COMMA)
        offered |= {f"{mark} ": share * odds for mark, share in marks.items()}
    wanted = {label: characters.get(character(label).lower(), 0.0) for label in labels} | offered
    here = {label.lower() for label in labels}
    wanted[PAGE] = _PAGE + sum(weight for key, weight in characters.items() if key.isalpha() and key not in here)
    if text.rstrip().endswith((".", "?", "!")):
        wanted[SPEAK] = _SPEAK_AFTER_SENTENCE
    return wanted

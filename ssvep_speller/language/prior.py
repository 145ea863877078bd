"""From a language model's prediction to a prior over keys: (targets + 1,), the last for looking at no key."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from ssvep_speller.config.casing import PLAIN, Casing
from ssvep_speller.config.editing import CLOSING, stem
from ssvep_speller.config.key_commands import BACKSPACE, PAGE, SPEAK, character
from ssvep_speller.core.arrays import Floats
from ssvep_speller.language.model import LanguageModel
from ssvep_speller.language.prediction import UPTAKE, Completion, Prediction

FLOOR = 0.1  # This share is spread evenly over the lit keys, so that anything can be typed.
CEILING = 0.8  # No key gets more, so that the EEG always has to add to it.
_BACKSPACE_LEAST, _BACKSPACE_MOST = 0.01, 0.5
_LEAST_SPACE = 0.02
_PAGE = 0.01
_SPEAK_AFTER_SENTENCE = 0.3


def next_key_prior(model: LanguageModel, labels: Sequence[str], text: str) -> Floats:
    """The prior in copy-spelling, where every key flickers and `text` has been cued so far."""
    return with_no_key(key_probabilities(model.predict(text), labels, range(len(labels)), text, {}, model.casing))


def key_probabilities(
    prediction: Prediction,
    labels: Sequence[str],
    lit: Collection[int],
    text: str,
    offered: Mapping[str, Completion],
    casing: Casing = PLAIN,
    doubt: float = 0.0,
    deleted: Collection[str] = (),
) -> Floats:
    """(targets,) probability of each key given that one is looked at; 0 for those that are not `lit`.

    Args:
        offered: What each suggestion among the labels stands for.
        doubt: The probability that the last selection was wrong.
        deleted: Labels that were selected after this very text and then deleted. They get only the floor.
    """
    even = evenly(len(labels), lit)
    wanted = _wanted(prediction, labels, text, offered, casing) if prediction.characters else {}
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


def _wanted(
    prediction: Prediction, labels: Sequence[str], text: str, offered: Mapping[str, Completion], casing: Casing
) -> dict[str, float]:
    """A weight for each label."""
    characters, marks = dict(prediction.characters), dict(prediction.marks)
    goes_on = max(1 - sum(marks.values()), _LEAST_SPACE)
    words = {label: UPTAKE * share for label, share in zip(offered, own_shares(offered.values()), strict=True)}
    if stem(text):
        word_ends = characters[" "]
        characters |= {mark: word_ends * share for mark, share in marks.items()} | {" ": word_ends * goes_on}
    elif text.endswith(tuple(CLOSING)):
        characters = {" ": 1.0}
    elif stem(text.removesuffix(" ")):
        characters |= {f"{mark} ": share / goes_on for mark, share in marks.items()}
    for label, completion in offered.items():
        key = completion.next_character
        if key == " " and completion.word[:-1] == casing.lower(stem(text)):
            key = completion.word[-1]
        characters[key] = max(characters.get(key, 0.0) - words[label], (1 - UPTAKE) * words[label])
    keys = {label: casing.lower(character(label)) for label in labels}
    wanted = {label: characters.get(key, 0.0) for label, key in keys.items()} | words
    here = {key.strip() for key in keys.values()}
    elsewhere = [key for key in characters if key.strip() not in here and (key.isalnum() or key[0] in CLOSING)]
    wanted[PAGE] = _PAGE + sum(characters[key] for key in elsewhere)
    if text.rstrip().endswith((".", "?", "!")):
        wanted[SPEAK] = _SPEAK_AFTER_SENTENCE
    return wanted


def own_shares(offered: Collection[Completion]) -> list[float]:
    """For each, the probability that it is the longest of them that the participant wants."""
    shares: dict[Completion, float] = {}
    for completion in sorted(offered, key=lambda found: -len(found.word)):
        longer = sum(share for other, share in shares.items() if other.continues(completion))
        shares[completion] = max(completion.probability - longer, 0.0)
    return [shares[completion] for completion in offered]

"""Each part of the model must earn its place on real EEG. The mixture's parts have tests of their behaviour."""

from dataclasses import replace
from functools import cache
from itertools import chain

import numpy as np
import pytest

from harness.mechanisms import MODEL, switched_off
from harness.real_cases import fitted


def surprise(case):
    """The mean negative log probability of the true key, in as much of the case as is quick."""
    which = slice(1) if case.sources or case.older or case.folder == "cyton32" else slice(1, 4)
    # A block of four keys is too small to stand for all.
    turns, trials = (5, 24) if case.folder == "sine4" else (1, 96)
    losses = []
    for selector, test in chain(*fitted(replace(case, turns=turns), which)):
        window = 0.5 if case.dynamic else selector.setup.windows[-1]
        for eeg, label in zip(test.pick(selector.setup.channels).eeg[:trials], test.labels, strict=False):
            chances = selector.update(eeg, window).probabilities[:-1]
            losses.append(-np.log(chances[label] / chances.sum()))
    return np.mean(losses)


@cache
def usual(name):
    case = MODEL[name][0]
    first = next(other for other, (its, _) in MODEL.items() if its is case)
    return surprise(case) if first == name else usual(first)


@pytest.mark.parametrize("name", MODEL)
def test_the_true_key_is_likelier_with_it(real_eeg, name):
    case, values = MODEL[name]
    with switched_off(values):
        without = surprise(case)
    assert usual(name) < without

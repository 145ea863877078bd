"""The real SmolLM2-135M, which `python run.py test` downloads."""

import numpy as np
import pytest

from ssvep_speller.language.neural import tree
from ssvep_speller.language.neural.model import NeuralModel
from ssvep_speller.language.prediction import Completion, NeuralQuestion, Prediction, mixed
from ssvep_speller.language.prior import own_shares
from tests.acquisition.simulation.test_typist import type_out
from tests.app.spelling.keyboard import Keyboard, model_for

ALPHABET = model_for("everyday").alphabet
# "Please open the window a little.\nI slept badly last night.", and the natural logarithm of the probability of each
# token from "open" on, by transformers 5.27.1 with torch 2.13.0 in float32.
TOKENS = [0, 10180, 1440, 260, 5700, 253, 1838, 30, 198, 57, 31633, 17279, 1596, 3163, 30]
REFERENCE = [-7.58, -1.04, -4.12, -7.45, -1.36, -2.88, -1.14, -3.72, -8.91, -6.22, -2.03, -0.03, -0.62]


class NeuralKeyboard(Keyboard):
    """Has every question answered at once."""

    def __init__(self, neural, layout="everyday", **options):
        super().__init__(layout, asks_neural=True, **options)
        self.neural = neural
        self.ask()

    def select(self, *arguments):
        effects = super().select(*arguments)
        self.ask()
        return effects

    def ask(self):
        if self.question:
            self.answer(self.neural.predict(self.question))


def test_the_real_model(neural_folder, monkeypatch):
    """One test, since loading takes seconds and each process of a parallel run would load it again."""
    neural = NeuralModel(neural_folder)
    check_suggestions_of_several_words(neural)
    check_what_was_passed_over_gives_way(neural)
    check_earlier_days_and_names(neural)
    check_a_long_text_is_not_read_again(neural, monkeypatch)
    check_against_the_reference(neural._tree._network)


def check_suggestions_of_several_words(neural):
    keys = NeuralKeyboard(neural, text="THANK YOU V")
    assert any(label.startswith("VERY MUCH") for label in keys.labels)
    assert keys.reading_seconds >= 0.4
    assert keys.prior().sum() == pytest.approx(1)
    assert len(type_out("thank you very much.", keys)) <= 2


def check_what_was_passed_over_gives_way(neural):
    fresh, passed = (
        neural.predict(NeuralQuestion("A cup of c", ALPHABET, frozenset(words))) for words in ([], ["coffee"])
    )
    assert sum(passed.characters.values()) == pytest.approx(1)
    assert fresh.completions[0].word == "coffee"
    assert 1 - passed.characters["o"] > 2 * (1 - fresh.characters["o"])


def check_earlier_days_and_names(neural):
    for earlier in ([], ["I miss my piano."]):
        keys = NeuralKeyboard(neural, "bedside", text="I miss my p", earlier=earlier)
        assert any(label.startswith("piano") for label in keys.labels) == bool(earlier)
    keys = NeuralKeyboard(neural, "bedside", text="We flew to ")
    keys.press(*"OSLO", "space")
    assert keys.text == "We flew to Oslo "


def check_a_long_text_is_not_read_again(neural, monkeypatch):
    monkeypatch.setattr(tree, "_SHORTEST_TEXT", 8)
    monkeypatch.setattr(tree, "_LONGEST_TEXT", 10)
    text = "One two three four five six seven eight nine ten eleven"
    network, read, words = neural._tree._network, [], text.split()
    neural.predict(NeuralQuestion(" ".join(words[:7]) + " ", ALPHABET, least=1))
    original = network.read
    with monkeypatch.context() as patch:
        patch.setattr(network, "read", lambda tokens, *rest: read.extend(tokens) or original(tokens, *rest))
        neural.predict(NeuralQuestion(" ".join(words[:9]) + " ", ALPHABET, least=1))
        last = neural.predict(NeuralQuestion(" ".join(words) + " ", ALPHABET, least=1))
    assert len(read) <= 6
    assert len(neural._tree._text) == 8
    assert last.characters["t"] > 0.5


def check_against_the_reference(network):
    """Also after its keys have been moved: only distances count, so moving all of a text changes nothing."""
    count = len(TOKENS) - 1
    rows = network.read(TOKENS[:-1], [range(k + 1) for k in range(count)], range(1, count))
    assert np.log(rows[np.arange(count - 1), TOKENS[2:]]) == pytest.approx(REFERENCE, abs=0.35)
    network.move_back(range(count - 1), -1)
    moved = network.read(TOKENS[-2:-1], [[0, *range(count)]], [0])
    assert np.abs(moved[0] - rows[-1]).max() < 0.02


def test_nested_suggestions_share_their_probability():
    offered = [Completion("do", 0.6, "d"), Completion("do you", 0.5, "d"), Completion("do you know", 0.2, "d")]
    assert own_shares([*offered, Completion("dog", 0.1, "d")]) == pytest.approx([0.1, 0.3, 0.2, 0.1])


@pytest.mark.parametrize("words", ["fuck", "the fucking", "the bitch's", "fuckwit", "blow job"])
def test_the_neural_model_offers_no_obscenity(words):
    keys = Keyboard(text="SO ", asks_neural=True)
    completions = (Completion(words, 0.5, words[0]), Completion("the toilet", 0.4, "t"))
    keys.answer(Prediction({words[0]: 0.5, "t": 0.5}, completions, likelihood=1.0))
    assert [label for label in keys.labels[4:7] if label != "blank"] == ["THE TOILET "]


def test_the_model_that_foresaw_the_word_so_far_counts():
    words = Prediction({"a": 1.0}, likelihood=1e-3)
    assert mixed(words, Prediction({"b": 1.0}, likelihood=1e-3), bool).characters["b"] == pytest.approx(0.85)
    assert mixed(words, Prediction({"b": 1.0}, likelihood=1e-7), bool).characters["b"] < 0.001

import string

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ssvep_speller.config.layout_file import load_layout
from ssvep_speller.language.model import LanguageModel
from ssvep_speller.language.prior import next_key_prior
from tests.app.spelling.keyboard import model_for

LETTERS = string.ascii_lowercase
WORDS = {"cat": 0.3, "car": 0.1, "ca": 0.1, "dog": 0.4, "crème": 0.05, "can't": 0.05}


def best(model, text):
    return model.predict(text).completions[0].word


def test_the_next_character_follows_the_frequencies_of_the_words_that_fit():
    characters = LanguageModel(WORDS, LETTERS, {}).predict("CA").characters
    assert [characters[key] for key in "tr n"] == pytest.approx(np.array([0.3, 0.1, 0.1, 0.05]) / 0.55, abs=1e-3)


@pytest.mark.parametrize(
    ("extra_keys", "text", "following"), [("", "CR", "e"), ("è", "CR", "è"), ("", "CAN", "t"), ("'", "CAN", "'")]
)
def test_letters_are_folded_only_where_they_have_no_key(extra_keys, text, following):
    assert LanguageModel(WORDS, LETTERS + extra_keys, {}).predict(text).characters[following] > 0.99


def test_doubted_words_lose_weight():
    assert LanguageModel(WORDS, LETTERS, {}).predict("CA", {"cat": 0.1}).characters["t"] == pytest.approx(
        0.03 / 0.28, 0.01
    )


def test_own_words_and_words_earlier_in_the_text_are_completed():
    assert best(LanguageModel(WORDS, LETTERS, {"zuzka": 1}), "Z") == "zuzka"
    assert best(model_for("everyday"), "TELL XIMENKA THAT XI") == "ximenka"


def test_english_uses_the_two_words_before():
    model = model_for("everyday")
    assert best(model, "A GLASS OF W") in ("water", "wine")
    assert best(model, "THANK YOU VERY ") == "much"
    assert model.predict("THANK YOU VERY MUCH").marks["."] > 10 * model.predict("THANK YOU VERY").marks["."]


@pytest.mark.parametrize(("language", "text", "word"), [("de", "NATU", "natürlich"), ("fr", "L'HOM", "homme")])
def test_other_languages(language, text, word):
    assert best(model_for("everyday", language), text) == word


@given(st.text(max_size=40) | st.text("ab' .1İß", max_size=80))
def test_any_text_gives_a_distribution(text):
    characters = model_for("everyday").predict(text).characters
    assert not characters or sum(characters.values()) == pytest.approx(1)


def bits_per_key(text):
    layout, model = load_layout("grid5x8"), model_for("grid5x8")
    targets = layout.targets_for(text)
    return -np.mean([np.log2(next_key_prior(model, layout.labels, text[:k])[key]) for k, key in enumerate(targets)])


def test_the_copy_prior_saves_much_on_english_and_costs_little_on_noise():
    assert bits_per_key("we are going to the market this afternoon") < 2.5
    assert 5 < bits_per_key("xkqzjvwpfmgbhd73yc") < 6.5

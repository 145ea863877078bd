# ruff: noqa: RUF001
"""Cyrillic and Greek keys, and words that are not offered."""

import pytest
import wordfreq

from ssvep_speller.config.layout_file import load_layout
from ssvep_speller.language.alphabets import language_for
from ssvep_speller.language.obscenities import obscenities
from ssvep_speller.library.words import learn_words, load_model
from tests.app.spelling.keyboard import Keyboard, model_for

RUSSIAN, GREEK = "АБВГДЕЖЗИЙКЛМНОПРСТУФХЦЧШЩЪЫЬЭЮЯ", "ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩ"


@pytest.fixture(scope="module")
def keyboard(tmp_path_factory):
    folder = tmp_path_factory.mktemp("layouts")

    def keyboard(letters, text="", **options):
        path = folder / f"{len(letters)}.yaml"
        path.write_text(f"rows: [[{', '.join(letters)}], [space, backspace, suggestion, suggestion, phrase]]", "utf-8")
        return Keyboard(str(path), text=text, reading_time=0.05, **options)

    return keyboard


@pytest.mark.parametrize(
    ("chosen", "letters", "language"),
    [
        ("en", RUSSIAN, "ru"),
        ("en", "ДАНЕТ", "ru"),
        ("bg", "ДАНЕТ", "bg"),
        ("en", RUSSIAN.replace("Ы", "").replace("Э", ""), "bg"),
        ("en", "АБВІЇЄ", "uk"),
        ("en", "АБВЃЌЏ", "mk"),
        ("de", GREEK, "el"),
        ("de", "ABCÄßΩ", "de"),
        ("en", "אבג", None),
        ("en", "АБВЂЋ", None),
    ],
)
def test_the_keys_overrule_a_language_that_they_cannot_write(chosen, letters, language):
    assert language_for(chosen, set(letters.lower())) == language


@pytest.mark.parametrize(
    ("letters", "text", "letter", "word"),
    [
        (RUSSIAN, "СПАСИ", "Б", "СПАСИБО "),
        (RUSSIAN, "РЕБ", "Е", "РЕБЕНКА "),
        (RUSSIAN + "Ё", "ПОЖАЛУ", "Й", "ПОЖАЛУЙСТА "),
        (GREEK, "ΚΑΛΗΜ", "Ε", "ΚΑΛΗΜΕΡΑ "),
        (GREEK, "ΕΥΧΑΡΙΣ", "Τ", "ΕΥΧΑΡΙΣΤΩ "),
        (GREEK, "ΕΠΙΣΗ", "Σ", "ΕΠΙΣΗΣ "),
    ],
)
def test_the_default_settings_give_the_prior_and_words_of_the_keys(keyboard, letters, text, letter, word):
    keys = keyboard(letters, text)
    assert max(letters, key=keys.chance) == letter or keys.chance(word) > 0.5
    assert keys.chance(letter) > 1.5 * min(map(keys.chance, letters))
    keys.press(word)
    assert keys.text == word


def test_a_word_is_offered_once_however_it_is_accented(keyboard):
    offered = [label for label in keyboard(RUSSIAN, "ЕЩ").labels if label.endswith(" ")]
    assert offered == ["ЕЩЕ "]
    assert "ΝΑΙ, ΕΥΧΑΡΙΣΤΩ " in keyboard(GREEK, phrases=["Ναι, ευχαριστώ"]).labels


def test_keys_of_another_script_are_offered_no_english_but_what_was_typed(keyboard):
    assert not any(label.endswith(" ") for label in keyboard("שלום").labels)
    assert "שלום " in keyboard("שלום", "שלום שלום של").labels


def offered(model, text):
    return [completion.word for completion in model.predict(text).completions]


@pytest.mark.parametrize("word", ["fuck", "fucking", "nigger", "faggot", "cunt", "bitch", "retarded", "whore"])
def test_an_obscenity_is_offered_only_once_it_was_typed(word):
    model = model_for("everyday")
    assert not any(word in offered(model, word[:length].upper()) for length in range(len(word) + 1))
    assert word in offered(model, f"{word} {word[:-1]}".upper())


def test_one_among_the_participants_words_is_theirs(tmp_path):
    learn_words(tmp_path, "FUCKING")
    assert "fucking" in offered(load_model("en", load_layout("everyday"), tmp_path), "FUCKI")


@pytest.mark.parametrize("word", ["toilet", "penis", "vagina", "breasts", "poop", "raped", "assistant", "cocktail"])
def test_words_for_care_and_innocent_ones_are_offered(word):
    assert word in offered(model_for("everyday"), word[:-1].upper())


@pytest.mark.parametrize(
    ("language", "bad", "needed"),
    [
        ("de", "fotze", "pinkeln"),
        ("pt", "caralho", "comer"),
        ("ru", "блядь", "моча"),
        ("el", "πουτάνα", "ναι"),
        ("uk", "курва", "бажання"),
    ],
)
def test_other_languages_have_their_lists_and_keep_their_commonest_words(language, bad, needed):
    words = obscenities(language)
    assert (bad in words, needed in words) == (True, False)
    assert words.isdisjoint(wordfreq.top_n_list(language, 200, "small"))

# ruff: noqa: RUF001
"""Letter case, the editing keys, earlier messages and the keyboards of other languages."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ssvep_speller.acquisition.simulation.typist import check_typable
from ssvep_speller.config.casing import PLAIN, Casing
from ssvep_speller.config.layout_file import load_layout
from ssvep_speller.config.settings import Settings
from ssvep_speller.config.wording import english, load_wording
from ssvep_speller.language.alphabets import with_sharp_s
from tests.acquisition.simulation.test_typist import type_out
from tests.app.spelling.keyboard import Keyboard


def own_layout(tmp_path, letters):
    path = tmp_path / "own.yaml"
    path.write_text(f"rows: [[{', '.join(letters)}], [space, backspace, suggestion, suggestion, phrase]]", "utf-8")
    return str(path)


@pytest.mark.parametrize("model", [False, True])
def test_sentences_i_and_names_get_their_capitals(model):
    keys = Keyboard("bedside", model=model)
    type_out("is it monday? i'm sure i saw maria's dog. it is in london", keys)
    assert keys.text.strip() == "Is it Monday? I'm sure I saw Maria's dog. It is in London"


def test_the_case_key_changes_the_last_word_and_a_name_is_then_remembered():
    keys = Keyboard("bedside", text="Ask ")
    keys.press(*"ZU", "page", "change_case", "page", *"ZKA", "space", "Z")
    assert (keys.text, keys.labels[4]) == ("Ask Zuzka z", "Zuzka ")
    keys.press("Zuzka ", "page")
    seen = [keys.press("change_case") and keys.text for _ in range(3)]
    assert seen == ["Ask Zuzka ZUZKA ", "Ask Zuzka zuzka ", "Ask Zuzka Zuzka "]
    keys.press("backspace")
    assert keys.text == "Ask Zuzka zuzka "


def test_a_common_word_does_not_become_a_name():
    keys = Keyboard("bedside", earlier=["I do NOT want Riluzole."])
    type_out("so not riluzole", keys)
    assert keys.text.strip() == "So not Riluzole"


def test_deleting_a_word_and_starting_a_line_can_be_undone():
    keys = Keyboard("bedside", model=False, text="Dear Ann, how are")
    keys.press("page", "delete_word", "delete_word", "new_line", "A")
    assert keys.text == "Dear Ann,\nA"
    keys.press("backspace", "backspace", "backspace")
    assert keys.text == "Dear Ann, how "


def test_an_earlier_message_is_said_or_sent_again():
    keys = Keyboard("bedside", model=False, earlier=["Dear Ann,\nhello."], phrases=["Yes."], send_program=["post"])
    keys.press(*"HI.", "speak", "space", *"GO", "speak", "page", "clear", "page", "more")
    assert keys.labels[16:21] == ("Hi. Go ", "Go ", "Hi. ", "Dear Ann,\nhello. ", "blank")
    assert keys.press("Hi. ", "speak").speak == "Hi."
    assert keys.press("backspace", "page", "more", "Dear Ann,\nhello. ", "page", "send").send == "Dear Ann,\nhello."


@pytest.mark.parametrize("layout", ["bedside", "bedside-de", "bedside-es", "bedside-fr"])
def test_every_page_keeps_the_ways_to_call_and_every_phrase_has_a_key(layout):
    settings = Settings().changed({"layout": layout})
    wording = load_wording(settings.display.wording)
    phrases, urgent = wording.text("phrases").split("\n"), wording.text("urgent_phrases").split("\n")
    keys, shown = Keyboard(layout, model=False, phrases=phrases, urgent_phrases=urgent), set()
    for turn in ("page", "more", "page"):
        assert (keys.labels[7], *keys.labels[37:]) == ("pause", f"{urgent[0]} ", f"{urgent[1]} ", "alarm")
        shown.update(keys.labels)
        keys.press(turn)
    assert shown >= {f"{phrase} " for phrase in phrases}
    assert list(keys.layout.frequencies) == list(load_layout("grid5x8").frequencies)


@pytest.mark.parametrize(
    ("language", "letters", "text"),
    [
        ("de", "äöüß", "Die Straße ist schön, Jürgen."),
        ("es", "áéíóúüñ¿¡", "¿Qué pasó? El niño vio un pingüino."),
        ("fr", "àâçéèêëîïôùûüœ", "Ça va. L'été, ma sœur va en France."),
    ],
)
def test_a_translated_keyboard_brings_its_language_wording_and_letters(language, letters, text):
    settings = Settings().changed({"layout": f"bedside-{language}"})
    assert (settings.spelling.language, settings.display.wording) == (language, language)
    translated = load_wording(language).entries
    assert sum(translated[name] == words for name, words in english().entries.items()) < 10
    check_typable(letters, load_layout(settings.layout))
    keys = Keyboard(settings.layout, language=language)
    type_out(text, keys)
    assert keys.text.strip() == text


def test_a_chosen_language_or_wording_stays():
    settings = Settings().changed({"display.wording": "own.yaml"})
    settings = settings.changed({"layout": "bedside-de", "spelling.language": "en"})
    assert (settings.spelling.language, settings.display.wording) == ("en", "own.yaml")


def test_small_keys_get_small_suggestions(tmp_path):
    keys = Keyboard(own_layout(tmp_path, "abcdefghijklmnopqrstuvwxyz"), text="ic", language="de", phrases=["Ja, Anna"])
    assert (keys.labels[28], keys.labels[30]) == ("ich ", "Ja, Anna ")


def test_turkish_keeps_its_two_letters_i(tmp_path):
    layout = own_layout(tmp_path, "ABCÇDEFGĞHIİJKLMNOÖPRSŞTUÜVYZ")
    assert "BİR " in Keyboard(layout, text="Bİ", language="tr").labels
    keys = Keyboard(layout, text="SİN", language="tr", reading_time=0.05)
    assert keys.labels[31].startswith("SİN")
    assert keys.chance("İ") > 5 * keys.chance("I")
    assert [keys.layout.labels[target] for target in keys.layout.targets_for("iı")] == ["İ", "I"]


@pytest.mark.parametrize(("text", "capitals"), [("Maße", "MAẞE"), ("5 µg", "5 µG"), ("οδός", "ΟΔΟΣ"), ("kız", "KıZ")])
def test_capitals_read_as_the_same_word(text, capitals):
    assert PLAIN.upper(text) == capitals


@given(st.text(st.characters(categories=["Ll"], max_codepoint=0x36F) | st.sampled_from("iıßµŉ")), st.booleans())
def test_capitals_lead_back_to_the_same_letters(text, turkish):
    casing = Casing(turkish)
    assert casing.lower(casing.upper(text)) == text


def test_german_words_get_their_sharp_s_back():
    words = "straße groß weiß außerdem draußen fußball süß maßnahme spaß saß schließen"
    words += " dass muss wasser aussehen aussage masse russland kreisstadt schloss insassen voraussetzung diesseits"
    assert [with_sharp_s(word.casefold()) for word in words.split()] == words.split()


@given(st.lists(st.integers(0, 39), max_size=25))
def test_whatever_is_selected_the_alarm_stays_and_backspace_undoes_it(targets):
    keys, changes = Keyboard("bedside", phrases=["Yes."], earlier=["Good morning."], text="Well, it"), 0
    for target in targets:
        if keys.labels[target] not in ("pause", "alarm", "backspace"):
            before = keys.text
            keys.select(target)
            changes += keys.text != before
            assert keys.labels[39] == "alarm"
            assert keys.prior().sum() == pytest.approx(1)
    for _ in range(changes):
        keys.press("backspace")
    assert keys.text == "Well, it"

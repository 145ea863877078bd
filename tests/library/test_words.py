from typing import get_args

import wordfreq

from ssvep_speller.config.schema.spelling import Language
from ssvep_speller.library.words import forget_words, learn_words, read_words


def test_words_add_up_and_can_be_removed_on_their_own(tmp_path):
    (tmp_path / "draft.txt").touch()
    learn_words(tmp_path, "ZOË ISN'T 42, ZOË.")
    learn_words(tmp_path, "zoë")
    assert (tmp_path / "words.txt").read_text("utf-8") == "zoë 3\nisn't 1\n"
    assert forget_words(tmp_path)
    assert not forget_words(tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["draft.txt"]


def test_a_list_edited_by_hand_is_understood(tmp_path):
    (tmp_path / "words.txt").write_bytes("Riluzole\r\n\r\nO\u2019Neill\t5 \r\ngone 0\r\n17\r\n".encode("utf-16"))
    assert read_words(tmp_path) == {"riluzole": 1, "o'neill": 5}


def test_every_language_on_offer_has_a_word_list():
    assert set(get_args(Language)) <= wordfreq.available_languages("small").keys()

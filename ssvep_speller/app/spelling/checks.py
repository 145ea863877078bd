"""Refusing the files of free spelling before the run, while the operator is still there to mend them."""

from ssvep_speller.app.spelling.phrases import load_phrases
from ssvep_speller.config.layout import Layout
from ssvep_speller.config.settings import Settings
from ssvep_speller.config.wording import Wording
from ssvep_speller.language.writing import Writing
from ssvep_speller.library.folder import Library
from ssvep_speller.library.history import read_history
from ssvep_speller.library.neural_models import find_model
from ssvep_speller.library.words import read_words
from ssvep_speller.stimulus.text.fonts import Fonts


def check_spelling(settings: Settings, layout: Layout, wording: Wording, fonts: Fonts, library: Library) -> None:
    spelling, writing = settings.spelling, Writing(layout, settings.spelling.language)
    for phrase in load_phrases(spelling.phrases, wording) + load_phrases("", wording, "urgent_phrases"):
        fonts.check(writing.phrase(phrase), "A phrase")
    if not spelling.language_model:
        return
    if spelling.neural_model:
        find_model(spelling.neural_model)
    if not settings.headset.simulated and library.knows(settings.participant):
        folder = library.participant_folder(settings.participant)
        read_words(folder)
        read_history(folder)

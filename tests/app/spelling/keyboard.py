"""A composer that is operated by label, and one language model per layout for all tests."""

from functools import cache

from ssvep_speller.app.spelling.composer import TextComposer
from ssvep_speller.config.layout_file import load_layout
from ssvep_speller.config.schema.spelling import SpellingSettings
from ssvep_speller.core.events import Cue
from ssvep_speller.decoding.interface import Decision
from ssvep_speller.library.words import load_model


@cache
def model_for(layout, language="en"):
    return load_model(language, load_layout(layout))


class Keyboard(TextComposer):
    def __init__(self, layout="everyday", model=True, phrases=(), text="", **settings):
        options = {
            name: settings.pop(name) for name in ("urgent_phrases", "earlier", "asks_neural") if name in settings
        }
        chosen = SpellingSettings(**settings)
        self.layout = load_layout(layout)
        self.trial = 0
        words = model_for(layout, chosen.language) if model else None
        super().__init__(self.layout, chosen, words, phrases, text, **options)

    def select(self, target, confidence=0.99, seconds=1.0):
        self.trial += 1
        return self.apply(self.trial, Decision(target, confidence, 0.5), seconds)

    def press(self, *labels, confidence=0.99):
        """The effects of the last key."""
        return [self.select(self.labels.index(label), confidence) for label in labels][-1]

    def chance(self, label):
        """Given that some key is looked at."""
        return self.prior()[self.labels.index(label)] / self.prior()[:-1].sum()

    def cue(self):
        shown = {"typed": self.text, "labels": self.labels, "flickering": self.flickering}
        codes = {"frequencies": tuple(self.layout.frequencies), "phases": tuple(self.layout.phases)}
        return Cue(trial=self.trial, seconds=0.5, **shown, **codes)

"""What the language models add to the keyboard: suggestions, and a prior over the keys."""

from collections.abc import Collection, Sequence

from ssvep_speller.app.spelling.suggestions import least_probability, worth_offering
from ssvep_speller.app.spelling.typed_text import CONTEXT_CHARACTERS, TextVersion
from ssvep_speller.config.editing import CLOSING, stem
from ssvep_speller.config.key_commands import SUGGESTION, character
from ssvep_speller.core.arrays import Floats
from ssvep_speller.language.model import LanguageModel
from ssvep_speller.language.prediction import UPTAKE, Completion, NeuralQuestion, Prediction, mixed
from ssvep_speller.language.prior import key_probabilities, with_no_key
from ssvep_speller.language.writing import Writing

# A false word does more harm than a false letter. With looking away this many times as likely as the best word on
# offer, a word needs as much from the EEG however sure the language model is.
_AWAY_PER_WORD = 6.0


class WordHelp:
    """The word model answers at once. The neural model is asked by whoever reads `question`, and passes to `take`.

    Attributes:
        offered: The suggestions, by their labels.
        question: What the neural model has yet to answer about the text.
    """

    def __init__(self, model: LanguageModel, writing: Writing, reading_time: float, asks_neural: bool) -> None:
        self.offered: dict[str, Completion] = {}
        self.question: NeuralQuestion | None = None
        self._model = model
        self._writing = writing
        self._reading_time = reading_time
        self._asks_neural = asks_neural
        self._answered: NeuralQuestion | None = None
        self._answer = self._prediction = Prediction()

    def follow(self, version: TextVersion, page: Sequence[str]) -> None:
        """Predict what follows a text, for a page with these labels."""
        model, text = self._model, version.text
        self._prediction, self.offered, self.question = Prediction(), {}, None
        if not any(key.isalpha() and key in model.alphabet for key in map(self._key_of, page) if len(key) == 1):
            return
        self._prediction = model.predict(text, dict.fromkeys(version.passed, 1 - UPTAKE))
        if text.endswith(tuple(CLOSING)) or not self._prediction.characters:
            return
        if self._asks_neural and (question := self._question_about(version)) != self._answered:
            self.question, self._answer = question, Prediction()
        before = text.removesuffix(stem(text))
        self._prediction = mixed(self._prediction, self._answer, lambda words: model.may_offer(words, before))
        fresh = [found for found in self._prediction.completions if found.word not in version.passed]
        chosen = worth_offering(fresh, model.casing.lower(stem(text)), page.count(SUGGESTION), self._reading_time)
        self.offered = {self._writing.suggestion(found, text, version.by_hand): found for found in chosen}

    def take(self, answer: Prediction) -> None:
        """The answer to `question`, which is empty if there is none. Call `follow` next."""
        self._answered, self._answer = self.question, answer

    def expected_case(self, text: str) -> str:
        """How the neural model would write the word at the end of the text, if it has said."""
        word = self._model.casing.lower(stem(text))
        return next((found.written for found in self._answer.completions if found.word == word), "")

    def prior(self, version: TextVersion, labels: Sequence[str], lit: Collection[int], away: float | None) -> Floats:
        """(targets + 1,). `away` is the probability of looking at no key, if there is a reason to expect that."""
        casing = self._model.casing
        keys = key_probabilities(
            self._prediction, labels, lit, version.text, self.offered, casing, version.doubt, version.deleted
        )
        if self.offered and away is None:
            odds = _AWAY_PER_WORD * max(keys[labels.index(label)] for label in self.offered)
            away = max(float(odds / (1 + odds)), 1 / (len(keys) + 1))
        return with_no_key(keys, away)

    def _question_about(self, version: TextVersion) -> NeuralQuestion:
        text = self._writing.as_people_write((version.earlier + version.text)[-CONTEXT_CHARACTERS:])
        return NeuralQuestion(text, self._model.alphabet, version.passed, least_probability(self._reading_time))

    def _key_of(self, label: str) -> str:
        return self._model.casing.lower(character(label))

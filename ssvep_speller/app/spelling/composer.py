"""Free spelling as a pure state machine: decisions in; text, labels and the next prior out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ssvep_speller.app.spelling.alarm_key import AlarmKey
from ssvep_speller.app.spelling.earlier_messages import EarlierMessages
from ssvep_speller.app.spelling.pages import pages_of, urgent_keys
from ssvep_speller.app.spelling.pause import Pause
from ssvep_speller.app.spelling.prompts import KeyPrompt
from ssvep_speller.app.spelling.typed_text import CONTEXT_CHARACTERS, TextVersions
from ssvep_speller.app.spelling.word_help import WordHelp
from ssvep_speller.config import key_commands as keys
from ssvep_speller.config.editing import CLOSING, OPENING
from ssvep_speller.config.key_commands import ALARM, BLANK, URGENT
from ssvep_speller.config.layout import Layout
from ssvep_speller.config.schema.spelling import SpellingSettings
from ssvep_speller.core.arrays import Floats
from ssvep_speller.decoding.interface import Decision
from ssvep_speller.language.model import LanguageModel
from ssvep_speller.language.prediction import NeuralQuestion, Prediction
from ssvep_speller.language.prior import evenly, with_no_key
from ssvep_speller.language.writing import Writing

_EDITING = (keys.DELETE_WORD, keys.NEW_LINE, keys.CHANGE_CASE)
_AWAY_AGAIN = 0.9  # The prior of looking away, after a trial that selected nothing.
_PAGE_READING = 3  # A new page takes as long to find one's way on as this many words on offer.


@dataclass(frozen=True)
class KeyEffects:
    """What a selection asks of the world: text to speak, copy or send.

    Attributes:
        undoes: The trial whose selection it deleted.
        urgent: What is to be spoken cannot wait for earlier speech.
        alarm: True if it started the alarm, and False if it ended it.
    """

    speak: str | None = None
    copy: str | None = None
    send: str | None = None
    undoes: int | None = None
    alarm: bool | None = None
    urgent: bool = False


@dataclass(frozen=True)
class SendResult:
    """Whether the send program took the text."""

    sent: bool


class TextComposer:
    """The keyboard of one block of free spelling, and the one holder of its text. Both change only between trials.

    Args:
        names, earlier: The participant's own words that have capitals, and their messages from earlier runs.
        asks_neural: Whether someone will `answer` each `question`.

    Attributes:
        labels: What each key shows. A word or phrase ends in the space that it types; a dark key is `blank`.
        flickering: The targets that are lit.
        urgent: The targets that stand out: the alarm, and the phrases that are spoken at once.
        prompts: The only keys that are lit, in a pause or after the alarm key. The first is the one that leads on.
        messages: What has been spoken, sent or cleared.
        reading_seconds: Time to add to the next gaze shift, for what is new on the keys.
    """

    def __init__(
        self,
        layout: Layout,
        settings: SpellingSettings,
        model: LanguageModel | None,
        phrases: Sequence[str] = (),
        text: str = "",
        urgent_phrases: Sequence[str] = (),
        names: Mapping[str, str] | None = None,
        earlier: Sequence[str] = (),
        asks_neural: bool = False,
    ) -> None:
        self._layout = layout
        self._pages = pages_of(layout, settings)
        self._settings = settings
        self._writing = writing = Writing(layout, settings.language, names, earlier, model)
        self._help = model and WordHelp(model, writing, settings.reading_time, asks_neural)
        alarms, self._urgent_keys = urgent_keys(layout, settings)
        self._urgent_phrases = list(map(writing.phrase, urgent_phrases))[: self._urgent_keys]
        self._phrases = [label for label in map(writing.phrase, phrases) if label not in self._urgent_phrases]
        self._pause = pause = Pause(layout, settings.pause_after, alarms)
        self._alarm = AlarmKey(layout, alarms[0], (pause.resume.target, pause.confirm.target)) if alarms else None
        self.messages = EarlierMessages(earlier)
        self._text = TextVersions(text, self.messages.stored_sentences(text)[-CONTEXT_CHARACTERS:], writing)
        self._page_number = 0
        self._seen: tuple[int, tuple[str, ...]] = 0, ()  # The page and the labels of the last trial.
        self.labels: tuple[str, ...] = ()
        self.flickering: tuple[int, ...] = ()
        self.urgent: tuple[int, ...] = ()
        self.prompts: tuple[KeyPrompt, ...] = ()
        self.reading_seconds = 0.0
        self._show()

    @property
    def text(self) -> str:
        return self._text.now.text

    @property
    def paused(self) -> bool:
        return self._pause.prompt is not None

    @property
    def chose_pause(self) -> bool:
        return self.paused and self._pause.chosen

    def prior(self) -> Floats | None:
        """(targets + 1,) for the next trial, the last for no key; None if all are equally likely."""
        if self.prompts:
            asked = np.zeros(len(self.labels))
            asked[[prompt.target for prompt in self.prompts]] = [prompt.probability for prompt in self.prompts]
            return np.append(asked, 1 - asked.sum())
        away = _AWAY_AGAIN if self._pause.away_seconds else None
        even = evenly(len(self.labels), self.flickering)
        if self._help:
            prior = self._help.prior(self._text.now, self.labels, self.flickering, away)
        elif away is None and even.all():
            return None
        else:
            prior = with_no_key(even, away)
        # Whoever has just tried in vain may be calling for help, which must be no harder than in the pause.
        if away and self._alarm and (alarm := self._alarm.in_pause).target in self.flickering:
            added = max(alarm.probability - prior[alarm.target], 0.0)
            prior[[alarm.target, -1]] += added, -added
        return prior

    @property
    def question(self) -> NeuralQuestion | None:
        """What the neural model should say before the next trial. Until then the keys follow the word model."""
        return self._help.question if self._help and not self.prompts else None

    def answer(self, prediction: Prediction) -> None:
        if self._help:
            self._help.take(prediction)
            self._show()

    def apply(self, trial: int, decision: Decision, seconds: float) -> KeyEffects:
        """Take the outcome of a trial that lasted `seconds`, gaze shift included, whether or not it selected a key."""
        effects, alarm, self._seen = KeyEffects(), self._alarm, (self._page_number, self.labels)
        if alarm and alarm.prompt:
            effects = KeyEffects(alarm=alarm.answer(decision))
        elif alarm and alarm.in_pause in self.prompts and alarm.in_pause.answered_by(decision):
            alarm.press()
        elif self.paused:
            self._pause.answer(decision)
        elif decision.target is None or decision.target not in self.flickering:
            self._pause.watch(False, seconds)
        else:
            self._pause.watch(True, seconds)
            effects = self._press(decision.target, trial, 1 - decision.confidence)
        self._show()
        return effects

    def sent(self, trial: int) -> None:
        """The text that this trial handed over has gone. The line is emptied, which backspace undoes."""
        self._edit(keys.SEND, trial, 0.0)
        self._show()

    def resume(self) -> None:
        """End the pause without a selection, as Enter does."""
        self._pause.end()
        self._show()

    def follow_alarm(self, sounding: bool) -> None:
        """The alarm outlasts a block, and can be acknowledged from outside it."""
        if self._alarm and self._alarm.sounding != sounding:
            self._alarm.sounding, self._alarm.prompt = sounding, None
            self._show()

    def _press(self, target: int, trial: int, doubt: float) -> KeyEffects:
        label, commands = self.labels[target], self._layout.commands
        if label == keys.BACKSPACE:
            return KeyEffects(undoes=self._text.undo())
        if label == keys.SPEAK:
            return KeyEffects(speak=self.messages.to_speak(self.text) or None)
        if label == keys.PAUSE:
            self._pause.begin(chosen=True)
        elif self._alarm and self._page[target] == ALARM:
            self._alarm.press()
        elif label == keys.PAGE:
            self._page_number = int(not self._page_number)
        elif label == keys.MORE and label in commands:
            self._page_number = 2
        elif label == keys.COPY:
            self._page_number = 0
            return KeyEffects(copy=self.text.strip() or None)
        elif label == keys.SEND and self._settings.send_program:
            self._page_number = 0
            return KeyEffects(send=self.text.strip() or None)
        elif label == keys.CLEAR or (label in commands and label in _EDITING):
            self._edit(label, trial, doubt)
        else:
            self._type(label, trial, doubt)
            if target in self.urgent:
                return KeyEffects(speak=label.strip(), urgent=True)
        return KeyEffects()

    def _edit(self, command: str, trial: int, doubt: float) -> None:
        if command in (keys.CLEAR, keys.SEND):
            self.messages.put_away(self.text)
        self._text.edit(command, trial, doubt)
        # These two are often wanted twice.
        if command not in (keys.DELETE_WORD, keys.CHANGE_CASE):
            self._page_number = 0

    def _type(self, label: str, trial: int, doubt: float) -> None:
        offered = [found.word for found in self._help.offered.values()] if self._help else []
        self._text.type(label, trial, doubt, offered, self._help.expected_case(self.text) if self._help else "")
        # A word, a phrase or a number is over, or an accent is typed, and plain letters are most likely next.
        accent = self._writing.natural and (label in tuple(OPENING) or (label.isalpha() and not label.isascii()))
        if label == keys.SPACE or label.endswith(" ") or accent:
            self._page_number = 0

    def _show(self) -> None:
        (seen_page, seen), self.prompts = self._seen, self._prompts()
        if self.prompts:
            lit = {prompt.target: prompt.label for prompt in self.prompts}
            self.labels = tuple(lit.get(target, BLANK) for target in range(len(self._layout)))
            self.urgent = tuple(prompt.target for prompt in self.prompts if prompt is not self._pause.prompt)
            new = 0 if self.prompts[0].label in seen else _PAGE_READING
        else:
            if self._help:
                self._help.follow(self._text.now, self._page)
            offered = list(self._help.offered) if self._help else []
            self.labels = self._labels(offered)
            marked = (ALARM,) * bool(self._alarm) + (URGENT,) * bool(self._urgent_keys)
            self.urgent = tuple(k for k, label in enumerate(self._page) if label in marked and self.labels[k] != BLANK)
            words = sum(len(label.split()) for label in offered if label not in seen)
            new = words if self._page_number == seen_page else _PAGE_READING
        self.flickering = tuple(target for target, label in enumerate(self.labels) if label != BLANK)
        self.reading_seconds = new * self._settings.reading_time

    def _prompts(self) -> tuple[KeyPrompt, ...]:
        alarm, pause = self._alarm, self._pause.prompt
        if alarm and alarm.prompt:
            return (alarm.prompt,)
        if pause and alarm and alarm.in_pause.target != pause.target:
            return pause, alarm.in_pause
        return (pause,) if pause else ()

    @property
    def _page(self) -> tuple[str, ...]:
        return self._pages[min(self._page_number, len(self._pages) - 1)]

    def _labels(self, offered: Sequence[str]) -> tuple[str, ...]:
        page = self._page
        # The third page goes on where the second has no more keys.
        skipped = self._pages[1].count(keys.PHRASE) if self._page_number == 2 else 0
        fillings = {keys.SUGGESTION: iter(offered), keys.PHRASE: iter(self._phrases[skipped:])}
        if self._urgent_keys:
            fillings[URGENT] = iter(self._urgent_phrases)
        if keys.EARLIER in self._layout.commands:
            fillings[keys.EARLIER] = self.messages.labels(self._urgent_phrases + self._phrases)

        def shown(label: str) -> str:
            if label in fillings:
                return next(fillings[label], BLANK)
            if label == ALARM and self._alarm:
                return self._alarm.label
            if label == keys.PAGE and len(self._pages) == 1:
                return BLANK
            return f"{label} " if label in tuple(CLOSING) and self._text.now.label.endswith(" ") else label

        labels = tuple(map(shown, page))
        return labels if set(labels) != {BLANK} else page

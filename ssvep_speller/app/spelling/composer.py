"""Free spelling as a pure state machine: decisions in; text, labels and the next prior out."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ssvep_speller.app.spelling.alarm_key import AlarmKey
from ssvep_speller.app.spelling.pages import pages_of, urgent_keys
from ssvep_speller.app.spelling.pause import Pause
from ssvep_speller.app.spelling.prompts import KeyPrompt
from ssvep_speller.config.editing import CLOSING, capitals, stem, typed_after
from ssvep_speller.config.key_commands import (
    ALARM,
    BACKSPACE,
    BLANK,
    CLEAR,
    COPY,
    PAGE,
    PAUSE,
    PHRASE,
    SEND,
    SPACE,
    SPEAK,
    SUGGESTION,
    URGENT,
    character,
)
from ssvep_speller.config.layout import Layout
from ssvep_speller.config.schema.spelling import SpellingSettings
from ssvep_speller.core.arrays import Floats
from ssvep_speller.decoding.interface import Decision
from ssvep_speller.language.model import LanguageModel, Prediction
from ssvep_speller.language.prior import UPTAKE, evenly, key_probabilities, with_no_key

_UNDO_DEPTH = 200
_SECONDS_SAVED = 1.3  # By taking a word now and not a letter or two later.
_ALWAYS_OFFERED = 0.25
_AWAY_AGAIN = 0.9  # The prior of looking away, after a trial that selected nothing.
# A false word does more harm than a false letter. With looking away this many times as likely as the best word on
# offer, a word needs as much from the EEG however sure the language model is.
_AWAY_PER_WORD = 6.0
_PAGE_READING = 3  # A new page takes as long to find one's way on as this many suggestions.


@dataclass(frozen=True)
class KeyEffects:
    """What a selection asks of the world: text to speak, copy or send.

    Attributes:
        undoes: The trial whose selection it deleted.
        alarm: True if it started the alarm, and False if it ended it.
    """

    speak: str | None = None
    copy: str | None = None
    send: str | None = None
    undoes: int | None = None
    alarm: bool | None = None


@dataclass(frozen=True)
class SendResult:
    """Whether the send program took the text."""

    sent: bool


@dataclass
class _Version:
    """The text after one selection; backspace returns to the version before.

    Attributes:
        trial, label, doubt: The selection that made it, and the probability that it was wrong.
        passed: Words that were offered earlier in the current word and not taken.
        deleted: Labels that were selected from here and deleted again.
    """

    text: str
    trial: int | None = None
    label: str = ""
    doubt: float = 0.0
    passed: frozenset[str] = frozenset()
    deleted: set[str] = field(default_factory=set)


def _as_labels(phrases: Sequence[str]) -> list[str]:
    return [f"{capitals(phrase.strip())} " for phrase in phrases]


class TextComposer:
    """The keyboard of one block of free spelling, and the one holder of its text. Both change only between trials.

    Attributes:
        labels: What each key shows. A word or phrase ends in the space that it types; a dark key is `blank`.
        flickering: The targets that are lit.
        urgent: The targets that stand out: the alarm, and the phrases that are spoken at once.
        prompts: The only keys that are lit, in a pause or after the alarm key. The first is the one that leads on.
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
    ) -> None:
        self._layout = layout
        self._pages = pages_of(layout, settings)
        self._settings = settings
        self._model = model
        alarms, self._urgent_keys = urgent_keys(layout, settings)
        self._urgent_phrases = _as_labels(urgent_phrases)[: self._urgent_keys]
        self._phrases = [label for label in _as_labels(phrases) if label not in self._urgent_phrases]
        self._pause = pause = Pause(layout, settings.pause_after, alarms)
        self._alarm = AlarmKey(layout, alarms[0], (pause.resume.target, pause.confirm.target)) if alarms else None
        self._versions = deque([_Version(text)], maxlen=_UNDO_DEPTH)
        self._second_page = False
        self._spoken_words: list[str] = []
        self._last_spoken = ""
        self._prediction = Prediction()
        self._offered: list[str] = []
        self.labels: tuple[str, ...] = ()
        self.flickering: tuple[int, ...] = ()
        self.urgent: tuple[int, ...] = ()
        self.prompts: tuple[KeyPrompt, ...] = ()
        self.reading_seconds = 0.0
        self._show(turned=False)

    @property
    def text(self) -> str:
        return self._versions[-1].text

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
        keys = evenly(len(self.labels), self.flickering)
        away = _AWAY_AGAIN if self._pause.away_seconds else None
        if self._model is not None:
            version = self._versions[-1]
            keys = key_probabilities(
                self._prediction, self.labels, self.flickering, version.text, version.doubt, version.deleted
            )
            if self._offered and away is None:
                odds = _AWAY_PER_WORD * max(keys[self.labels.index(f"{word.upper()} ")] for word in self._offered)
                away = max(float(odds / (1 + odds)), 1 / (len(keys) + 1))
        elif away is None and keys.all():
            return None
        return with_no_key(keys, away)

    def apply(self, trial: int, decision: Decision, seconds: float) -> KeyEffects:
        """Take the outcome of a trial that lasted `seconds`, gaze shift included, whether or not it selected a key."""
        effects, page, alarm = KeyEffects(), self._second_page, self._alarm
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
        self._show(turned=page != self._second_page)
        return effects

    def sent(self, trial: int) -> None:
        """The text that this trial handed over has gone. The line is emptied, which backspace undoes."""
        self._versions.append(_Version("", trial, SEND))
        self._show(turned=False)

    def resume(self) -> None:
        """End the pause without a selection, as Enter does."""
        self._pause.end()
        self._show(turned=False)

    def follow_alarm(self, sounding: bool) -> None:
        """The alarm outlasts a block, and can be acknowledged from outside it."""
        if self._alarm and self._alarm.sounding != sounding:
            self._alarm.sounding, self._alarm.prompt = sounding, None
            self._show(turned=False)

    def _press(self, target: int, trial: int, doubt: float) -> KeyEffects:
        label = self.labels[target]
        if label == BACKSPACE:
            return KeyEffects(undoes=self._undo())
        if label == SPEAK:
            return KeyEffects(speak=self._unspoken() or None)
        if label == PAUSE:
            self._pause.begin(chosen=True)
        elif self._alarm and self._page[target] == ALARM:
            self._alarm.press()
        elif label == PAGE:
            self._second_page = not self._second_page
        elif label == COPY:
            self._second_page = False
            return KeyEffects(copy=self.text.strip() or None)
        elif label == SEND and self._settings.send_program:
            self._second_page = False
            return KeyEffects(send=self.text.strip() or None)
        else:
            text = "" if label == CLEAR else typed_after(self.text, label)
            passed = self._versions[-1].passed.union(self._offered) if stem(text) else frozenset()
            if text != self.text:
                self._versions.append(_Version(text, trial, label, doubt, passed))
            # A word, a phrase or a number is over, and letters are most likely next.
            if label in (CLEAR, SPACE) or label.endswith(" "):
                self._second_page = False
            if target in self.urgent:
                return KeyEffects(speak=label.strip())
        return KeyEffects()

    def _undo(self) -> int | None:
        last = self._versions.pop()
        if not self._versions:
            # The text was restored, or is older than the history: go back by a character.
            letter = last.text[-1:]
            self._versions.append(_Version(last.text[:-1], deleted={SPACE if letter == " " else letter}))
            return None
        self._versions[-1].deleted.add(last.label)
        return last.trial

    def _unspoken(self) -> str:
        """The text from the first word that is new since the last time, or else the same again."""
        words = self.text.split()
        said = 0
        for old, word in zip(self._spoken_words, words, strict=False):
            if old.rstrip(CLOSING) != word.rstrip(CLOSING):
                break
            said += 1
        self._spoken_words = words
        self._last_spoken = " ".join(words[said:]) or self._last_spoken
        return self._last_spoken

    def _show(self, turned: bool) -> None:
        before, self.prompts = self.labels, self._prompts()
        if self.prompts:
            lit = {prompt.target: prompt.label for prompt in self.prompts}
            self.labels = tuple(lit.get(target, BLANK) for target in range(len(self._layout)))
            self.urgent = tuple(prompt.target for prompt in self.prompts if prompt is not self._pause.prompt)
            new = 0 if self.prompts[0].label in before else _PAGE_READING
        else:
            self.labels = self._keys()
            marked = (ALARM,) * bool(self._alarm) + (URGENT,) * bool(self._urgent_keys)
            self.urgent = tuple(k for k, label in enumerate(self._page) if label in marked and self.labels[k] != BLANK)
            new = _PAGE_READING * turned or sum(f"{word.upper()} " not in before for word in self._offered)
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
        return self._pages[self._second_page] or self._pages[0]

    def _keys(self) -> tuple[str, ...]:
        page, version = self._page, self._versions[-1]
        self._prediction = Prediction()
        if self._model is not None and any(character(label).isalpha() for label in page):
            self._prediction = self._model.predict(version.text, dict.fromkeys(version.passed, 1 - UPTAKE))
        self._offered = self._suggestions(version)[: page.count(SUGGESTION)]
        fillings = {SUGGESTION: iter([f"{word.upper()} " for word in self._offered]), PHRASE: iter(self._phrases)}
        if self._urgent_keys:
            fillings[URGENT] = iter(self._urgent_phrases)

        def shown(label: str) -> str:
            if label in fillings:
                return next(fillings[label], BLANK)
            if label == ALARM and self._alarm:
                return self._alarm.label
            if label == PAGE and not self._layout.second_page:
                return BLANK
            return f"{label} " if label in tuple(CLOSING) and version.label.endswith(" ") else label

        labels = tuple(map(shown, page))
        return labels if set(labels) != {BLANK} else page

    def _suggestions(self, version: _Version) -> list[str]:
        if version.text.endswith(tuple(CLOSING)):
            return []
        spent = version.passed | {stem(version.text).lower()}
        # A less likely word saves less time than it takes to read.
        worth_reading = min(self._settings.reading_time / _SECONDS_SAVED, _ALWAYS_OFFERED)
        return [
            completion.word
            for completion in self._prediction.completions
            if completion.probability >= worth_reading and completion.word not in spent
        ]

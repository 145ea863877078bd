"""All input and output of free spelling: the saved text, own words, speech and the clipboard."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from ssvep_speller.app.spelling.clipboard import copy_to_clipboard
from ssvep_speller.app.spelling.composer import KeyEffects, SendResult, TextComposer
from ssvep_speller.app.spelling.job_queue import JobQueue
from ssvep_speller.app.spelling.pages import pages_of, urgent_keys
from ssvep_speller.app.spelling.phrases import load_phrases
from ssvep_speller.app.spelling.sender import Sender
from ssvep_speller.app.spelling.speech import Voice
from ssvep_speller.calibration.plan import Block
from ssvep_speller.config.key_commands import ALARM, CLEAR, PHRASE, SEND, SPEAK
from ssvep_speller.config.layout import Layout
from ssvep_speller.config.schema.spelling import SpellingSettings
from ssvep_speller.config.wording import Wording
from ssvep_speller.core.events import TrialRecord
from ssvep_speller.library.draft import Draft
from ssvep_speller.library.transcript import Transcript
from ssvep_speller.library.words import language_of, learn_words, load_model

_CLOSING_SECONDS = 5.0


@dataclass(frozen=True)
class _SpellingBlock:
    """`draft` is None if the block keeps no draft."""

    composer: TextComposer
    settings: SpellingSettings
    voice: str
    draft: Draft | None
    transcript: Transcript = field(default_factory=Transcript)


class TextStore:
    """Follows the text that a `TextComposer` holds, and carries out what that decides.

    Args:
        own_folder: Where the participant's draft and words are. None keeps the run away from anyone's.
        say: Tells the operator of a problem, and is called from any thread.
        may_send: False makes the send key fail.
    """

    def __init__(
        self, layout: Layout, wording: Wording, own_folder: Path | None, say: Callable[[str], None], may_send: bool
    ) -> None:
        self._layout = layout
        self._wording = wording
        self._labels = layout.labels + layout.second_page
        self._folder = own_folder
        self._say = say
        self._voice = Voice()
        self._sender = Sender(may_send, say)
        self._draft: Draft | None = None
        self._saved = ""  # What was last given to the disk.
        self._blocks: list[_SpellingBlock] = []
        self._saving, self._speaking, self._copying = (JobQueue(name, say) for name in ("save", "speak", "copy"))

    def composer(self, block: Block) -> TextComposer:
        """A composer for a block that begins. Loading takes some tenths of a second, so not while drawing."""
        layout, settings = block.layout, block.settings.spelling
        self._layout, self._labels = layout, layout.labels + layout.second_page
        phrases = load_phrases(settings.phrases, self._wording)
        model = load_model(settings.language, layout, self._folder) if settings.language_model else None
        language = language_of(settings.language, layout)
        self._tell_of_mismatches(settings, language, len(phrases))
        if SPEAK in self._labels or settings.audio_feedback or urgent_keys(layout, settings)[1]:
            self._speaking.add(self._voice.check)
        text = None
        if self._folder and block.spec.open_ended:
            self._draft = self._draft or Draft(self._folder, self._say)
            text = self._draft.restore()
        urgent = load_phrases("", self._wording, "urgent_phrases")
        composer = TextComposer(layout, settings, model, phrases, text or "", urgent)
        draft = None if text is None else self._draft
        self._blocks.append(_SpellingBlock(composer, settings, language or settings.language, draft))
        self._saved = composer.text
        return composer

    def recorded(self, record: TrialRecord) -> None:
        if record.task == "spell":
            self._blocks[-1].transcript.add(record)

    def selected(self, key: str, text: str, effects: KeyEffects) -> None:
        """Take a selection: the label that the key showed and the text after it. Returns at once."""
        block = self._blocks[-1]
        settings = block.settings
        speak = partial(self._voice.speak, language=block.voice)
        if effects.speak:
            self._speaking.add(partial(speak, effects.speak))
        elif settings.audio_feedback:
            self._speaking.add(partial(speak, self._wording.spoken(key)), perishable=True)
        if effects.copy:
            self._copying.add(partial(copy_to_clipboard, effects.copy))
        if effects.send:
            self._sender.send(settings.send_program, effects.send)

    def update(self) -> list[SendResult]:
        """Bring the draft up to date, and give the send program's answers. Call it whenever no key flickers."""
        for block in self._blocks[-1:]:
            if block.draft and block.composer.text != self._saved:
                self._saved = block.composer.text
                self._saving.add(partial(block.draft.save, self._saved))
        return self._sender.take_results()

    def close(self, finished: bool) -> None:
        """Save the draft and learn the words that were typed. `finished` is whether the run ended as it should."""
        for block in self._blocks:
            if block.draft:
                # Without a key to clear it, a text that came back after every run could only grow.
                text = "" if finished and CLEAR not in self._labels else block.composer.text
                self._saving.add(partial(block.draft.save, text))
            if self._folder and block.settings.learn_words and block.settings.language_model:
                words = " ".join(passage.new_words for passage in block.transcript.passages)
                self._saving.add(partial(learn_words, self._folder, words))
        if self._draft:
            self._saving.add(self._draft.release)
        if not self._saving.finish(_CLOSING_SECONDS):
            self._say(f"Saving to {self._folder} is taking too long; the last text may be missing. Check the disk.")
        self._sender.close(_CLOSING_SECONDS)
        self._copying.finish(_CLOSING_SECONDS)
        self._speaking.finish(_CLOSING_SECONDS)
        self._voice.stop()

    def _tell_of_mismatches(self, settings: SpellingSettings, language: str | None, phrases: int) -> None:
        name, pages = f"The {self._layout.name} layout", pages_of(self._layout, settings)
        keys = max(page.count(PHRASE) for page in pages)
        if settings.phrases and phrases > keys:
            self._say(f"{name} has keys for {keys} of the {phrases} phrases.")
        if settings.language_model and language is None:
            self._say(f"{name} has letters that no word list fits, so only the participant's own words are favoured.")
        elif settings.language_model and language != settings.language:
            self._say(f"{name} has the letters of language '{language}', so that is used. spelling.language sets it.")
        if settings.send_program and SEND not in pages[0] + pages[1]:
            self._say(f"{name} has no send key and no blank one, so nothing can be sent. The everyday layout has one.")
        elif not settings.send_program and SEND in map(str.lower, self._labels):
            self._say("The key labelled 'send' types that word, since spelling.send_program is not set.")
        if not urgent_keys(self._layout, settings)[0]:
            if settings.alert_program:
                self._say(f"{name} has no alarm key, so only the speller can call. The bedside layout has one.")
            elif ALARM in map(str.lower, self._labels):
                self._say("The key labelled 'alarm' types that word. To make it call, add `commands: [alarm]`.")

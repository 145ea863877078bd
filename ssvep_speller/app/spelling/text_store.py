"""All input and output of free spelling: the saved text, own words, the neural model, speech and the rest."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from ssvep_speller.app.spelling.clipboard import copy_to_clipboard
from ssvep_speller.app.spelling.composer import KeyEffects, SendResult, TextComposer
from ssvep_speller.app.spelling.job_queue import JobQueue
from ssvep_speller.app.spelling.neural_link import WITHOUT_IT, NeuralLink
from ssvep_speller.app.spelling.pages import pages_of, urgent_keys
from ssvep_speller.app.spelling.phrases import load_phrases
from ssvep_speller.app.spelling.sender import Sender
from ssvep_speller.app.spelling.speech import Voice
from ssvep_speller.calibration.plan import Block
from ssvep_speller.config.casing import casing_of
from ssvep_speller.config.key_commands import ALARM, CLEAR, NEW_LINE, PHRASE, SEND, SPEAK
from ssvep_speller.config.layout import Layout
from ssvep_speller.config.schema.spelling import DEFAULT_NEURAL_MODEL, SpellingSettings
from ssvep_speller.config.wording import Wording
from ssvep_speller.core.errors import InputError
from ssvep_speller.core.events import TrialRecord
from ssvep_speller.library.draft import Draft
from ssvep_speller.library.history import add_to_history, read_history
from ssvep_speller.library.neural_models import find_model
from ssvep_speller.library.transcript import Transcript
from ssvep_speller.library.words import language_of, learn_words, load_model, read_names

_CLOSING_SECONDS = 5.0
_WITHIN_A_FRAME = 0.006


@dataclass(frozen=True)
class _SpellingBlock:
    """`draft` is None if the block keeps no draft. One that `learns` keeps the participant's words and messages."""

    composer: TextComposer
    settings: SpellingSettings
    voice: str
    draft: Draft | None
    neural: NeuralLink | None
    learns: bool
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
        self._labels = layout.all_labels
        self._folder = own_folder
        self._say = say
        self._voice = Voice()
        self._sender = Sender(may_send, say)
        self._draft: Draft | None = None
        self._saved = ""  # What was last given to the disk.
        self._messages_saved = 0
        self._neural: dict[str, NeuralLink | None] = {}
        self._blocks: list[_SpellingBlock] = []
        self._saving, self._speaking, self._copying = (JobQueue(name, say) for name in ("save", "speak", "copy"))

    def neural_model(self, settings: SpellingSettings) -> NeuralLink | None:
        """The one that these settings use, if any. It loads in the background from the first call on."""
        name = settings.neural_model
        # It has been measured for English only.
        if not (name and settings.language_model and language_of(settings.language, self._layout) == "en"):
            return None
        if name not in self._neural and any(len(label) == 1 and label.isalpha() for label in self._labels):
            folder = find_model(name)
            self._neural[name] = NeuralLink(folder, self._say) if folder else None
            if folder is None:
                command = "speller model download" + f" {name}" * (name != DEFAULT_NEURAL_MODEL)
                self._say(f"The neural language model is not on this computer. {WITHOUT_IT} `{command}` fetches it.")
        return self._neural.get(name)

    def composer(self, block: Block) -> TextComposer:
        """A composer for a block that begins. Loading takes some tenths of a second, so not while drawing."""
        layout, settings = block.layout, block.settings.spelling
        self._layout, self._labels = layout, layout.all_labels
        phrases = load_phrases(settings.phrases, self._wording)
        folder, names, earlier = self._folder, {}, []
        try:
            if folder and settings.language_model:
                names, earlier = read_names(folder, casing_of(self._labels, settings.language)), read_history(folder)
        except InputError as error:
            # They were checked before the run, and whoever has changed them since may have left the room.
            self._say(f"{error} Spelling goes on without the participant's own words and earlier messages.")
            folder = None
        model = load_model(settings.language, layout, folder) if settings.language_model else None
        if neural := self.neural_model(settings):
            neural.begin_text()
        language = language_of(settings.language, layout)
        self._tell_of_mismatches(settings, language, len(phrases))
        if SPEAK in self._labels or settings.audio_feedback or urgent_keys(layout, settings)[1]:
            self._speaking.add(self._voice.check)
        # What is written in one condition must not help in the next.
        text, keeps = None, block.scope.condition is None
        if self._folder and block.spec.open_ended and keeps:
            self._draft = self._draft or Draft(self._folder, self._say)
            text = self._draft.restore()
            if text and NEW_LINE not in layout.commands:
                text = text.replace("\n", " ")
        urgent = load_phrases("", self._wording, "urgent_phrases")
        composer = TextComposer(layout, settings, model, phrases, text or "", urgent, names, earlier, bool(neural))
        draft = None if text is None else self._draft
        learns = keeps and settings.learn_words and settings.language_model
        self._blocks.append(_SpellingBlock(composer, settings, language or settings.language, draft, neural, learns))
        self._saved, self._messages_saved = composer.text, 0
        return composer

    def recorded(self, record: TrialRecord) -> None:
        if record.task == "spell":
            self._blocks[-1].transcript.add(record)

    def selected(self, key: str, text: str, effects: KeyEffects) -> None:
        """Take a selection: the label that the key showed and the text after it. Returns at once."""
        block = self._blocks[-1]
        settings = block.settings
        if effects.urgent:
            # All that is being said, or waits to be, belongs to the old voice and ends with it.
            self._voice.stop()
            self._voice = Voice()
        speak = partial(self._voice.speak, language=block.voice)
        if effects.speak:
            self._speaking.add(partial(speak, effects.speak))
        elif settings.audio_feedback:
            self._speaking.add(partial(speak, self._wording.spoken(key)), perishable=True)
        if effects.copy:
            self._copying.add(partial(copy_to_clipboard, effects.copy))
        if effects.send:
            self._sender.send(settings.send_program, effects.send)

    def update(self, wait: float = _WITHIN_A_FRAME) -> list[SendResult]:
        """Save what has changed, and give the send program's answers. Call it whenever no key flickers.

        It also asks the neural model what the composer wants to know, and waits so many seconds for the answer.
        """
        for block in self._blocks[-1:]:
            question = block.composer.question
            if question and block.neural and (answer := block.neural.answer(question, wait)):
                block.composer.answer(answer)
            if new := block.composer.messages.new[self._messages_saved :]:
                self._messages_saved += len(new)
                self._remember(block, new)
            if block.draft and block.composer.text != self._saved:
                self._saved = block.composer.text
                self._saving.add(partial(block.draft.save, self._saved))
        return self._sender.take_results()

    def close(self, finished: bool) -> None:
        """Save the draft and learn the words that were typed. `finished` is whether the run ended as it should."""
        for block in self._blocks:
            # Without a key to clear it, a text that came back after every run could only grow.
            comes_back = block.draft is not None and (CLEAR in self._labels or not finished)
            if block.draft:
                self._saving.add(partial(block.draft.save, block.composer.text if comes_back else ""))
            if not comes_back and block.composer.text.strip():
                self._remember(block, [block.composer.text])
            if self._folder and block.learns:
                words = " ".join(passage.new_words for passage in block.transcript.passages)
                self._saving.add(partial(learn_words, self._folder, words, casing_of(self._labels, block.voice)))
        if self._draft:
            self._saving.add(self._draft.release)
        if not self._saving.finish(_CLOSING_SECONDS):
            self._say(f"Saving to {self._folder} is taking too long; the last text may be missing. Check the disk.")
        self._sender.close(_CLOSING_SECONDS)
        self._copying.finish(_CLOSING_SECONDS)
        self._speaking.finish(_CLOSING_SECONDS)
        self._voice.stop()
        for neural in filter(None, self._neural.values()):
            neural.close()

    def _remember(self, block: _SpellingBlock, messages: list[str]) -> None:
        if self._folder and block.learns:
            self._saving.add(partial(add_to_history, self._folder, messages))

    def _tell_of_mismatches(self, settings: SpellingSettings, language: str | None, phrases: int) -> None:
        name, pages = f"The {self._layout.name} layout", pages_of(self._layout, settings)
        keys = max(page.count(PHRASE) for page in pages[:2]) + self._layout.third_page.count(PHRASE)
        if settings.phrases and phrases > keys:
            self._say(f"{name} has keys for {keys} of the {phrases} phrases.")
        if settings.language_model and language is None:
            self._say(f"{name} has letters that no word list fits, so only the participant's own words are favoured.")
        elif settings.language_model and language != settings.language:
            self._say(f"{name} has the letters of language '{language}', so that is used. spelling.language sets it.")
        if settings.send_program and not any(SEND in page for page in pages):
            self._say(f"{name} has no send key and no blank one, so nothing can be sent. The everyday layout has one.")
        elif not settings.send_program and SEND in map(str.lower, self._labels):
            self._say("The key labelled 'send' types that word, since spelling.send_program is not set.")
        if not urgent_keys(self._layout, settings)[0]:
            if settings.alert_program:
                self._say(f"{name} has no alarm key, so only the speller can call. The bedside layout has one.")
            elif ALARM in map(str.lower, self._labels):
                self._say("The key labelled 'alarm' types that word. To make it call, add `commands: [alarm]`.")

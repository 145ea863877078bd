"""The text of free spelling, and each version of it that backspace can return to."""

from collections import deque
from collections.abc import Collection
from dataclasses import dataclass, field

from ssvep_speller.config.editing import stem, typed_after, without_last_word
from ssvep_speller.config.key_commands import CHANGE_CASE, CLEAR, DELETE_WORD, NEW_LINE, SEND, SPACE
from ssvep_speller.language.writing import Writing

_UNDO_DEPTH = 200
CONTEXT_CHARACTERS = 2000  # More than the neural model reads.


@dataclass
class TextVersion:
    """The text after one selection; backspace returns to the version before.

    Attributes:
        earlier: The end of what was written before this text.
        trial, label, doubt: The selection that made it, and the probability that it was wrong.
        by_hand: Whether the participant chose the case of the current word.
        passed: Completions of the current word, in lower case, that were offered and not taken.
        deleted: Labels that were selected from here and deleted again.
    """

    text: str
    earlier: str
    trial: int | None = None
    label: str = ""
    doubt: float = 0.0
    by_hand: bool = False
    passed: frozenset[str] = frozenset()
    deleted: set[str] = field(default_factory=set)


class TextVersions:
    def __init__(self, text: str, earlier: str, writing: Writing) -> None:
        self._writing = writing
        self._versions = deque([TextVersion(text, earlier, by_hand=bool(stem(text)))], maxlen=_UNDO_DEPTH)

    @property
    def now(self) -> TextVersion:
        return self._versions[-1]

    def type(self, label: str, trial: int, doubt: float, offered: Collection[str], expected: str = "") -> None:
        """Take a key that types. `offered` were on the other keys, and `expected` is the current word's likely case."""
        now, writing = self.now, self._writing
        text = typed_after(now.text, label)
        if stem(text):
            text = writing.with_last_word_cased(text, now.by_hand)
        elif expected and not now.by_hand and not label.endswith(" "):
            text = typed_after(writing.with_last_word_cased(now.text, expected=expected), label)
        passed = now.passed.union(offered)
        if not stem(text):
            # Who took DO and left DO YOU has passed over YOU.
            done = writing.casing.lower(text[len(now.text) - len(stem(now.text)) :])
            passed = frozenset(words.removeprefix(done) for words in passed if words.startswith(done))
        if text != now.text:
            by_hand = now.by_hand and bool(stem(text))
            self._versions.append(TextVersion(text, now.earlier, trial, label, doubt, by_hand, passed))

    def edit(self, command: str, trial: int, doubt: float = 0.0) -> None:
        """Take `clear`, `send`, `delete_word`, `new_line` or `change_case`."""
        now, earlier = self.now, self.now.earlier
        if command == DELETE_WORD:
            text = without_last_word(now.text)
        elif command == NEW_LINE:
            text = now.text.rstrip(" ") + "\n"
        elif command == CHANGE_CASE:
            text = self._writing.with_next_case(now.text)
        else:
            assert command in (CLEAR, SEND)
            text, earlier = "", f"{earlier}{now.text.strip()}\n"[-CONTEXT_CHARACTERS:]
        if text != now.text:
            self._versions.append(TextVersion(text, earlier, trial, command, doubt, by_hand=bool(stem(text))))

    def undo(self) -> int | None:
        """Returns the trial whose selection this deletes."""
        last = self._versions.pop()
        if not self._versions:
            # The text was restored, or is older than the versions: go back by a character.
            text, letter = last.text[:-1], last.text[-1:]
            key = SPACE if letter == " " else self._writing.casing.upper(letter) if self._writing.natural else letter
            self._versions.append(TextVersion(text, last.earlier, by_hand=bool(stem(text)), deleted={key}))
            return None
        self.now.deleted.add(last.label)
        return last.trial

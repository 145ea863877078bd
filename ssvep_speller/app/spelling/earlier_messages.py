"""What the participant has spoken, sent or cleared, so that it can be said or sent again."""

import re
import textwrap
from collections.abc import Collection, Iterator, Sequence

from ssvep_speller.config.editing import CLOSING

_LONGEST = 400  # A trial's record has room for no more from one key.


class EarlierMessages:
    """
    Attributes:
        new: Those of this block, oldest first.
    """

    def __init__(self, stored: Sequence[str]) -> None:
        self.new: list[str] = []
        self._stored = stored
        self._spoken_words: list[str] = []
        self._last_spoken = ""

    def stored_sentences(self, without: str) -> str:
        """Those of earlier runs, once each and one on a line, but for those in the text `without`."""
        sentences = re.split(r"(?<=[.?!])\s+|\n", "\n".join(self._stored))
        latest = dict.fromkeys(sentence for sentence in reversed(sentences) if sentence not in without)
        return "".join(f"{sentence}\n" for sentence in reversed(latest))

    def labels(self, on_other_keys: Collection[str]) -> Iterator[str]:
        """The latest first. A long message takes several keys."""
        for message in dict.fromkeys(reversed([*self._stored, *self.new])):
            for part in textwrap.wrap(message, _LONGEST, replace_whitespace=False):
                if f"{part} " not in on_other_keys:
                    yield f"{part} "

    def put_away(self, text: str) -> None:
        """The text is sent or cleared."""
        self._spoken_words = []
        self._add(text.strip())

    def to_speak(self, text: str) -> str:
        """The text from the first word that is new since the last time, or else the same again."""
        words = text.split()
        said = 0
        for old, word in zip(self._spoken_words, words, strict=False):
            if old.rstrip(CLOSING) != word.rstrip(CLOSING):
                break
            said += 1
        self._spoken_words = words
        self._last_spoken = " ".join(words[said:]) or self._last_spoken
        self._add(self._last_spoken)
        return self._last_spoken

    def _add(self, message: str) -> None:
        if message and [message] != self.new[-1:]:
            self.new.append(message)

"""All that was typed in a block, put together from its trial records, which hold only the end of a long text."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from ssvep_speller.config.editing import stem
from ssvep_speller.config.key_commands import CLEAR
from ssvep_speller.core.events import TrialRecord


@dataclass(frozen=True)
class Passage:
    """A text up to where it was cleared or left. Its first `restored` characters were typed in an earlier run."""

    text: str = ""
    restored: int = 0

    @property
    def characters(self) -> int:
        return len(self.text) - self.restored

    @property
    def new_words(self) -> str:
        """What was added, from the start of the word that it continues."""
        old, new = self.text[: self.restored], self.text[self.restored :]
        return stem(old) + new if stem(new[:1]) else new


class Transcript:
    def __init__(self) -> None:
        self._current = Passage()
        self._earlier: dict[int, Passage] = {}  # By the trial that ended each.
        self._last_trial = -1

    @property
    def passages(self) -> list[Passage]:
        """Oldest first. The last is the text as it stands, which may be empty."""
        return [*self._earlier.values(), self._current]

    def add(self, record: TrialRecord) -> None:
        if record.start_text is not None and record.start_text != self._current.text:
            self._end(self._last_trial, Passage(record.start_text, len(record.start_text)))
        if record.undoes in self._earlier:
            self._current = self._earlier.pop(record.undoes)
        elif record.key == CLEAR and record.task == "spell":
            self._end(record.trial, Passage())
        text = self._current.text[: record.typed_offset or 0] + record.typed
        self._current = Passage(text, min(self._current.restored, len(text)))
        self._last_trial = record.trial

    def _end(self, trial: int, following: Passage) -> None:
        if self._current.text:
            self._earlier[trial] = self._current
        self._current = following


def whole_texts(records: Iterable[TrialRecord]) -> Iterator[str]:
    """For each of a session's records in order, its block's whole text after that trial."""
    blocks: defaultdict[tuple[int, int], Transcript] = defaultdict(Transcript)
    for record in records:
        transcript = blocks[record.step, record.block]
        transcript.add(record)
        yield transcript.passages[-1].text

"""The LSL stream on which other programs get each selection."""

import json
import uuid

from ssvep_speller.app.live.logic.presenter import KeySelected
from ssvep_speller.app.live.messages import TrialSaved
from ssvep_speller.core.events import TrialRecord
from ssvep_speller.core.lsl import pylsl

SELECTIONS_STREAM_NAME = "ssvep-speller-selections"


class SelectionStream:
    """A selection is sent once it is on disk. Those of copy-spelling are sent only if they are wanted, with `cued`.

    Attributes:
        source_id: No other speller has the same.
    """

    def __init__(self, cued: bool) -> None:
        self.source_id = f"{SELECTIONS_STREAM_NAME}-{uuid.uuid4().hex}"
        self._cued = cued
        self._record: TrialRecord | None = None
        lsl = pylsl()
        self._outlet = lsl.StreamOutlet(
            lsl.StreamInfo(SELECTIONS_STREAM_NAME, "Selections", 1, lsl.IRREGULAR_RATE, "string", self.source_id)
        )

    def follow(self, message: object) -> None:
        """Take each message of a run, in order."""
        if isinstance(message, TrialRecord):
            self._record = message
        elif (record := self._record) is None or record.key is None:
            return
        elif isinstance(message, KeySelected):
            self._send(record, message.key, message.text)
        elif message == TrialSaved(record.trial) and record.task == "copy" and self._cued:
            self._send(record, record.key, record.typed)

    def close(self) -> None:
        self._outlet = None

    def _send(self, record: TrialRecord, key: str, text: str) -> None:
        facts = record.model_dump(include={"task", "condition", "cue", "confidence", "window"})
        self._outlet.push_sample([json.dumps({"key": key.strip(), "text": text, "target": record.selected, **facts})])

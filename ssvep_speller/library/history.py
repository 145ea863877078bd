"""The participant's earlier messages: all that they have spoken, sent or cleared, with an empty line after each."""

import re
from collections.abc import Sequence
from pathlib import Path

from ssvep_speller.core.files import read_text, save_text

HISTORY_FILE = "history.txt"
_MOST_CHARACTERS = 100_000


def read_history(participant_folder: Path) -> list[str]:
    """Oldest first."""
    path = participant_folder / HISTORY_FILE
    messages = re.split(r"\n\s*\n", read_text(path)) if path.exists() else []
    return [message.strip() for message in messages if message.strip()]


def add_to_history(participant_folder: Path, new: Sequence[str]) -> None:
    """A message that is there already moves to the end. Beyond a limit, the oldest are dropped."""
    messages = read_history(participant_folder) + [re.sub(r"\n\s*\n", "\n", message.strip()) for message in new]
    kept, size = [], 0
    for message in dict.fromkeys(filter(None, reversed(messages))):
        if size <= _MOST_CHARACTERS:
            kept.append(f"{message}\n\n")
        size += len(message)
    save_text(participant_folder / HISTORY_FILE, "".join(reversed(kept)), "the earlier messages")

"""The file that carries a participant's text from one run to the next."""

import uuid
from pathlib import Path

from ssvep_speller.core.errors import InputError
from ssvep_speller.core.files import read_text, save_text

DRAFT_FILE = "draft.txt"


def read_draft(folder: Path) -> str:
    """The text, or none. A file that cannot be read is renamed, so that the next key does not overwrite it."""
    path = folder / DRAFT_FILE
    try:
        return read_text(path).replace("\n", " ") if path.exists() else ""
    except InputError as error:
        try:
            aside = path.rename(path.with_stem(f"draft-unread-{uuid.uuid4().hex[:6]}"))
        except OSError:
            aside = path
        raise InputError(f"The last text was not restored, and is kept as {aside.name}. {error}") from error


def save_draft(folder: Path, text: str) -> None:
    save_text(folder / DRAFT_FILE, text, "the text")

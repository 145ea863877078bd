"""Reading text as people save it, and writing files so that a crash leaves the old one whole."""

import codecs
import os
import tempfile
import time
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from ssvep_speller.core.errors import InputError, SpellerError
from ssvep_speller.core.limits import MAX_TEXT_BYTES

# Three seconds in all.
_RETRY_PAUSES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.3, 0.5, 0.5, 0.5, 0.5)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    """A user's text file in UTF-8, -16 or -32, with plain line ends and spaces and composed accents."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_TEXT_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    if len(data) > MAX_TEXT_BYTES:
        raise InputError(f"{path} is over the limit of {MAX_TEXT_BYTES:,} bytes. Is it the right file?")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in data:
        encoding = _unmarked_utf16(data, path)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        # A legacy code page cannot be told from its bytes, and a wrong guess would relabel keys.
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: the text is in an unknown encoding. Save the file as UTF-8.") from error
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").replace("\xa0", " ")
    return unicodedata.normalize("NFC", text.rstrip("\x1a"))


def _unmarked_utf16(data: bytes, path: Path) -> str:
    """The byte order. Other text with a stray NUL is refused, since as UTF-16 it would read as Chinese."""
    encoding = "utf-16-be" if data[::2].count(0) > data[1::2].count(0) else "utf-16-le"
    wide, narrow = data.decode(encoding, "replace"), data.decode("utf-8", "replace")
    unreadable = sum(not (c.isprintable() or c.isspace()) or c == "\ufffd" for c in narrow)
    if "\0" in wide or data.count(0) < 2 or 5 * unreadable < len(narrow):
        line = data.count(b"\n", 0, data.index(0)) + 1
        raise InputError(f"{path}, line {line}: the text holds a NUL byte. Remove it, and save the file as UTF-8.")
    return encoding


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """A file, private to its owner, that takes the place of `path` once it is written in full."""
    descriptor, name = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}.")
    try:
        with os.fdopen(descriptor, "wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        retry_if_held(lambda: Path(name).replace(path))
    finally:
        retry_if_held(lambda: Path(name).unlink(missing_ok=True))


def save_text(path: Path, text: str, what: str) -> None:
    """Replace a file with `text`, which a failure calls `what`. An empty text leaves no file."""
    try:
        if not text:
            path.unlink(missing_ok=True)
            return
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as file:
            file.write(text.encode())
    except OSError as error:
        raise SpellerError(
            f"Cannot save {what} in {path.parent}: {error.strerror}. Check space and permissions."
        ) from error


def retry_if_held(change: Callable[[], object]) -> None:
    """Rename or remove something. Windows refuses while a virus scanner or another reader has it open."""
    for pause in _RETRY_PAUSES:
        try:
            change()
            return
        except PermissionError:
            time.sleep(pause)
    change()

"""The file that carries a participant's text from one run to the next."""

import uuid
from collections.abc import Callable
from itertools import count
from pathlib import Path

from filelock import FileLock, Timeout

from ssvep_speller.core.errors import InputError, SpellerError
from ssvep_speller.core.files import read_text, save_text


class Draft:
    """One speller's draft. A second speller for the same person gets `draft-2.txt`, so that neither loses a text.

    The system ends the claim with the process, however that dies. `say` tells the operator.
    """

    def __init__(self, folder: Path, say: Callable[[str], None]) -> None:
        self._say = say
        for number in count(1):
            self._path = folder / ("draft.txt" if number == 1 else f"draft-{number}.txt")
            self._lock = _lock_of(self._path)
            if _claimed(self._lock):
                break
        if number > 1:
            say("Another speller has this participant's text. This one keeps its own, and a later run shows both.")

    def restore(self) -> str | None:
        """The text, followed by any that a second speller left. None if this draft must not be overwritten."""
        text = self._read(self._path)
        for path in sorted(self._path.parent.glob("draft-[0-9]*.txt")):
            if text is not None and path != self._path and _claimed(lock := _lock_of(path)):
                try:
                    if other := self._read(path):
                        self.save(joined := f"{text.rstrip()} {other}".lstrip())
                        save_text(path, "", "the text")
                        text = joined
                except SpellerError as error:
                    self._say(str(error))
                finally:
                    lock.release()
        if text:
            self._say("Restored the text of the last run.")
        return text

    def save(self, text: str) -> None:
        save_text(self._path, text, "the text")

    def release(self) -> None:
        self._lock.release()

    def _read(self, path: Path) -> str | None:
        """A file that cannot be read is renamed, so that the next key does not overwrite it. None if that fails too."""
        try:
            return read_text(path) if path.exists() else ""
        except InputError as error:
            try:
                aside = path.rename(path.with_stem(f"draft-unread-{uuid.uuid4().hex[:6]}"))
            except OSError:
                aside = path
            self._say(f"The last text was not restored, and is kept as {aside.name}. {error}")
            return None if aside == path else ""


def _lock_of(draft: Path) -> FileLock:
    return FileLock(draft.with_name(f".{draft.stem}.lock"), mode=0o600, thread_local=False)


def _claimed(lock: FileLock) -> bool:
    try:
        lock.acquire(timeout=0)
    except Timeout:
        return False
    except (OSError, NotImplementedError):
        # A folder without locks must not keep anyone from typing. If it cannot be written to, saving says so.
        pass
    return True

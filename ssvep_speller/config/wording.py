"""The words that a participant reads or hears: `wording.yaml`, or a lab's own file on top of it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ssvep_speller.config.key_commands import BACKSPACE, BLANK, CHANGE_CASE, PHRASE, SUGGESTION
from ssvep_speller.config.yaml_file import read_mapping
from ssvep_speller.core.errors import InputError, suggest

_PLACEHOLDER = re.compile(r"\{([^{}]*)\}")
_LONGEST = 4000
# The shipped keyboards that have a wording of their own, and the language that names it.
KEYBOARD_LANGUAGES = {"bedside-de": "de", "bedside-es": "es", "bedside-fr": "fr"}
_MAY_BE_EMPTY = ("waiting", "decoder_notes")
_SIGNS = {
    BACKSPACE: "backspace",
    CHANGE_CASE: "change_case",
    ".": "full_stop",
    ",": "comma",
    "?": "question_mark",
    "!": "exclamation_mark",
    "'": "apostrophe",
    "-": "dash",
}


@dataclass(frozen=True, eq=False)
class Wording:
    entries: Mapping[str, str]

    def text(self, name: str, **values: object) -> str:
        """An entry with its placeholders filled in."""
        return _PLACEHOLDER.sub(lambda found: str(values[found[1]]), self.entries[name])

    def caption(self, label: str) -> str:
        """What a key with this label shows."""
        return "" if label in (SUGGESTION, PHRASE, BLANK) else self.entries.get(f"key_{label}", label.strip())

    def spoken(self, label: str) -> str:
        """What is said for a key with this label."""
        sign = _SIGNS.get(label.strip())
        return self.entries[f"spoken_{sign}"] if sign else self.caption(label)


@cache
def english() -> Wording:
    return Wording(read_mapping(Path(__file__).with_suffix(".yaml")))


def load_wording(file: str) -> Wording:
    """The entries of a file or of a shipped translation, and the English ones where it has none."""
    if not file:
        return english()
    path, entries = Path(file).expanduser(), dict(english().entries)
    if file in KEYBOARD_LANGUAGES.values() and not path.is_file():
        path = Path(__file__).with_name("wordings") / f"{file}.yaml"
    for name, value in read_mapping(path).items():
        if name not in entries:
            raise InputError(f"{path}: '{name}' is unknown. {suggest(name, entries)}")
        entries[name] = _checked(name, value, f"{path}: {name}")
    return Wording(entries)


def _checked(name: str, value: object, where: str) -> str:
    if isinstance(value, list) and all(isinstance(line, str) for line in value):
        value = "\n".join(value)
    if not isinstance(value, str | None):
        raise InputError(f"{where} is not plain text. Put it in quotes.")
    text = (value or "").strip()
    if not text and name not in _MAY_BE_EMPTY:
        raise InputError(f"{where} is empty. Give it words, or remove it to get the English ones.")
    if len(text) > _LONGEST:
        raise InputError(f"{where} has over {_LONGEST} characters. Shorten it.")
    known = _PLACEHOLDER.findall(english().entries[name])
    for placeholder in _PLACEHOLDER.findall(text):
        if placeholder not in known:
            remedy = f"Use only {', '.join(f'{{{other}}}' for other in known)}." if known else "Remove it."
            raise InputError(f"{where} has {{{placeholder}}}, which the speller cannot fill in. {remedy}")
    return text

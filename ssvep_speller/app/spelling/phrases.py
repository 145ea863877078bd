"""The stored phrases."""

from pathlib import Path

from ssvep_speller.config.wording import Wording
from ssvep_speller.core.errors import InputError
from ssvep_speller.core.files import read_text

_LONGEST = 200
_JOINERS = "\N{ZERO WIDTH NON-JOINER}\N{ZERO WIDTH JOINER}"  # Part of the spelling in Persian and Indic scripts.


def load_phrases(file: str, wording: Wording, entry: str = "phrases") -> tuple[str, ...]:
    """The lines of a text file, or of the wording's entry if none is named."""
    where = Path(file).expanduser() if file else f"The {entry} of display.wording"
    text = read_text(where) if isinstance(where, Path) else wording.text(entry)
    phrases = []
    for number, line in enumerate(text.split("\n"), 1):
        phrase = " ".join("".join(c if c.isprintable() or c in _JOINERS else " " for c in line).split())
        if len(phrase) > _LONGEST:
            raise InputError(
                f"{where}, line {number}: a phrase has at most {_LONGEST} characters. Put one on each line."
            )
        if phrase:
            phrases.append(phrase)
    if not phrases:
        raise InputError(f"{where} holds no phrases. Write one on each line.")
    return tuple(phrases)

"""Where the EEG comes from: the value of `--source`, taken apart. No other code splits that string."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path
from urllib.parse import quote, unquote, unquote_plus

from ssvep_speller.core.errors import InputError, suggest

# Amplifiers whose own software serves EEG over TCP, and the port that it uses unless told otherwise.
DEFAULT_PORTS = {"neuroscan": 4000, "curry": 4455, "neuracle": 8712, "jellyfish": 8712}
LSL_OPTIONS = ("channels", "trigger", "counter", "scale", "rate", "stamps", "type")
_KINDS = ("simulated", "replay", "lsl", "brainflow", *DEFAULT_PORTS)


@dataclass(frozen=True)
class SourceAddress:
    """`KIND[:LOCATION][?OPTION=VALUE&...]`. Blanks around the parts, and the case of kinds and options, do not matter.

    Attributes:
        location: The electrode type of a simulation, a file, a stream's name, a board, or `//HOST[:PORT]`.
        options: (name, value) in the order written. A name may come more than once.
        text: As the user wrote it, for messages.
    """

    kind: str
    location: str = ""
    options: tuple[tuple[str, str], ...] = ()
    text: str = field(default="", compare=False)

    def __str__(self) -> str:
        return self.text

    @property
    def generated(self) -> bool:
        """Whether the EEG is made here, by simulation or replay, and not by a headset."""
        return self.kind in ("simulated", "replay")

    @property
    def is_tcp(self) -> bool:
        return self.kind in DEFAULT_PORTS

    @property
    def file(self) -> Path:
        """Of a replay."""
        return Path(self.location).expanduser()


def parse_source(text: str) -> SourceAddress:
    """Nothing is connected to or looked up. What a kind's options mean is for that kind's source to check."""
    text = text.strip()
    # A stream that has no name needs no colon before its options.
    kind, _, location = (part.strip() for part in re.sub(r"(?i)^lsl\s*\?", "lsl:?", text).partition(":"))
    kind, query = kind.lower(), ""
    if kind not in _KINDS:
        raise InputError(f"'{text}' is not a source. {suggest(kind, _KINDS)}")
    if kind == "simulated" and (location := location.lower()) not in ("", "wet", "dry"):
        raise InputError(f"'{text}' is not a simulated source. Write simulated, simulated:wet or simulated:dry.")
    if kind == "replay" and not location:
        raise InputError("The source 'replay' names no file. Write replay:FILE, with an epochs file.")
    # In the name of a file, a question mark is part of the name.
    if kind == "brainflow" or kind in DEFAULT_PORTS:
        location, _, query = location.partition("?")
    elif kind == "lsl":
        location, query = _split_stream(location)
    # A plus is a blank in a URL, but not in a board's name or commands.
    options = parse_options(query, unquote_plus if kind in DEFAULT_PORTS else unquote)
    return SourceAddress(kind, location.strip(), options, text)


def with_option(text: str, name: str, value: str) -> str:
    """A board's address, with one option set and the others as they were."""
    address = parse_source(text)
    options = [*(pair for pair in address.options if pair[0] != name), (name, value)]
    return f"{address.kind}:{address.location}?" + "&".join(f"{k}={quote(v, safe='/:,')}" for k, v in options)


def parse_options(query: str, decoded: Callable[[str], str] = unquote) -> tuple[tuple[str, str], ...]:
    """The (name, value) pairs of `NAME=VALUE&...`."""
    pairs = (option.partition("=") for option in query.split("&") if option.strip())
    return tuple((decoded(name).strip().lower(), decoded(value.strip())) for name, _, value in pairs)


def _split_stream(text: str) -> tuple[str, str]:
    """A stream's name may hold a question mark, so options begin only at one before what looks like an option."""
    for mark in re.finditer(r"\?\s*(\w+)\s*=", text):
        if get_close_matches(mark[1].lower(), LSL_OPTIONS, cutoff=0.75):
            return text[: mark.start()], text[mark.start() + 1 :]
    return text, ""

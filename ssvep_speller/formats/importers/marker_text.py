"""What the text of a marker holds: a number, words, or the fields of JSON."""

import ast
import json
import re
import unicodedata
import warnings
from typing import NamedTuple

_NUMBER = re.compile(r"(?:stimulus|trigger|event|/marker)?[ _#:/]*(?:s *)?([0-9]{1,9})(?:\.0*)?", re.IGNORECASE)
_JOINED = re.compile(r"[0-9]+(:[0-9]+)+")
_HERTZ = re.compile(r"(?:.*[/_ ]|f(?:req)?)?([0-9]{1,3})(?:[.,p]([0-9]+))?[ _]?(hz)?", re.IGNORECASE)
_FRACTION = re.compile(r"([0-9]+\.[0-9]*[1-9])0+")
# MNE puts the type of a BrainVision marker before its text.
_BRAINVISION_TYPE = re.compile(r"^(Stimulus|Response|Event|Comment|Optic|Toggle|Marker)/")
_LONGEST_LITERAL = 2000


class MarkerField(NamedTuple):
    """A plain value in a JSON marker. `name` is empty for one in a bare list."""

    name: str
    value: str
    is_number: bool

    def __str__(self) -> str:
        return f"{self.name}={self.value}"


def number_in(text: str) -> int | None:
    """The code in a marker such as `7`, `7.0` or `Stimulus/S  7`; None for other text."""
    match = _NUMBER.fullmatch(text.strip())
    return int(match[1]) if match else None


def frequencies_in(text: str) -> tuple[float, float] | None:
    """Between which frequencies a name such as `6.6Hz`, `stim/8p57` or `12` lies, whether rounded or cut short."""
    if not (match := _HERTZ.fullmatch(text.strip())) or not (match[2] or match[3] or text.strip().isdecimal()):
        return None
    hertz, digit = float(f"{match[1]}.{match[2] or 0}"), 10.0 ** -len(match[2] or "")
    return hertz - 0.499 * digit, hertz + 0.999 * digit


def normalised(text: str) -> str:
    """One spelling for texts that differ only in their spaces, their Unicode form, or zeros after a fraction."""
    text = unicodedata.normalize("NFC", " ".join(text.split()))
    return match[1] if (match := _FRACTION.fullmatch(text)) else text


def matching_codes(text: str) -> set[str]:
    """A number among other fields matches only with its name: it may be a serial number or a length."""
    fields = fields_of(text)
    alone = len(fields) == 1 and not fields[0].name
    plain = [text, _BRAINVISION_TYPE.sub("", text), *(field.value for field in fields if alone or not field.is_number)]
    # OpenViBE joins the events of one row with colons.
    plain += text.split(":") if _JOINED.fullmatch(text) else []
    numbers = [str(number) for number in map(number_in, plain) if number is not None]
    return set(map(normalised, [*plain, *numbers, *map(str, fields)]))


def fields_of(text: str) -> list[MarkerField]:
    """Those of a JSON marker, at any depth."""
    fields, waiting = [], [("", _parsed(text.strip()))]
    for name, value in waiting:
        if isinstance(value, dict):
            waiting += [(str(key), inner) for key, inner in value.items()]
        elif isinstance(value, list):
            waiting += [(name, item) for item in value]
        elif isinstance(value, str):
            fields.append(MarkerField(name, value, False))
        elif isinstance(value, int | float):
            fields.append(MarkerField(name, json.dumps(value).removesuffix(".0"), not isinstance(value, bool)))
    return fields


def _parsed(text: str) -> object:
    """Many programs send Python's own spelling of a list or a dictionary, with single quotes."""
    if not text.startswith(("{", "[", '"')):
        return None
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        pass
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.literal_eval(text) if len(text) <= _LONGEST_LITERAL else None
    except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        return None

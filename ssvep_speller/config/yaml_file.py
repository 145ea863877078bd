"""YAML read as plain text, lists and mappings.

No value is given a type here: the schema does that. So a key labelled `N`, `no` or `007` stays as written,
and `1e3` is a number only where a number is wanted.
"""

import codecs
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from ssvep_speller.core.errors import InputError
from ssvep_speller.core.files import read_text
from ssvep_speller.core.limits import MAX_TEXT_BYTES, MAX_YAML_DEPTH, MAX_YAML_VALUES

_MOST_LETTERS = 2 * MAX_TEXT_BYTES


def read_mapping(path: Path) -> dict[str, Any]:
    """A YAML file of `name: value` pairs, with names in lower case."""
    document = _document(path)
    if document is not None and not isinstance(document, dict):
        raise InputError(f"{path} does not hold `name: value` lines. Is it the right file?")
    return document or {}


def _document(path: Path) -> Any:
    """A legacy code page cannot be told from its bytes, but need not be known if it touches only comments."""
    try:
        return parse_yaml(read_text(path), str(path))
    except InputError as error:
        undecoded = error.__cause__
        if not isinstance(undecoded, UnicodeDecodeError) or undecoded.encoding != "utf-8":
            raise
        text = undecoded.object.removeprefix(codecs.BOM_UTF8).decode("ascii", "replace")
        document = parse_yaml(text.rstrip("\x1a"), str(path))
        if "\ufffd" in repr(document):
            raise
        return document


def parse_yaml(text: str, where: str) -> Any:
    """Strings, None, lists and dicts. `where` names the text in messages."""
    # YAML allows no tabs, though editors leave them after values.
    lines = "\n".join(line.rstrip() for line in text.split("\n"))
    try:
        return _Builder(yaml.parse(lines, Loader=yaml.BaseLoader), where).document()
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(
            f"{where}{line}: not valid YAML ({error.problem}). "
            "Indent with spaces, and put quotes round text that holds punctuation."
        ) from error
    except yaml.YAMLError as error:
        raise InputError(f"{where} holds control characters. Save it as plain UTF-8 text.") from error


class _Builder:
    """Builds values from parser events, counting what aliases expand to as it goes."""

    def __init__(self, events: Iterator[Any], where: str) -> None:
        self._events = events
        self._where = where
        self._anchors: dict[str, tuple[Any, int, int]] = {}
        self._values = self._letters = 0

    def document(self) -> Any:
        found = None
        for event in self._events:
            if isinstance(event, yaml.NodeEvent):
                if found is not None:
                    raise self._error(event, "a second document starts here. Remove the `---` line above.")
                found = self._value(event, 0)
        return found

    def _value(self, event: Any, depth: int) -> Any:
        if depth > MAX_YAML_DEPTH:
            raise self._error(event, f"nested more than {MAX_YAML_DEPTH} deep. Flatten it.")
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._error(event, f"*{event.anchor} refers to nothing. If it is text, put it in quotes.")
            value, values, letters = self._anchors[event.anchor]
            self._count(event, values, letters)
            return value
        values, letters = self._values, self._letters
        self._count(event, 1, len(getattr(event, "value", "")))
        if event.tag is not None:
            raise self._error(event, "YAML reads `!` as a tag. Put the text in quotes.")
        if isinstance(event, yaml.ScalarEvent):
            value = None if not event.style and not event.value else event.value
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self._value(item, depth + 1) for item in self._children()]
        else:
            value = self._mapping(depth + 1)
        if event.anchor:
            self._anchors[event.anchor] = value, self._values - values, self._letters - letters
        return value

    def _mapping(self, depth: int) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for event in self._children():
            name, value = self._value(event, depth), self._value(next(self._events), depth)
            if not isinstance(name, str):
                raise self._error(event, "a name is missing before the colon. Put lone punctuation in quotes.")
            name = name.strip().lower()
            if name in own:
                raise self._error(event, f"'{name}' is given twice. Keep one.")
            if name == "<<" and isinstance(value, dict):
                merged |= value
            else:
                own[name] = value
        return merged | own

    def _children(self) -> Iterator[Any]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield event

    def _count(self, event: Any, values: int, letters: int) -> None:
        self._values += values
        self._letters += letters
        if self._letters > _MOST_LETTERS:
            raise self._error(event, f"over {_MOST_LETTERS:,} letters, aliases expanded. Shorten the file.")
        if self._values > MAX_YAML_VALUES:
            raise self._error(event, f"over {MAX_YAML_VALUES:,} values, aliases expanded. Shorten the file.")

    def _error(self, event: Any, problem: str) -> InputError:
        return InputError(f"{self._where}, line {event.start_mark.line + 1}: {problem}")

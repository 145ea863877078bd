"""Layouts from YAML files, and from the codes of a recording."""

import math
import re
import string
from itertools import chain
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from ssvep_speller.config.key_commands import BACKSPACE, COMMANDS, MORE, PAGE, SPACE, character
from ssvep_speller.config.layout import Layout, Target
from ssvep_speller.config.schema.base import Section, validated
from ssvep_speller.config.shipped import locate, shipped
from ssvep_speller.config.yaml_file import read_mapping
from ssvep_speller.core.arrays import Floats
from ssvep_speller.core.epochs import match_targets
from ssvep_speller.core.errors import InputError
from ssvep_speller.core.limits import MAX_TARGETS

Rows = tuple[tuple[Annotated[str, Field(min_length=1, max_length=40)], ...], ...]
Hertz = Annotated[float, Field(ge=1, le=250)]


def _code(text: str) -> int | str:
    return int(text.partition(".")[0]) if re.fullmatch(r"[+-]?[0-9]{1,18}(\.0*)?", text) else text


Code = Annotated[str, Field(min_length=1, max_length=200, coerce_numbers_to_str=True), AfterValidator(_code)]


class _Jfpm(Section):
    first_frequency: Hertz = 8.0
    frequency_step: float = Field(0.2, ge=0)
    phase_step_degrees: float = 90.0


class _LayoutFile(Section):
    rows: Rows
    second_page: Rows = ()
    third_page: Rows = ()
    widths: dict[str, Annotated[float, Field(ge=0.5, le=12)]] = Field(default_factory=dict)
    jfpm: _Jfpm | None = None
    frequencies: tuple[tuple[Hertz, ...], ...] = ()
    phases_degrees: tuple[tuple[float, ...], ...] = ()
    codes: tuple[tuple[Code, ...], ...] = ()
    no_key_code: Code | None = None
    phase_locked: bool = True
    commands: tuple[Literal["alarm", "urgent", "change_case", "delete_word", "new_line", "more", "earlier"], ...] = ()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        shape = [len(row) for row in self.rows]
        if not 2 <= sum(shape) <= MAX_TARGETS or 0 in shape:
            raise ValueError(f"rows holds {shape} keys. Give 2 to {MAX_TARGETS} in all, and no empty row.")
        for name in ("second_page", "third_page", "frequencies", "phases_degrees", "codes"):
            given = [len(row) for row in getattr(self, name)]
            if given and given != shape:
                raise ValueError(
                    f"{name} has {given} values per row, but rows has {shape} keys. "
                    "Give one per key, and write decimals with a point."
                )
        lacks_phases = self.frequencies and self.phase_locked and not self.phases_degrees
        if lacks_phases or (self.phases_degrees and not self.frequencies) or (self.frequencies and self.jfpm):
            raise ValueError(
                "Give either jfpm, or both frequencies and phases_degrees. "
                "Flicker that starts at any phase needs only frequencies and `phase_locked: false`."
            )
        angles = [self.jfpm.phase_step_degrees] if self.jfpm else chain(*self.phases_degrees)
        if 0 < max(map(abs, angles), default=0) <= 2 * math.pi:
            raise ValueError("The phases look like radians or multiples of pi. Give degrees.")
        for label in self.widths.keys() - {_label(text).lower() for text in chain(*self.rows)}:
            raise ValueError(f"widths names '{label}', but no key has that label. Correct it.")
        for label in set(self.commands) - {
            text.lower() for text in chain(*self.rows, *self.second_page, *self.third_page)
        }:
            raise ValueError(f"commands names '{label}', but no key has that label. Add the key.")
        leaves = self.second_page and PAGE in map(str.lower, chain(*self.third_page))
        if (self.third_page or MORE in self.commands) and not (leaves and MORE in self.commands):
            raise ValueError("Give `more` under commands, a second_page, and a third_page that has a page key.")
        codes = list(chain(*self.codes))
        if len(set(codes)) < len(codes):
            raise ValueError("Two keys have the same event code. Give each its own.")
        if self.no_key_code in (codes or range(1, sum(shape) + 1)):
            raise ValueError(f"no_key_code is {self.no_key_code}, which is a key's code too. Give each its own.")
        return self


def load_layout(name: str) -> Layout:
    """The shipped layout called `name`, or the layout file at that path."""
    path = locate("layouts", name)
    layout = _build(path.stem, validated(_LayoutFile, read_mapping(path), str(path)))
    typing = [label.lower() for label in layout.labels if character(label) and label not in layout.commands]
    if twice := [label for label in layout.labels if typing.count(label.lower()) > 1]:
        raise InputError(f"{path}: two keys are labelled '{twice[0]}'. Give each its own label.")
    layout.check_codes()
    return layout


def layout_for_codes(frequencies: Floats, phases: Floats) -> Layout:
    """A keyboard whose label k flickers as label k of a recording did: a shipped one, or else a plain grid."""
    for name in ("grid5x8", *shipped("layouts")):
        layout = load_layout(name)
        labels = match_targets(frequencies, phases, layout.frequencies, layout.phases)
        if np.array_equal(labels, np.arange(len(layout))):
            return layout
    count = len(frequencies)
    names = [*string.ascii_uppercase, *string.digits, ",", ".", *map(str, range(10, MAX_TARGETS))][:count]
    if count >= len(string.ascii_uppercase) + 2:
        names[-2:] = SPACE, BACKSPACE
    columns = math.ceil(math.sqrt(1.6 * count))
    targets = (
        Target(label, float(hz), float(phase), k % columns + 0.5, k // columns + 0.5, 1.0, k + 1)
        for k, (label, hz, phase) in enumerate(zip(names, frequencies, np.nan_to_num(phases), strict=True))
    )
    return Layout("recorded", tuple(targets))


def _label(text: str, commands: tuple[str, ...] = ()) -> str:
    if not text.strip():
        return SPACE
    return text.lower() if text.lower() in (SPACE, *COMMANDS, *commands) else text


def _build(name: str, file: _LayoutFile) -> Layout:
    labels = [_label(text, file.commands) for text in chain(*file.rows)]
    widths = [[file.widths.get(_label(text).lower(), 1.0) for text in row] for row in file.rows]
    widest = max(map(sum, widths))
    places = [
        ((widest - sum(row)) / 2 + sum(row[:column]) + width / 2, y + 0.5, width)
        for y, row in enumerate(widths)
        for column, width in enumerate(row)
    ]
    frequencies, degrees = list(chain(*file.frequencies)), list(chain(*file.phases_degrees))
    if not frequencies:
        # Codes rise down each column in turn, so that neighbours in a row differ most.
        jfpm = file.jfpm or _Jfpm()
        by_column = sorted(places)
        steps = [by_column.index(place) for place in places]
        frequencies = [round(jfpm.first_frequency + step * jfpm.frequency_step, 6) for step in steps]
        degrees = [step * jfpm.phase_step_degrees for step in steps]
    degrees = degrees or [0.0] * len(labels)
    codes: list[int | str] = [*chain(*file.codes)] or [*range(1, len(labels) + 1)]
    targets = (
        Target(label, frequency, math.radians(angle % 360), *place, code)
        for label, frequency, angle, place, code in zip(labels, frequencies, degrees, places, codes, strict=True)
    )
    second, third = (
        tuple(_label(text, file.commands) for text in chain(*page)) for page in (file.second_page, file.third_page)
    )
    return Layout(name, tuple(targets), second, file.no_key_code, file.phase_locked, file.commands, third)

"""The cells of a text table, however its program or a spreadsheet spelled them."""

import codecs
import csv
import gzip
import re
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import dropwhile, islice, zip_longest
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np

from ssvep_speller.core.arrays import Floats
from ssvep_speller.core.errors import InputError
from ssvep_speller.core.limits import MAX_CHANNELS

_SAMPLED_LINES, _LAST_LINES = 400, 9
_LONGEST_LINE, _LARGEST_SMALL_TABLE = 2**17, 2**25
_DELIMITERS = "\t;|, "
_COMMENT_STARTS = ("#", "%", "//")
_MISSING = {"", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-"}
_UNIT = re.compile(r"[(\[].*[)\]]|-?|.?v|.*volts?|m?s|sec\w*|[km]?g|hz|%|a\.?u\.?", re.IGNORECASE)
_SPREADSHEET_ERROR = re.compile(r"#{3,}|#N/A|#[A-Z/0]+[!?]")
_LIKE_A_NUMBER = re.compile(r"\(?[0-9][0-9.,]*[)-]")
# OpenBCI GUI follows the computer's decimal mark, and only its space tells a delimiter from that.
_DECIMALS_BETWEEN_COMMAS = re.compile(r"(, -?[0-9]+,[0-9]+){2}, ")
CLOCK = re.compile(r"([0-9]{1,2}):([0-9]{2}):([0-9]{2}(?:[.,][0-9]+)?)")
Columns = dict[str, list[str]]
_GROUPS = " '\u2019\xa0\u202f"


def _number_pattern(point: str, group: str) -> re.Pattern[str]:
    whole = rf"[0-9]*|[1-9][0-9]{{0,2}}([{group}{_GROUPS}][0-9]{{3}})+"
    return re.compile(rf"[+\-\u2212]?(?=[{point}]?[0-9])({whole})([{point}][0-9]*)?([eE][+-]?[0-9]+)?")


_NUMBERS = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_PLAIN = {
    point: str.maketrans({"\u2212": "-", point: ".", **dict.fromkeys(group + _GROUPS)}) for point, group in (".,", ",.")
}


class TableRow(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class TableForm:
    """How a table is written.

    Attributes:
        point: The decimal mark.
        first_line: Of the samples, from 1.
        preamble: The text above the header.
        header, units: A cell for each column, or none at all.
        numeric: For each column, whether its first rows hold numbers.
        required: Cells that every row has. Those after them may be left off where they are empty.
    """

    delimiter: str
    point: str
    first_line: int
    preamble: str
    header: list[str]
    units: list[str]
    numeric: list[bool]
    required: int

    def number(self, cell: str) -> float | None:
        """NaN for a cell that marks a missing value, and None for text."""
        return _number(cell, self.point)

    def numbers(self, cells: Sequence[str]) -> Floats | None:
        """The cells of one column at speed, or None if any needs a closer look."""
        if self.point == ",":
            if "." in (text := "\n".join(cells)):
                return None
            cells = text.replace(",", ".").split("\n")
        try:
            return np.array(cells, float)
        except ValueError:
            return None


@contextmanager
def opened(path: Path) -> Iterator[IO[str]]:
    """Numbers are the same in every code page, so other bytes need not be understood."""
    opener = gzip.open if path.suffix.lower() == ".gz" else open
    with opener(path, "rb") as file:
        start = file.read(200)
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif start.count(0) > len(start) / 4:
        encoding = "utf-16-be" if start[::2].count(0) > start[1::2].count(0) else "utf-16-le"
    else:
        encoding = "utf-8"
    with opener(path, "rt", encoding=encoding, errors="replace") as text:
        yield text


def table_rows(lines: Iterator[str], delimiter: str) -> Iterator[TableRow]:
    """The rows that are not blank. A line is a row, so that a stray quote cannot swallow the samples after it."""
    for number, line in enumerate(lines, 1):
        line = line.strip("\ufeff\x1a\0\n ")
        if '"' in line:
            cells = next(csv.reader([line], delimiter=delimiter[0], skipinitialspace=True))
        else:
            cells = line.split(None if delimiter == " " else delimiter)
        if any(map(str.strip, cells)):
            yield TableRow(number, cells)


def is_comment(row: TableRow) -> bool:
    start = row.cells[0].lstrip()
    return start.startswith(_COMMENT_STARTS) and not _SPREADSHEET_ERROR.fullmatch(start.rstrip())


def event_columns(cells: list[str], numeric: list[bool]) -> list[int]:
    """Where its markers are, if a row has a time and text but no sample, as Mind Monitor writes its events."""
    filled = [column for column, cell in enumerate(cells) if cell.strip()]
    clocks = [column for column in filled if CLOCK.search(cells[column]) and cells[column].strip()[0].isdigit()]
    times = clocks or [0] * _is_value(cells[0].strip())
    rest = [column for column in filled if column not in times]
    return rest if times and any(numeric[1:]) and not any(numeric[k] for k in rest if k < len(numeric)) else []


def seconds_of_day(cell: str) -> float:
    match = CLOCK.search(cell)
    return 3600 * int(match[1]) + 60 * int(match[2]) + float(match[3].replace(",", ".")) if match else np.nan


def numbers_in(cells: list[str]) -> Floats:
    """A short column as numbers or times of day, and NaN where it holds neither."""
    point = _decimal_mark(cells)
    return np.array([seconds_of_day(cell) if (n := _number(cell, point)) is None else n for cell in cells], float)


def small_table(path: Path) -> Columns:
    """The cells of a table that may be mostly text, under their names or else their numbers. `n/a` is empty."""
    with opened(path) as file:
        lines = file.readlines(_LARGEST_SMALL_TABLE)
        if file.read(1):
            raise InputError(f"{path.name} is too large for a table of events or channels. Is it the right file?")
    for mark in _DELIMITERS + "\t":
        rows = [row.cells for row in table_rows(iter(lines), mark) if not is_comment(row)]
        if 2 * sum(len(cells) > 1 for cells in rows) > len(rows):
            break
    rows = [_trimmed(cells) for cells in rows]
    # A title is narrower than the table, and a header holds no number, unless pandas numbered the columns.
    widest = max(map(len, rows), default=0)
    rows = list(dropwhile(lambda cells: 2 * len(cells) <= widest and not any(map(_is_value, cells)), rows))
    rows = rows[1:] if rows and [*filter(None, rows[0])] == [*map(str, range(widest - (not rows[0][0])))] else rows
    header = rows.pop(0) if rows and not any(map(_is_value, rows[0])) else []
    columns = zip_longest(*rows, fillvalue="")
    return {
        name or str(number): ["" if cell.lower() in _MISSING - {"none", "-"} else cell for cell in cells]
        for number, (name, cells) in enumerate(zip(header + [""] * widest, columns, strict=False), 1)
    }


def _is_value(cell: str) -> bool:
    return bool(CLOCK.search(cell)) or any(pattern.fullmatch(cell) for pattern in _NUMBERS.values())


def table_form(path: Path) -> TableForm:
    with opened(path) as file:
        lines = list(islice(iter(lambda: file.readline(_LONGEST_LINE), ""), _SAMPLED_LINES))
        last = deque(iter(lambda: file.readline(_LONGEST_LINE), ""), maxlen=_LAST_LINES)
    if any("\0" in line.rstrip("\0") for line in lines):
        raise InputError("it is not text. Check that it is what its name says.")
    # Spaces also split dates and markers into numbers, so they must do clearly better.
    delimiter = max(_DELIMITERS, key=lambda mark: _share_of_numbers(lines, mark) * (0.85 if mark == " " else 1))
    spaced = _DECIMALS_BETWEEN_COMMAS.search("".join(lines[len(lines) // 2 :]))
    if spaced:
        delimiter = ", "
    rows = [TableRow(row.line, _trimmed(row.cells)) for row in table_rows(iter(lines), delimiter)]
    body = [row.cells for row in rows[len(rows) // 2 :] if not is_comment(row)]
    if not body or _share_of_numbers(lines, delimiter) < 0.3:
        raise InputError(
            "it is no table of numbers. Give one with a row for each sample and a column for each channel."
        )
    required = Counter(map(len, body)).most_common(1)[0][0]
    if required > MAX_CHANNELS:
        raise InputError(f"it has {required:,} columns. Save it with a row for each sample, not for each channel.")
    if delimiter == "," and sum(map(_splits_decimals, zip(*body, strict=False))) > 1:
        raise InputError(
            "its commas mark both columns and decimals. Save it with decimal points, or semicolons between columns."
        )
    point = "," if spaced else _decimal_mark([cell for cells in body for cell in cells])
    numeric = [_holds_numbers([cells[k] for cells in body if k < len(cells)], point) for k in range(required)]
    first = next((k for k, row in enumerate(rows) if _is_sample(row, numeric, point)), len(rows) - 1)
    # muse-lsl widens its rows when the first marker comes, and leaves the header as it was.
    if first and len(rows[first - 1].cells) == len(rows[first].cells) < required:
        required, numeric = len(rows[first].cells), numeric[: len(rows[first].cells)]
    late = sorted(len(_trimmed(row.cells)) for row in table_rows(iter(last), delimiter))[2:3]
    while first and event_columns(rows[first - 1].cells, numeric):
        first -= 1
    above = rows[:first]
    units = above.pop().cells if len(above) > 1 and _gives_units(above[-1], above[-2]) else []
    header = _header(above, required)
    # A column of markers may be empty in all the first rows.
    widths = [len(header), *late, *(len(row.cells) for row in rows[first:] if not is_comment(row))]
    numeric += [False] * (max(widths) - required)
    return TableForm(
        delimiter=delimiter,
        point=point,
        first_line=rows[first].line,
        preamble="\n".join(delimiter.join(row.cells) for row in above),
        header=header and header + [""] * (len(numeric) - len(header)),
        units=units and units + [""] * (len(numeric) - len(units)),
        numeric=numeric,
        required=required,
    )


def _number(cell: str, point: str) -> float | None:
    cell = cell.strip()
    if cell.lower() in _MISSING:
        return np.nan
    return float(cell.translate(_PLAIN[point])) if _NUMBERS[point].fullmatch(cell) else None


def _trimmed(cells: list[str]) -> list[str]:
    cells = [cell.strip() for cell in cells]
    return cells[: max(index for index, cell in enumerate(cells) if cell) + 1]


def _share_of_numbers(lines: list[str], delimiter: str) -> float:
    """Of the later lines' characters, how many a delimiter leaves in cells that are numbers."""
    rows = [row.cells for row in table_rows(iter(lines[len(lines) // 2 :][:50]), delimiter)]
    cells = [cell.strip() for cells in rows for cell in cells]
    if len(cells) < 1.5 * len(rows):
        return 0.0
    good = [cell for cell in cells if any(pattern.fullmatch(cell) for pattern in _NUMBERS.values())]
    return sum(map(len, good)) / max(sum(map(len, cells)), 1)


def _splits_decimals(cells: Sequence[str]) -> bool:
    """Whether a column holds the digits after a decimal comma, which begin with 0 as often as with any other."""
    if not all(map(str.isdecimal, cells)) or len(set(cells)) < len(cells) / 10:
        return False
    return bool(0.03 < np.mean([len(cell) > 1 and cell[0] == "0" for cell in cells]) < 0.25)


def _decimal_mark(cells: list[str]) -> str:
    fits = {point: sum(map(bool, map(pattern.fullmatch, cells))) for point, pattern in _NUMBERS.items()}
    doubtful = next((cell for cell in cells if "," in cell and _NUMBERS["."].fullmatch(cell)), None)
    if fits["."] == fits[","] and doubtful:
        raise InputError(
            f"the comma in '{doubtful}' could mark decimals or thousands. "
            "Save the table with decimal points, and without marks for thousands."
        )
    return "," if fits[","] > fits["."] else "."


def _holds_numbers(cells: list[str], point: str) -> bool:
    filled = [cell for cell in cells if cell]
    return sum(_number(cell, point) is not None or bool(_LIKE_A_NUMBER.fullmatch(cell)) for cell in filled) > max(
        0.8 * len(filled), 0.5 * len(cells)
    )


def _is_sample(row: TableRow, numeric: list[bool], point: str) -> bool:
    cells = [cell for cell, number in zip(row.cells, numeric, strict=False) if number and cell]
    values = [value for cell in cells if (value := _number(cell, point)) is not None]
    if is_comment(row) or len(values) < sum(numeric) / 2 or not np.isfinite(values).any():
        return False
    # Some programs number their columns. A row with a fraction in it holds samples, whatever else it holds.
    numbered = len(values) > 1 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())
    return not numbered and (len(values) == len(cells) or any(value % 1 for value in values))


def _gives_units(row: TableRow, before: TableRow) -> bool:
    """Whether the row above the samples gives units, below the one with the names."""
    units = sum(bool(_UNIT.fullmatch(cell)) for cell in row.cells)
    return not is_comment(row) and units > len(row.cells) / 2 and len(before.cells) >= len(row.cells)


def _header(above: list[TableRow], required: int) -> list[str]:
    """Takes it from the end of the rows above the samples, if one of them is as wide as those."""
    for row in reversed(above[-3:]):
        if len(row.cells) >= required and not (is_comment(row) and re.search("[=:]", "".join(row.cells))):
            above.remove(row)
            return [row.cells[0].lstrip("#%/ "), *row.cells[1:]] if row.cells[0] not in ("#", "%") else row.cells[1:]
    if above and not is_comment(above[-1]) and len(above[-1].cells) > max(required / 2, 2):
        raise InputError(
            f"line {above[-1].line} names {len(above[-1].cells)} columns, but the rows have {required}. "
            "Name every column, or delete that line and give --channels."
        )
    return []

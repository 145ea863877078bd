"""Text tables with a row for each sample: from OpenBCI GUI, BrainFlow, muse-lsl, Unicorn Recorder or a spreadsheet."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np

from ssvep_speller.acquisition.sources.lsl.metadata import microvolts_per
from ssvep_speller.core.arrays import Floats
from ssvep_speller.core.errors import InputError
from ssvep_speller.core.roles import stated_role
from ssvep_speller.formats.importers import table_text
from ssvep_speller.formats.importers.columns import whole_column
from ssvep_speller.formats.importers.file_recording import EventList, FileEvent, FileRecording, SpilledRows
from ssvep_speller.formats.importers.request import ImportRequest, Say
from ssvep_speller.formats.importers.table_text import TableForm, TableRow
from ssvep_speller.formats.importers.table_times import TIME_NAME, TIME_OF_DAY, as_brainflow, with_times

_ROWS_AT_ONCE = 2000
_STATED_RATE = re.compile(
    r"(?:sampl\w*[ _](?:rate|freq\w*)|\bfs\b|\bsrate)\D{0,12}([0-9]+(?:,000)?)([.,][0-9]+)?\s*(khz)?",
    re.IGNORECASE,
)
_WITH_UNIT = re.compile(r"(.+?)\s*(?:[(\[](.*)[)\]]|[_/ ]([mu\u00b5\u03bc]?V))")
_VOLTS = ("v", "volt", "volts")
_LABEL_NAME = re.compile(r".*(label|class|condition|target|stimulus|marker).*|code|cue", re.IGNORECASE)
# These count from 1 as codes do, and must not pass for them.
_ORDINAL_NAME = re.compile(
    r"(trial|block|run|session|subject|participant|epoch)[ _]?(id|no|nr|num(ber)?|index|idx)?|marker[ _]?index",
    re.IGNORECASE,
)
_NO_MARKER_NAME = re.compile(r"event (date|duration)|sampling rate", re.IGNORECASE)  # OpenViBE's.
_OPENBCI_5 = ["Timestamp", "Other"]  # That version of the GUI gives its markers no name.
_UNICORN_COLUMN, _UNICORN_RATE = "validation indicator", 250.0
# Text that changes this often is no marker.
_MARKER_SHARE = 0.3
_LONGEST_BUFFER = 64  # Samples. OpenViBE calls each of its buffers an epoch.


def read_table(request: ImportRequest, say: Say) -> FileRecording:
    form = table_text.table_form(request.path)
    names, scales = _names_and_scales(form)
    # pandas numbers the columns from 0, after one without a name for its index.
    index = int(len(form.header) > 1 and not names[0])
    if headless := not form.header or names[index:] == [*map(str, range(len(names) - index))]:
        names = [""] * len(names)
    kinds, titles = _kinds_and_titles(form, names, request)
    rows, changes, as_text = _read_rows(request.path, form, kinds, say)
    unicorn = _UNICORN_COLUMN in map(str.lower, names)
    recording = FileRecording(
        path=request.path,
        format="text table",
        names=names,
        kinds=kinds,
        scales=scales,
        sampling_rate=_stated_rate(form.preamble) or (_UNICORN_RATE if unicorn else None),
        length=rows.count,
        read=rows.read,
    )
    recording, lead_in = (as_brainflow(recording, index, say), 0) if headless else with_times(recording, request.rate)
    starts, kinds, accounts = _trial_starts(recording), list(recording.kinds), []
    for column, events in changes.items():
        if len(starts) > 1 and len(events) > 1 and {event.at for event in events} <= set(starts):
            events = _once_a_trial(events, starts, lead_in)
        elif column in as_text:
            events = _without_rest(events)
        else:
            continue
        # The numbers of such a column are among its events already.
        kinds[column] = "misc"
        accounts.append(EventList(f"column {titles[column]!r}", [event for event in events if event.text]))
    return replace(recording, kinds=kinds, events=accounts)


def _kinds_and_titles(form: TableForm, names: list[str], request: ImportRequest) -> tuple[list[str], list[str]]:
    """For each column its type, where a name or its cells tell, and what messages call it."""
    kinds = ["" if numeric else "misc" for numeric in form.numeric]
    titles = [name or str(column + 1) for column, name in enumerate(names)]
    for column, name in enumerate(names):
        given = request.channels[column] if request.channels and len(request.channels) == len(names) else name
        if request.trigger and request.trigger.casefold() in (name.casefold(), given.casefold(), str(column + 1)):
            kinds[column], titles[column] = "trigger", request.trigger
        elif _ORDINAL_NAME.fullmatch(name) or TIME_NAME.fullmatch(name):
            kinds[column] = "misc"
        elif _LABEL_NAME.fullmatch(name) or stated_role(name) == "trigger" or names[column - 1 :][:2] == _OPENBCI_5:
            kinds[column] = "trigger"
        elif given == "-" or stated_role(given) == "other":
            kinds[column] = "misc"
        elif kinds[column] and stated_role(name) == "electrode":
            kinds[column] = ""
    return kinds, titles


def _trial_starts(recording: FileRecording) -> list[int]:
    """In a table of trials end to end: where its times start again, or else where its trials' numbers change."""
    numbers = [k for k, name in enumerate(recording.names) if re.match("trial|epoch", name, re.IGNORECASE)]
    numbers = [k for k in numbers if _ORDINAL_NAME.fullmatch(recording.names[k])]
    if recording.breaks or not numbers:
        return [0, *recording.breaks]
    changes = 1 + np.flatnonzero(np.diff(np.nan_to_num(whole_column(recording, numbers[0]))))
    return [0, *changes.tolist()] if recording.length > _LONGEST_BUFFER * (len(changes) + 1) else [0]


def _without_rest(changes: list[FileEvent]) -> list[FileEvent]:
    """0 is a code only in a column that is empty between its markers."""
    return changes if any(not event.text for event in changes) else [event for event in changes if event.text != "0"]


def _once_a_trial(changes: list[FileEvent], starts: list[int], lead_in: int) -> list[FileEvent]:
    """A label that is held from one trial into the next marks both."""
    text_at, text, events = {event.at: event.text for event in changes}, "", []
    for start in starts:
        text = text_at.get(start, text)
        events.append(FileEvent(start + lead_in, text))
    return events


def _stated_rate(comments: str) -> float | None:
    if not (match := _STATED_RATE.search(comments)):
        return None
    return float(match[1].replace(",", "") + (match[2] or "").replace(",", ".")) * (1000 if match[3] else 1)


def _names_and_scales(form: TableForm) -> tuple[list[str], Floats]:
    names, scales = [], []
    for column in range(len(form.numeric)):
        name = form.header[column] if form.header else ""
        unit = form.units[column].strip("()[]") if form.units else ""
        if (match := _WITH_UNIT.fullmatch(name)) and (match[2] or match[3] or "").lower().endswith(_VOLTS):
            name, unit = match[1], match[2] or match[3]
        names.append(name)
        scales.append((not unit.lstrip("-").isdigit() and microvolts_per(unit)) or 1.0)
    return names, np.array(scales)


def _read_rows(
    path: Path, form: TableForm, kinds: list[str], say: Say
) -> tuple[SpilledRows, dict[int, list[FileEvent]], set[int]]:
    """All numbers; the changes in each column that may hold markers; and which of those are no plain channel of codes.

    Text in a column of no stated kind is refused.
    """
    spilled = SpilledRows(len(kinds), np.dtype(float))
    changes: defaultdict[int, list[FileEvent]] = defaultdict(list)
    latest = {column: "" for column, kind in enumerate(kinds) if kind == "trigger" or not form.numeric[column]}
    # A column of markers may have no telling name, and be empty between them.
    sparse = {k for k in latest if kinds[k] == "misc" and not (form.header and stated_role(form.header[k]))}
    latest = {k: text for k, text in latest.items() if not (form.header and _NO_MARKER_NAME.search(form.header[k]))}
    apart: defaultdict[int, list[FileEvent]] = defaultdict(list)
    with_text = set()
    with table_text.opened(path) as file:
        rows = _samples(_whole_rows(table_text.table_rows(file, form.delimiter), form, say), form, apart)
        while block := list(islice(rows, _ROWS_AT_ONCE)):
            values = np.full((len(block), len(kinds)), np.nan)
            for column, cells in enumerate(zip(*(row.cells for row in block), strict=True)):
                if (numbers := form.numbers(cells)) is not None:
                    values[:, column] = numbers
                elif kinds[column] in ("misc", TIME_OF_DAY) and table_text.CLOCK.search(cells[0]):
                    values[:, column] = list(map(table_text.seconds_of_day, cells))
                    kinds[column] = TIME_OF_DAY
                    continue
                else:
                    parsed = [form.number(cell) for cell in cells]
                    if None in parsed and not kinds[column]:
                        raise _not_a_number(block[parsed.index(None)], column)
                    with_text |= {column} if None in parsed else set()
                    values[:, column] = np.array(parsed, float)
                if column in latest:
                    changes[column] += _changes(cells, latest[column], spilled.count, form)
                    latest[column] = cells[-1].strip()
                    if len(changes[column]) > _MARKER_SHARE * max(spilled.count + len(block), _ROWS_AT_ONCE):
                        del latest[column], changes[column]
                        if column in with_text:
                            say(f"Column {column + 1} holds text that changes too often for markers, and is left out.")
            spilled.append(np.where(np.isinf(values), np.nan, values))
    for column, events in apart.items():
        changes[column] += events
    return spilled, changes, with_text | sparse | set(apart)


def _changes(cells: tuple[str, ...], before: str, first: int, form: TableForm) -> Iterator[FileEvent]:
    """A cell that marks a missing value has no text."""
    for row, cell in enumerate(map(str.strip, cells), first):
        if cell != before:
            number = form.number(cell)
            yield FileEvent(row, cell if number is None else "" if np.isnan(number) else f"{number:.10g}")
        before = cell


def _samples(rows: Iterator[TableRow], form: TableForm, apart: dict[int, list[FileEvent]]) -> Iterator[TableRow]:
    """The rows that are samples. Each other one goes into `apart`, as an event at the next sample."""
    count, signal = 0, max((column for column, numeric in enumerate(form.numeric) if numeric), default=0)
    for row in rows:
        marked = [] if row.cells[signal].strip() else table_text.event_columns(row.cells, form.numeric)
        for column in marked:
            apart[column].append(FileEvent(count, row.cells[column].strip()))
        if not marked:
            count += 1
            yield row


def _whole_rows(rows: Iterator[TableRow], form: TableForm, say: Say) -> Iterator[TableRow]:
    """Rows of samples with a cell for each column. Only the last may be cut short, as when a recording was killed."""
    width, short, widest = len(form.numeric), None, 0
    for row in rows:
        if row.line < form.first_line or table_text.is_comment(row):
            continue
        if short or any(map(str.strip, row.cells[width:])):
            odd = short or row
            raise InputError(
                f"line {odd.line} has {len(odd.cells)} cells, but the table has {width} columns. Mend or delete it."
            )
        widest = max(widest, len(row.cells))
        if len(row.cells) < form.required:
            short = row
        else:
            yield row if len(row.cells) == width else TableRow(row.line, (row.cells + [""] * width)[:width])
    if form.delimiter == " " and widest < width:
        raise InputError(
            f"its header has {width} words for {widest} columns, which spaces separate. "
            "Give each column a name without spaces."
        )
    if short:
        say(f"The last line, {short.line}, is no whole row and is left out.")


def _not_a_number(row: TableRow, column: int) -> InputError:
    return InputError(
        f"line {row.line} has {row.cells[column].strip()!r:.60} in column {column + 1}, where a number is due. "
        f"Mend or delete that line. If the column holds markers, give --trigger {column + 1}."
    )

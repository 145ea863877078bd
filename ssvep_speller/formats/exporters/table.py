"""The CSV files of a session: its trials, the participant's ratings and the operator's notes."""

import csv
import io
from collections.abc import Mapping, Sequence
from pathlib import Path

from ssvep_speller.acquisition.recording.reader import Recording
from ssvep_speller.core.errors import InputError
from ssvep_speller.core.events import TrialRecord
from ssvep_speller.core.files import replacing
from ssvep_speller.library.results import Results
from ssvep_speller.library.session import Session
from ssvep_speller.library.transcript import whole_texts

Cell = str | int | float | None
_FORMULA_STARTS = ("=", "+", "-", "@", "\uff1d", "\uff0b", "\uff0d", "\uff20")


def write_csv(session: Session, recording: Recording, path: Path) -> Path:
    """A row per trial, excluded ones too. docs/library.md lists the columns."""
    if not (rows := trial_rows(session, session.results(recording.events), recording.info.sampling_rate)):
        raise InputError("It has no trials.")
    write_rows(rows, path)
    return path


def write_annotations(session: Session, recording: Recording, folder: Path) -> dict[str, Path]:
    """A table of `answers` and one of `notes`, where the session has any."""
    paths = {}
    for name, entries in session.results(recording.events).annotations().items():
        if entries:
            paths[name] = folder / f"{session.id}_{name}.csv"
            write_rows([identity_of(session) | entry for entry in entries], paths[name])
    return paths


def identity_of(session: Session) -> dict[str, Cell]:
    """The columns with which each of a session's tables begins."""
    return {"session": session.id, "participant": session.info.participant, "origin": session.origin}


def trial_rows(session: Session, results: Results, rate: float) -> list[dict[str, Cell]]:
    texts = whole_texts(results.records)
    return [_row(session, results, record, text, rate) for record, text in zip(results.records, texts, strict=True)]


def write_rows(rows: Sequence[Mapping[str, Cell]], path: Path) -> None:
    """One or more rows with the same keys, as a CSV file in which a spreadsheet finds no formula."""
    text = io.StringIO()
    # Quoting all text keeps a spreadsheet that splits at semicolons from finding a formula inside a cell.
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(rows[0])
    writer.writerows([_inert(cell) for cell in row.values()] for row in rows)
    with replacing(path) as file:
        # Without the byte-order mark Excel assumes a legacy code page.
        file.write(text.getvalue().encode("utf-8-sig"))


def _row(session: Session, results: Results, record: TrialRecord, typed: str, rate: float) -> dict[str, Cell]:
    cued = None if record.cue is None else results.layout_of(record).targets[record.cue]
    decoded = record.task != "calibration"
    return {
        **identity_of(session),
        "trial": record.trial,
        "step": record.step,
        "block": record.block,
        "task": record.task,
        "method": results.settings[record.step].decoding.method if decoded else None,
        "cue": record.cue,
        "cue_key": cued.label if cued else None,
        "frequency": cued.frequency if cued else None,
        "phase": cued.phase if cued else None,
        "selected": record.selected,
        "selected_key": record.key,
        "correct": int(record.selected == record.cue) if decoded and cued else None,
        "confidence": record.confidence,
        "window": record.window,
        "flicker_seconds": record.flicker_seconds,
        "trial_seconds": round(record.ended - record.started, 6),
        "onset_sample": record.onset_sample,
        "onset_seconds": None if record.onset_sample is None else record.onset_sample / rate,
        "onset_origin": record.onset_origin,
        "frames": record.frames,
        "dropped_frames": record.dropped_frames,
        "typed": typed,
        "excluded": record.excluded,
        "condition": record.condition,
    }


def _inert(cell: Cell) -> Cell:
    """An apostrophe keeps a spreadsheet from running text as a formula. Text that starts with one gets another."""
    if isinstance(cell, str) and (cell.startswith(("'", "\t", "\r")) or cell.lstrip().startswith(_FORMULA_STARTS)):
        return f"'{cell}"
    return cell

"""The one form to which every reader brings another program's recording."""

import re
import tempfile
import weakref
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ssvep_speller.config.layout import Layout
from ssvep_speller.core.arrays import Floats
from ssvep_speller.core.epochs import Origin
from ssvep_speller.core.errors import InputError
from ssvep_speller.core.limits import MAX_ARRAY_BYTES
from ssvep_speller.core.roles import Role

# (columns, stop - start) values as the file has them, for the columns from `start` to `stop`.
ReadColumns = Callable[[Sequence[int], int, int], Floats]
# As MNE, EEGLAB, ERPLAB and BrainVision mark a place where the samples do not go on in time.
JOIN = re.compile(r"((BAD|EDGE)[ _])?boundary|-99(\.0)?|BAD_ACQ_SKIP|New Segment(/.*)?", re.IGNORECASE)


class FileEvent(NamedTuple):
    """A marker. `at` is its sample, and `seconds` its length if the file gives one."""

    at: float
    text: str
    seconds: float = 0.0


@dataclass(frozen=True)
class EventList:
    """One account of what happened.

    Attributes:
        timed: Each `at` is still a time on the clock of the recording's stamps.
        by_place: Each text is a key's place in the layout, from 1, whatever code the layout gives that key.
        spare: It is listed, but its numbers may count something else, so it is used only if `--trigger` names it.
    """

    name: str
    events: Sequence[FileEvent]
    timed: bool = False
    by_place: bool = False
    spare: bool = False


@dataclass(frozen=True, eq=False, kw_only=True)
class FileRecording:
    """`length` samples in columns of any role, which stay on disk until they are read.

    Attributes:
        path: The file that holds the samples.
        names, kinds: Each column's name and type; empty where the file gives none.
        scales: (columns,) microvolts per value.
        converted: The part of `scales` that was guessed from the values.
        bad: The names of the channels that the file marks as bad.
        roles: Filled in by `columns.with_roles`.
        events: Rival accounts, the most exact first.
        breaks: Samples that do not follow the one before in time.
        stamps: (length,) time stamps in seconds.
        began: When the recording began on the markers' clock, if the file says.
        offset: Seconds that would bring the markers onto the EEG, if they are on another clock.
        trial_samples: Above 0 if the file holds trials of this length, end to end. Events then mark their starts.
        trial_onset: Seconds from the start of such a trial to its marker, if the file says.
        layout: The keyboard, if the file describes it.
        description: Free text, which is only searched for the signs of an export by this program.
    """

    path: Path
    format: str
    names: Sequence[str]
    kinds: Sequence[str] = ()
    scales: Floats
    converted: float = 1.0
    bad: Sequence[str] = ()
    roles: Sequence[Role] = ()
    sampling_rate: float | None
    length: int
    read: ReadColumns
    events: Sequence[EventList] = ()
    breaks: Sequence[int] = ()
    stamps: Floats | None = None
    began: float | None = None
    offset: float | None = None
    trial_samples: int = 0
    trial_onset: float | None = None
    layout: Layout | None = None
    origin: Origin = "live"
    participant: str = ""
    description: str = ""

    def columns(self, role: Role) -> list[int]:
        return [column for column, own in enumerate(self.roles) if own == role]

    def with_events(self, *accounts: EventList) -> "FileRecording":
        """With these accounts before its own. Their marks of a join become breaks."""
        kept, breaks = [], set(self.breaks)
        for account in accounts:
            joins = {event for event in account.events if JOIN.fullmatch(event.text)}
            kept.append(replace(account, events=[event for event in account.events if event not in joins]))
            for at, text, seconds in joins:
                # MNE fills a skip with zeros, whereas the length of EEGLAB's boundary is what was cut out.
                span = np.array([0, seconds * (text == "BAD_ACQ_SKIP") * (self.sampling_rate or 0)])
                start = np.searchsorted(self.stamps, at) if account.timed and self.stamps is not None else at
                breaks |= {round(edge) for edge in start + span if 0 < edge < self.length}
        return replace(self, events=[*kept, *self.events], breaks=sorted(breaks))

    def eeg(self, start: int, stop: int) -> Floats:
        """(electrodes, stop - start) in microvolts."""
        columns = self.columns("electrode")
        return self.read(columns, start, stop) * self.scales[columns, None]


def end_to_end(trial: Callable[[int], Floats], samples: int) -> ReadColumns:
    """Reads trials as one recording. `trial` gives the (columns, samples) of each by its number."""

    def read(columns: Sequence[int], start: int, stop: int) -> Floats:
        parts = [trial(number)[list(columns)] for number in range(start // samples, (stop - 1) // samples + 1)]
        return np.hstack(parts)[:, start % samples :][:, : stop - start].astype(float)

    return read


class SpilledRows:
    """Samples in a private temporary file, for formats that can only be read from start to end."""

    def __init__(self, columns: int, dtype: np.dtype[Any]) -> None:
        self.count = 0
        self._columns, self._dtype = columns, dtype
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def append(self, rows: Floats) -> None:
        """Add (samples, columns). All come before the first `read`."""
        self._file.write(np.ascontiguousarray(rows, self._dtype).tobytes())
        self.count += len(rows)

    def read(self, columns: Sequence[int], start: int, stop: int) -> Floats:
        row_bytes = self._columns * self._dtype.itemsize
        self._file.seek(start * row_bytes)
        rows = np.frombuffer(self._file.read((stop - start) * row_bytes), self._dtype).reshape(-1, self._columns)
        return rows.T[list(columns)].astype(float)


def check_size(what: str, size: int) -> None:
    """Refuse what would take more than the limit in memory, before it is loaded."""
    if size > MAX_ARRAY_BYTES:
        raise InputError(
            f"{what} would take {size:,} bytes, over the limit of {MAX_ARRAY_BYTES:,}. "
            "Split the recording, or keep fewer channels."
        )

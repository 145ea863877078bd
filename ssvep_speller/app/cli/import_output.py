"""An import, and a look into a file, on the terminal and as JSON."""

from dataclasses import asdict

from rich import box
from rich.table import Table

from ssvep_speller.app.cli.import_options import as_typed, options_for
from ssvep_speller.app.cli.output import Output
from ssvep_speller.formats.importers import ImportRequest, ImportResult, Inspection
from ssvep_speller.formats.importers.amplitude import BAND_HZ

_MOST_MARKERS = 300


def show_import(output: Output, done: ImportResult) -> None:
    for sentence in done.skipped:
        output.say(f"Skipped {sentence}")
    for part in done.imported:
        session = part.session
        output.show(f"Imported {part.trials} trials of {len(part.channels)} channels at {part.sampling_rate:g} Hz.")
        output.show(
            f"Session {session.id}: participant {session.info.participant}, {session.info.electrode} electrodes"
        )
        (output.show if part.response.sound else output.say)(part.response.message)
    last = done.imported[-1]
    output.result(
        {
            "trials": sum(part.trials for part in done.imported),
            "channels": last.channels,
            "sampling_rate": last.sampling_rate,
            "session": last.session.folder,
            "sessions": [part.session.folder for part in done.imported],
            "responses": [asdict(part.response) for part in done.imported],
            "skipped": done.skipped,
        }
    )


def show_inspection(output: Output, found: Inspection, request: ImportRequest) -> None:
    if len(found.recordings) > 1:
        output.show(f"The data set has {len(found.recordings)} recordings. This is the first, {found.recordings[0]}:")
    if found.arrays:
        output.show(_table(["Array", "Shape"], [[name, " x ".join(map(str, n))] for name, n in found.arrays.items()]))
    if found.channels:
        rate = f"at {found.sampling_rate:g} Hz, {found.seconds:,.1f} s" if found.sampling_rate else "at no stated rate"
        cut = f" in {found.trials} trials" if found.trials else ""
        output.show(f"Format: {found.format}. {found.samples:,} samples{cut} {rate}.")
        output.show(f"Typical amplitude from {BAND_HZ[0]} to {BAND_HZ[1]} Hz: {_level(found.amplitude)} µV RMS.")
        rows = [[str(k), c.name, c.role, _level(c.amplitude)] for k, c in enumerate(found.channels, 1)]
        output.show(_table(["Column", "Channel", "Role", "µV"], rows))
        rows = [[marker.marker, str(marker.count), marker.source] for marker in found.markers]
        output.show(_table(["Marker", "Count", "In"], rows[:_MOST_MARKERS]) if rows else "It has no markers.")
        if len(rows) > _MOST_MARKERS:
            output.show(f"--json lists {len(rows) - _MOST_MARKERS} more markers.")
    options, remarks = options_for(found, request)
    for remark in remarks:
        output.show(remark)
    output.show(f"To import it: {as_typed(options)}" if options else "It can be imported without options.")
    output.result(asdict(found) | {"options": options})


def _level(microvolts: float | None) -> str:
    return "" if microvolts is None else f"{microvolts:,.0f}" if microvolts >= 100 else f"{microvolts:.3g}"


def _table(headings: list[str], rows: list[list[str]]) -> Table:
    table = Table(box=box.SIMPLE_HEAD)
    for heading in headings:
        table.add_column(heading, overflow="fold")
    for row in rows:
        # A file's text must not steer the terminal.
        table.add_row(*(cell if cell.isprintable() else repr(cell) for cell in row))
    return table

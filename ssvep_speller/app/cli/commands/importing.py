"""`speller import`."""

from contextlib import nullcontext
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ssvep_speller.app.cli.options import Config, Json, LayoutName, LibraryFolder, Participant, Set, settings_from
from ssvep_speller.app.cli.output import Output


def _option(flag: str, metavar: str, meaning: str) -> Any:
    return Option(flag, metavar=metavar, help=meaning)


def import_(
    path: Annotated[
        Path,
        Argument(
            metavar="PATH",
            help="A recording (XDF, EDF, BDF, GDF, BrainVision, EEGLAB, FIF, Neuroscan, Curry or a text table), a "
            "BIDS or Neuracle folder, an epochs file, or an array in a .mat or .npy file.",
        ),
    ],
    inspect: Annotated[
        bool, Option("--inspect", help="Show the channels, rate and markers, and store nothing.")
    ] = False,
    layout: LayoutName = None,
    participant: Participant = None,
    flicker: Annotated[float | None, _option("--flicker", "SECONDS", "How long the keys flickered.")] = None,
    onset: Annotated[
        float | None,
        _option("--onset", "SECONDS", "When the flicker began: after each marker, or into each trial of an array."),
    ] = None,
    channels: Annotated[
        str | None,
        _option("--channels", "A,B,...", "Names for the electrodes, or for all columns. A - leaves one out."),
    ] = None,
    trigger: Annotated[
        str | None,
        _option("--trigger", "NAME|N", "The channel, column (from 1), marker stream or variable with the codes."),
    ] = None,
    events: Annotated[
        str | None,
        _option("--events", "FILE|A,B", "A table of onsets and codes, or the variables or fields that hold them."),
    ] = None,
    event_unit: Annotated[
        str | None, _option("--event-unit", "seconds|ms|samples", "Of those onsets, if it is misjudged.")
    ] = None,
    order: Annotated[
        str | None, _option("--order", "A,B,...", "The keys' codes in turn, for a trigger that only says on and off.")
    ] = None,
    marker_offset: Annotated[
        float | None, _option("--marker-offset", "SECONDS", "Added to the times of markers on another clock.")
    ] = None,
    rate: Annotated[float | None, _option("--rate", "HZ", "The sampling rate.")] = None,
    scale: Annotated[
        float | None, _option("--scale", "FACTOR", "What turns the values, as read, into microvolts.")
    ] = None,
    variable: Annotated[str | None, _option("--variable", "NAME", "The array that holds the EEG.")] = None,
    axes: Annotated[
        str | None,
        _option("--axes", "A,B,...", "An array's axes in order: channels, samples, targets, blocks or trials."),
    ] = None,
    waveform: Annotated[str | None, _option("--waveform", "sine|square", "The shape of the flicker.")] = None,
    refresh_rate: Annotated[float | None, _option("--refresh-rate", "HZ", "Of the screen that showed it.")] = None,
    stream: Annotated[str | None, _option("--stream", "NAME", "The EEG stream, if an XDF file has several.")] = None,
    cnt_bits: Annotated[
        int | None, _option("--cnt-bits", "16|32", "Bits per value, if a .cnt file is misread.")
    ] = None,
    config: Config = None,
    assignments: Set = None,
    library: LibraryFolder = None,
    as_json: Json = False,
) -> None:
    """Store a recording made elsewhere in the library, as calibration and source data."""
    from ssvep_speller.acquisition.sources.options import parse_montages
    from ssvep_speller.app.cli.import_output import show_import, show_inspection
    from ssvep_speller.config.layout_file import load_layout
    from ssvep_speller.config.settings import Settings
    from ssvep_speller.formats.importers import ImportRequest, import_path, inspect_path, recordings_at
    from ssvep_speller.library.folder import Library

    output = Output(as_json)
    # The default keyboard is never assumed: it would give every code some target, and the wrong one.
    settings = settings_from(config, assignments, Settings(layout=""), participant=participant, layout=layout)
    request = ImportRequest(
        path,
        load_layout(settings.layout) if settings.layout else None,
        flicker=flicker,
        stream=stream,
        cnt_bits=cnt_bits,
        channels=parse_montages(channels)[0] if channels and channels.isidentifier() else _listed(channels),
        trigger=trigger,
        rate=rate,
        scale=scale,
        onset=onset,
        variable=variable,
        axes=_listed(axes),
        waveform=waveform and waveform.lower(),
        refresh_rate=refresh_rate,
        events=events,
        event_unit=event_unit and event_unit.lower(),
        order=_listed(order),
        marker_offset=marker_offset,
    )
    if inspect:
        show_inspection(output, inspect_path(request, settings, output.say), request)
        return
    with output.progress("Importing") if len(recordings_at(path)) > 1 else nullcontext() as progress:
        done = import_path(Library(library), request, settings, output.say, progress)
    show_import(output, done)


def _listed(text: str | None) -> tuple[str, ...] | None:
    """PowerShell turns `a,b` into `a b`."""
    return tuple(word.strip() for word in text.split("," if "," in text else None)) if text else None

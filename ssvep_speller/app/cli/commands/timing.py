"""`speller timing`."""

from typing import Annotated

from typer import Option

from ssvep_speller.app.cli import options
from ssvep_speller.app.cli.output import Output


def timing(
    flashes: Annotated[int, Option("--flashes", metavar="N", min=5, help="How often the patch lights up.")] = 20,
    source: options.SourceSpec = None,
    config: options.Config = None,
    assignments: options.Set = None,
    library: options.LibraryFolder = None,
    headless: options.Headless = False,
    as_json: options.Json = False,
) -> None:
    """Measure the display. With headset.photodiode set, measure and store its delay too. No key flickers."""
    from dataclasses import asdict

    from ssvep_speller.app.diagnostics.display_timing import measure_display
    from ssvep_speller.library.folder import Library

    output = Output(as_json)
    settings = options.settings_from(config, assignments, source=source)
    measured = measure_display(settings, Library(library), flashes, headless)
    output.show(measured.summary())
    output.result(asdict(measured))

"""`speller evaluate`: compare methods, windows and amounts of calibration on stored trials."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ssvep_speller.app.cli.options import Config, Json, LibraryFolder, Set, settings_from
from ssvep_speller.app.cli.output import Output


class _LeaveOut(StrEnum):
    BLOCKS = "blocks"
    PEOPLE = "people"
    SESSIONS = "sessions"


def evaluate(
    data: Annotated[
        list[str] | None,
        Argument(
            metavar="[FILE|DIR|SESSION|ID]...",
            help="Epochs files, folders of them, sessions or participants. The whole library by default.",
        ),
    ] = None,
    method: Annotated[
        list[str] | None, Option(metavar="NAME,...", help="Methods; auto by default. FILE.py:NAME is your own.")
    ] = None,
    window: Annotated[
        list[str] | None, Option(metavar="SECONDS|dynamic,...", help="Windows; dynamic by default.")
    ] = None,
    blocks: Annotated[
        list[str] | None,
        Option(metavar="N,...", help="Calibration blocks: by default 1 when leaving out blocks, and otherwise 0."),
    ] = None,
    leave_out: Annotated[
        _LeaveOut | None,
        Option(
            case_sensitive=False,
            help="blocks (the default) uses no source data, people the other people, sessions the person's other ones.",
        ),
    ] = None,
    paper: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="Repeat a paper's protocol: lan2023[-beta], lin2021, liu2022, mai2023 or wang2025[-beta].",
        ),
    ] = None,
    folds: Annotated[int | None, Option(min=1, help="The most choices of calibration blocks per recording.")] = None,
    sources: Annotated[int | None, Option(min=1, help="The most recordings to transfer from.")] = None,
    calibration_seconds: Annotated[float | None, Option(metavar="SECONDS", help="Shorten calibration trials.")] = None,
    adapt: Annotated[bool, Option("--adapt", help="Let decoders learn from their own selections.")] = False,
    folder: Annotated[Path | None, Option("--output", metavar="DIR", help="Write CSV files and plots here.")] = None,
    jobs: Annotated[int | None, Option(min=1, help="Processes to use; one per core by default.")] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run the jobs on this Dask cluster.")] = None,
    library: LibraryFolder = None,
    config: Config = None,
    assignments: Set = None,
    as_json: Json = False,
) -> None:
    """Compare methods, windows and amounts of calibration by cross-validation."""
    import tempfile

    from ssvep_speller.app.cli.evaluation_output import save_results, save_tests, show_results
    from ssvep_speller.config.settings import Settings
    from ssvep_speller.core.errors import InputError
    from ssvep_speller.decoding.registry import own_method_named
    from ssvep_speller.evaluation import jobs as running
    from ssvep_speller.evaluation.design import Design, grid, name_methods
    from ssvep_speller.evaluation.papers import paper_named
    from ssvep_speller.evaluation.recordings import channel_chooser, load_recordings
    from ssvep_speller.library.folder import Library

    output = Output(as_json)
    preset = None if paper is None else paper_named(paper)
    settings = settings_from(config, assignments, Settings().changed(preset.changes) if preset else None)
    if preset is None:
        names, settings = name_methods(method or (), settings)
        conditions = grid(names, window or (), blocks or (), (leave_out or _LeaveOut.BLOCKS).value, settings)
    elif method or window or blocks or leave_out:
        raise InputError("--paper chooses the methods, windows, blocks and what is left out. Give it without those.")
    else:
        conditions, sources = preset.conditions, sources or preset.sources
        calibration_seconds = calibration_seconds or preset.calibration_seconds
    design = Design(conditions, settings, folds, sources, calibration_seconds, adapt)
    choose = channel_chooser(settings.headset.channels, preset.channels if preset else ())
    most_blocks = max(condition.blocks for condition in conditions)
    recordings = load_recordings(data or (), Library(library), choose, output.say, most_blocks)
    if folder is not None:
        # A folder that cannot be written should be found out before hours of work.
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()

    with output.progress("Evaluating") as progress:
        results = running.evaluate(recordings, design, jobs, scheduler, progress)
    if not results.scores:
        raise InputError(f"Nothing could be scored. {results.rows[0].notes[-1]}")
    show_results(results, output)
    for line in preset.caveats(recordings) if preset else ():
        output.show(line)
    files = [] if folder is None else save_results(results, folder)
    tables = [] if folder is None else save_tests(results, folder)
    output.say(
        f"Wrote {', '.join(map(str, files + tables))}." if files else "Add --output DIR for CSV files and plots."
    )
    methods = {own.name: own.digest() for row in conditions if (own := own_method_named(row.method, settings.decoding))}
    output.result({**results.to_json(), "files": files, "tables": tables, "methods": methods})

"""What the live commands have in common: validate the run, execute it, and report on it."""

from collections.abc import Sequence
from pathlib import Path

from rich.table import Table

from ssvep_speller.app.cli.output import Output
from ssvep_speller.app.live.logic.wording import describe_block
from ssvep_speller.app.live.session_run import RunOptions, SessionRun
from ssvep_speller.app.live.setup.resume import Resume
from ssvep_speller.app.live.setup.validation import validate_run
from ssvep_speller.calibration.plan import Block
from ssvep_speller.config.protocol import Protocol
from ssvep_speller.config.settings import Settings
from ssvep_speller.config.wording import english
from ssvep_speller.core.errors import SpellerError, describe
from ssvep_speller.library.folder import Library
from ssvep_speller.library.session import Session


def run_live(
    protocol: Protocol,
    settings: Settings,
    folder: Path | None,
    options: RunOptions,
    output: Output,
    resume: Resume = False,
) -> None:
    library = Library(folder)
    run = validate_run(protocol, settings, library, options.source_data, resume)
    if run.resumed:
        output.say(f"{run.about_resuming}: {len(run.blocks)} of {len(run.plan)} blocks are left.")
    elif run.about_resuming:
        output.say(run.about_resuming)
    output.say(f"Participant {run.settings.participant}, {len(run.layout)} targets, {_duration(run.blocks)}.")
    live = SessionRun(run, library, options, output.say)
    try:
        live.execute()
    except SpellerError:
        if live.session:
            output.say(f"What was recorded is in {live.session.folder}")
        raise
    if live.session:
        _show_results(live.session, output)


def show_plan(
    protocol: Protocol, settings: Settings, folder: Path | None, source_data: Sequence[str], output: Output
) -> None:
    run = validate_run(protocol, settings, Library(folder), source_data, resume=False)
    table = Table("Step", "Block", "Trials", "Method", "Window", "Seconds", box=None)
    for block in run.plan:
        decoding = block.settings.decoding
        decoder = (decoding.method, str(decoding.window)) if block.decodes else ("", "")
        seconds = f"{block.seconds:.1f}" if block.seconds else "open"
        table.add_row(
            str(block.step + 1), describe_block(block, english()), str(len(block.cues) or ""), *decoder, seconds
        )
    output.show(table)
    output.show(f"{protocol.name} is valid: {_duration(run.plan)}.")
    trials = sum(len(block.cues) for block in run.plan)
    output.result({"blocks": len(run.plan), "trials": trials, "seconds": _seconds(run.plan)})


def _show_results(session: Session, output: Output) -> None:
    from ssvep_speller.app.report import write_report
    from ssvep_speller.app.report.waveforms import compare_waveforms

    results, info = session.results(), session.info
    output.show(results.summary())
    if comparison := compare_waveforms(results):
        output.show(f"Waveforms      {comparison.answer}")
    output.show(f"Session        {session.folder}")
    report = None
    try:
        report = write_report(session)
        output.show(f"Report         {report}")
    except Exception as error:
        # The session is whole, and the report can be made again from it.
        output.say(f"The report could not be written. {describe(error)}")
    facts = {
        "status": info.status,
        "expected_accuracy": info.expected_accuracy,
        "channels": info.channels,
        "source_data": info.source_data,
        "clock_paced": info.clock_paced,
        "report": report,
    }
    output.result(results.to_json() | facts)


def _seconds(blocks: Sequence[Block]) -> float:
    return sum(block.rest_before + block.seconds for block in blocks)


def _duration(blocks: Sequence[Block]) -> str:
    minutes, seconds = divmod(round(_seconds(blocks)), 60)
    if not (minutes or seconds):
        return "no set duration"
    dynamic = any(block.decodes and block.cues and block.settings.decoding.window == "dynamic" for block in blocks)
    open_ended = ", and steps of no set duration" if not all(block.seconds for block in blocks) else ""
    return f"{'at most' if dynamic else 'about'} {minutes} min {seconds} s{open_ended}"

"""What the live commands have in common: validate the run, execute it, and report on it."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import groupby
from pathlib import Path

from rich.table import Table

from ssvep_speller.app.cli.output import Output
from ssvep_speller.app.live.logic.wording import describe_block
from ssvep_speller.app.live.session_run import RunOptions, SessionRun
from ssvep_speller.app.live.setup.preparation import PreparedRun
from ssvep_speller.app.live.setup.resume import Resume
from ssvep_speller.app.live.setup.validation import validate_run
from ssvep_speller.calibration.order import order_count
from ssvep_speller.calibration.plan import Block
from ssvep_speller.config.protocol import Protocol, Step
from ssvep_speller.config.settings import Settings, flattened
from ssvep_speller.config.wording import english
from ssvep_speller.core.errors import InputError, SpellerError, describe
from ssvep_speller.library.folder import Library
from ssvep_speller.library.session import Session

_MOST_ORDERS = 120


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
    """This participant's blocks, and then every order that any participant can get."""
    validate = partial(validate_run, protocol, settings, Library(folder), source_data, False)
    run, count = validate(), order_count(protocol)
    orders = []
    for number in range(min(count, _MOST_ORDERS) if count > 1 else 0):
        try:
            orders.append(_order_of(validate(number).plan))
        except InputError as error:
            raise InputError(f"In the order of participant number {number + 1}: {error}") from error
    output.show(_block_table(run))
    for number, order in enumerate(orders, 1):
        output.show(f"Participants {number}, {number + count}, ...: {' > '.join(order)}")
    if count > _MOST_ORDERS:
        output.show(f"Those are the first {_MOST_ORDERS} of {count} orders. Check another with --participant.")
    output.show(f"{protocol.name} is valid: {_duration(run.plan)}.")
    trials = sum(len(block.cues) for block in run.plan)
    totals = {"blocks": len(run.plan), "trials": trials, "seconds": _seconds(run.plan)}
    output.result(totals | {"orders": orders or [_order_of(run.plan)]})


def _block_table(run: PreparedRun) -> Table:
    """With conditions, it also says how many calibration trials serve each step."""
    served = {each.block.step: int(each.trials_per_target.sum()) for each in run.requirements}
    columns: dict[str, Callable[[Block], object]] = {
        "Step": lambda block: block.step + 1,
        "Condition": lambda block: block.scope.condition or "",
        "Block": lambda block: describe_block(block, english()),
        "Trials": lambda block: len(block.cues) or "",
        "Method": lambda block: block.settings.decoding.method if block.decodes else "",
        "Window": lambda block: block.settings.decoding.window if block.decodes else "",
        "Fitted on": lambda block: served[block.step] if block.decodes else "",
        "Seconds": lambda block: f"{block.seconds:.1f}" if block.seconds else "open",
    }
    if not any(block.scope.condition for block in run.plan):
        del columns["Condition"], columns["Fitted on"]
    table = Table(*columns, box=None)
    for block in run.plan:
        table.add_row(*(str(cell(block)) for cell in columns.values()))
    return table


def _order_of(plan: Sequence[Block]) -> list[str]:
    """The conditions by name, and each marked step by what it says."""
    parts: list[str] = []
    for condition, blocks in groupby(
        (block for block in plan if block.index == 0), lambda block: block.scope.condition
    ):
        marked = [_step_in_words(block.spec) for block in blocks if block.spec.counterbalance]
        parts += [f"{condition} ({' > '.join(marked)})" if marked else condition] if condition else marked
    return parts


def _step_in_words(step: Step) -> str:
    keys = step.model_dump(exclude_defaults=True, exclude={"task", "counterbalance", "settings", "questions"})
    return " ".join([step.task, *(f"{name}={value}" for name, value in (keys | flattened(step.settings)).items())])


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
        "methods": info.methods,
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

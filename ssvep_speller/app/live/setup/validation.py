"""Refusing a run that cannot work, before anyone sits down for it."""

from collections.abc import Sequence

from ssvep_speller.acquisition.sources.opening import open_source
from ssvep_speller.app.live.setup.preparation import PreparedRun, prepare_run
from ssvep_speller.app.live.setup.requirements import check_requirement
from ssvep_speller.app.live.setup.resume import Resume
from ssvep_speller.app.spelling.checks import check_spelling
from ssvep_speller.app.spelling.external import find_program
from ssvep_speller.calibration.source_data import check_requests, request_digest
from ssvep_speller.config.protocol import Protocol
from ssvep_speller.config.settings import Settings
from ssvep_speller.core.errors import InputError
from ssvep_speller.library.folder import Library
from ssvep_speller.stimulus.text.fonts import load_fonts


def validate_run(
    protocol: Protocol,
    settings: Settings,
    library: Library,
    source_data: Sequence[str],
    resume: Resume,
    order: int | None = None,
) -> PreparedRun:
    """The run, once all that needs neither headset nor screen has been checked."""
    run = prepare_run(protocol, settings, library, resume, order)
    asked = run.resumed.info.source_request if run.resumed and "conditions" in run.protocol else None
    if asked not in (None, request_digest(source_data)):
        raise InputError(
            "This run was interrupted with other source data, and its conditions must all have the same. "
            "Give the same --source-data to resume it, or add --restart."
        )
    if not run.settings.headset.address.generated:
        open_source(run.settings.headset.address, run.settings.headset)
    _check_texts(run, library)
    if (program := run.settings.spelling.send_program) and any(block.spec.task == "spell" for block in run.blocks):
        find_program(program, "send_program")
    if program := run.settings.spelling.alert_program:
        find_program(program, "alert_program")
    # Whether stored data are really of use shows only once the worker has loaded them.
    wanted = check_requests(library, source_data)
    for requirement in run.requirements:
        own = requirement.block.spec.source_data
        stored = int(wanted if own is None else check_requests(library, own))
        check_requirement(requirement, stored, stored)
    return run


def _check_texts(run: PreparedRun, library: Library) -> None:
    """This also finds the fonts, so that no trial has to wait for that."""
    fonts = load_fonts(run.settings.display.font)
    for name, text in run.wording.entries.items():
        if not name.startswith("spoken_"):
            fonts.check(text, f"display.wording: {name}")
    for layout in {run.layout, *run.step_layouts.values()}:
        for label in layout.all_labels:
            fonts.check(label, f"A key of the {layout.name} layout")
    for step, block in {block.step: block for block in run.blocks}.items():
        fonts.check(block.spec.text, f"The text of step {step + 1}")
        for name, question in block.spec.questions.items():
            fonts.check(f"{question.text} {question.low_means} {question.high_means}", f"The question {name}")
        if block.spec.task == "spell":
            check_spelling(block.settings, block.layout, run.wording, fonts, library)

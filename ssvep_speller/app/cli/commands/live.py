"""`speller demo`, `calibrate`, `copy`, `spell` and `run`. Each makes a protocol, and one machine runs them all."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from ssvep_speller.app.cli import options
from ssvep_speller.app.cli.output import Output
from ssvep_speller.core.errors import InputError

if TYPE_CHECKING:
    from ssvep_speller.app.live.setup.resume import Resume
    from ssvep_speller.config.protocol import Protocol
    from ssvep_speller.config.settings import Settings

_DEMO_TEXT = "HELLO FROM MY BRAIN."
_Calibrate = Annotated[int, Option("--calibrate", metavar="N", min=0, help="Calibration blocks to run first.")]


@dataclass(frozen=True)
class _LiveOptions:
    """The options of every live command."""

    participant: options.Participant = None
    source: options.SourceSpec = None
    layout: options.LayoutName = None
    method: options.Method = None
    window: options.Window = None
    source_data: options.SourceData = None
    config: options.Config = None
    assignments: options.Set = None
    library: options.LibraryFolder = None
    console: Annotated[bool, Option("--console", help="Open the operator's console beside the run.")] = False
    check_contact: Annotated[
        bool, Option("--check-contact", help="First show the electrodes' contact, until Enter is pressed.")
    ] = False
    headless: options.Headless = False
    as_json: options.Json = False

    def settings(self, protocol: "Protocol") -> "Settings":
        flags = {name: getattr(self, name) for name in ("participant", "source", "layout", "method", "window")}
        return options.settings_from(self.config, self.assignments, protocol.base_settings(), **flags)

    def run(self, task: str, protocol: "Protocol", resume: "Resume" = False) -> None:
        output, settings = Output(self.as_json), self.settings(protocol)
        from ssvep_speller.app.cli.live_run import run_live
        from ssvep_speller.app.live.session_run import RunOptions

        source_data = tuple(self.source_data or protocol.source_data)
        chosen = RunOptions(task, source_data, self.headless, self.console, self.check_contact)
        run_live(protocol, settings, self.library, chosen, output, resume)

    def run_steps(self, task: str, calibrate: int, *steps: dict[str, Any], **protocol: Any) -> None:
        from ssvep_speller.config.protocol import Protocol
        from ssvep_speller.config.schema.base import validated

        first = [{"task": "calibration", "blocks": calibrate}] if calibrate else []
        self.run(task, validated(Protocol, {"name": task, "steps": [*first, *steps], **protocol}, "Command line"))


def _with_shared_options(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of `_LiveOptions` in place of the command's first parameter."""
    shared = inspect.signature(_LiveOptions).parameters

    @functools.wraps(command)
    def wrapper(**values: Any) -> None:
        command(_LiveOptions(**{name: values.pop(name) for name in shared}), **values)

    parameters = [*list(inspect.signature(command).parameters.values())[1:], *shared.values()]
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapper


@_with_shared_options
def demo(
    shared: _LiveOptions,
    text: Annotated[str, Option("--text", help="The sentence to spell.")] = _DEMO_TEXT,
    calibrate: _Calibrate = 1,
) -> None:
    """Calibrate and copy-spell with the simulated participant. No hardware is needed."""
    from ssvep_speller.stimulus.virtual_display import has_screen

    shared = replace(shared, headless=shared.headless or not has_screen())
    settings = {
        "headset.source": "simulated",
        "timing.rest": 3,
        "decoding.accuracy": 0.99,
        "simulation.skill": "practised",
    }
    if shared.headless:
        # Nobody sees it, and drawing in software costs by the pixel.
        settings |= {"display.width": 800, "display.height": 450}
    # A decoder that is still teaching itself selects nothing at times, and a person would then try the letter again.
    step = {"task": "copy", "text": text, "correction": not calibrate and text == _DEMO_TEXT}
    shared.run_steps("demo", calibrate, step, settings=settings, source_data=["none"])


@_with_shared_options
def calibrate(
    shared: _LiveOptions, blocks: Annotated[int, Option("--blocks", metavar="N", min=1, help="How many blocks.")] = 1
) -> None:
    """Record a calibration, and estimate the accuracy that it will give."""
    shared.run_steps("calibrate", blocks)


@_with_shared_options
def copy(
    shared: _LiveOptions,
    text: Annotated[str | None, Option("--text", help="The text to cue.")] = None,
    blocks: Annotated[
        int, Option("--blocks", metavar="N", min=1, help="How often to cue the text, or else every target.")
    ] = 1,
    calibrate: _Calibrate = 0,
) -> None:
    """Cued copy-spelling."""
    if text == "":
        raise InputError("--text is empty. Give a text, or leave it out to cue every target.")
    shared.run_steps("copy", calibrate, {"task": "copy", "text": text or "", "blocks": blocks})


@_with_shared_options
def spell(
    shared: _LiveOptions,
    calibrate: _Calibrate = 0,
    no_language_model: Annotated[bool, Option("--no-language-model", help="No prior and no suggestions.")] = False,
    intend: Annotated[
        str, Option("--intend", metavar="TEXT", help="What a simulated participant types; the run then ends.")
    ] = "",
) -> None:
    """Free spelling, until Esc."""
    step = {"task": "spell", "intend": intend, "language_model": False if no_language_model else None}
    shared.run_steps("spell", calibrate, step)


@_with_shared_options
def run(
    shared: _LiveOptions,
    file: Annotated[str, Argument(metavar="FILE", help="A protocol file, or the name of a shipped one.")],
    dry_run: Annotated[bool, Option("--dry-run", help="Only check it and print its duration.")] = False,
    restart: Annotated[bool, Option("--restart", help="Start afresh, even if the last run was interrupted.")] = False,
    resume: Annotated[bool, Option("--resume", help="Go on with the interrupted run, however long ago.")] = False,
) -> None:
    """Run an experiment protocol. A run interrupted in the last hours resumes at its first unfinished block."""
    from ssvep_speller.config.protocol import load_protocol

    if restart and resume:
        raise InputError("--restart and --resume contradict each other. Give one of them.")
    protocol = load_protocol(file)
    if dry_run:
        from ssvep_speller.app.cli.live_run import show_plan

        source_data = shared.source_data or protocol.source_data
        show_plan(protocol, shared.settings(protocol), shared.library, source_data, Output(shared.as_json))
    else:
        shared.run("run", protocol, resume="always" if resume else not restart)

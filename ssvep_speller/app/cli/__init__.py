"""The `speller` command: its subcommands, and how errors become a message and an exit status."""

import os
import sys
from importlib import import_module
from io import TextIOWrapper
from keyword import iskeyword
from typing import Annotated

import typer

from ssvep_speller.core.errors import InputError, describe
from ssvep_speller.core.version import VERSION
from ssvep_speller.stimulus.virtual_display import has_screen

# Command, then the module in `commands` whose function of the same name runs it.
_COMMANDS = {
    "demo": "live",
    "calibrate": "live",
    "copy": "live",
    "spell": "live",
    "run": "live",
    "sources": "sources",
    "check": "check",
    "monitor": "monitor",
    "timing": "timing",
    "doctor": "doctor",
    "decode": "decode",
    "evaluate": "evaluate",
    "import": "importing",
    "export": "export",
    "sessions": "sessions",
    "report": "report",
    "model": "model",
    "simulate": "simulate",
}


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"ssvep-speller {VERSION}")
        raise typer.Exit


def _general_options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the release and exit.")
    ] = False,
) -> None:
    pass


def build_app() -> typer.Typer:
    app = typer.Typer(
        help="Type by looking at flickering keys: an SSVEP brain-computer interface.",
        epilog="Add --debug to any command to see tracebacks. Flicker can cause seizures.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    app.callback()(_general_options)
    for name, module in _COMMANDS.items():
        command = getattr(import_module(f"ssvep_speller.app.cli.commands.{module}"), name + "_" * iskeyword(name))
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name, short_help=command.__doc__.partition(".")[0] + ".")(command)
    return app


def main() -> None:
    arguments = [argument for argument in sys.argv[1:] if argument != "--debug"]
    debug = len(arguments) < len(sys.argv) - 1
    # The matrices are small, and idle BLAS threads would spin on the core that draws.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    # A name or text that the terminal cannot show must not end a run.
    if isinstance(sys.stdout, TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        if not arguments and has_screen():
            from ssvep_speller.app.console.start import open_start_window

            sys.exit(open_start_window())
        build_app()(arguments, prog_name="speller")
    except Exception as error:
        if debug:
            raise
        print(f"speller: {describe(error)}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)

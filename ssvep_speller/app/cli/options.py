"""Options that several commands share, and the settings they add up to."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

if TYPE_CHECKING:
    from ssvep_speller.config.settings import Settings

Participant = Annotated[str | None, Option("--participant", metavar="ID", help="Who wears the headset.")]
SourceSpec = Annotated[
    str | None,
    Option(
        "--source",
        metavar="SPEC",
        help="simulated[:wet|dry], replay:FILE, lsl[:NAME], brainflow:BOARD, or a neuroscan://, curry://, "
        "neuracle:// or jellyfish:// address.",
    ),
]
Config = Annotated[
    list[str] | None,
    Option("--config", "--preset", metavar="FILE|PRESET", help="A settings file or preset. Repeatable."),
]
Set = Annotated[list[str] | None, Option("--set", metavar="KEY=VALUE", help="Change one setting. Repeatable.")]
LibraryFolder = Annotated[
    Path | None,
    Option("--library", envvar="SPELLER_LIBRARY", metavar="DIR", help="Where sessions are stored."),
]
LayoutName = Annotated[str | None, Option("--layout", metavar="NAME|FILE", help="The keyboard and its codes.")]
Method = Annotated[
    str | None, Option("--method", metavar="NAME", help="Decoding method; auto by default. FILE.py:NAME is your own.")
]
Window = Annotated[str | None, Option("--window", metavar="SECONDS|dynamic", help="EEG per selection.")]
SourceData = Annotated[
    list[str] | None,
    Option(
        "--source-data",
        metavar="FILE|SESSION|ID",
        help="Earlier recordings to transfer from, or 'none'. Repeatable.",
    ),
]
Headless = Annotated[bool, Option("--headless", help="Draw on a virtual display.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object on stdout, and all else on stderr.")]

_FLAG_SETTINGS = {"source": "headset.source", "method": "decoding.method", "window": "decoding.window"}


def settings_from(
    config: list[str] | None, assignments: list[str] | None, base: "Settings | None" = None, **flags: Any
) -> "Settings":
    """The settings of a command, with their LSL scope put in force.

    `flags` are the values of `participant`, `layout`, `source`, `method` and `window`; None is not given.
    """
    from ssvep_speller.config.settings import load_settings
    from ssvep_speller.core import lsl

    given = {_FLAG_SETTINGS.get(flag, flag): value for flag, value in flags.items() if value is not None}
    settings = load_settings(config or (), assignments or (), base).changed_by_operator(given, "Command line")
    lsl.set_scope(settings.lsl.scope)
    return settings

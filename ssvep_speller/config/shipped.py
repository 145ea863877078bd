"""Finding the YAML files that come with the package, or the user's own in their place."""

from pathlib import Path
from typing import Literal

from ssvep_speller.core.errors import InputError, suggest

Kind = Literal["layouts", "presets", "protocols"]


def shipped(kind: Kind) -> dict[str, Path]:
    """The shipped files of one kind, by name."""
    return {path.stem: path for path in sorted(Path(__file__).with_name(kind).glob("*.yaml"))}


def locate(kind: Kind, name: str, files: bool = True) -> Path:
    """The shipped file called `name`, or else the file at that path."""
    known = shipped(kind)
    if name.strip().lower() in known:
        return known[name.strip().lower()]
    path = Path(name).expanduser()
    if files and path.is_file():
        return path
    if files and (path.suffix or len(path.parts) > 1):
        raise InputError(f"There is no file {path}. Check the path.")
    raise InputError(f"'{name}' is not one of the {kind}. {suggest(name, known)}")

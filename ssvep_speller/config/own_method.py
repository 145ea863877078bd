"""Where the code of a lab's own decoder is. Nothing here runs it.

An `OwnMethod` is made only from what the operator gives, or from an installed package. It is no field of any schema, so
no protocol, session or imported file can hold one: there a method is a mere name.
"""

import hashlib
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from importlib import metadata, util
from pathlib import Path

from ssvep_speller.core.errors import InputError

ENTRY_POINTS = "ssvep_speller.methods"


@dataclass(frozen=True)
class OwnMethod:
    """
    Attributes:
        name: What settings, sessions and reports call it.
        place, attribute: A file's path or a module's name, and the name of the classifier in it.
        source: The file as it was when it was named. This is what runs, also on a cluster's workers.
        given: The classifier itself, where it was passed in Python.
    """

    name: str
    place: str = ""
    attribute: str = ""
    source: bytes | None = field(default=None, repr=False)
    given: object = field(default=None, compare=False)

    def digest(self) -> str:
        """The SHA-256 of its file, a colon, and its name in there. Empty if it has no file."""
        source = self.source
        # A module that cannot be found is reported when it is loaded.
        with suppress(ImportError, OSError, ValueError):
            if source is None and self.place and (spec := util.find_spec(self.place)) and spec.has_location:
                source = Path(str(spec.origin)).read_bytes()
        return "" if source is None else f"{hashlib.sha256(source).hexdigest()}:{self.attribute}"


def names_code(text: object) -> bool:
    """Whether a method is written as `FILE.py:NAME` or `MODULE:NAME`."""
    return isinstance(text, str) and (":" in text or text.strip().lower().endswith(".py"))


def own_method(text: object, where: str, name: str = "", folder: Path = Path()) -> OwnMethod:
    """The method at `FILE.py:NAME` or `MODULE:NAME`. A file is looked for in `folder`, and then from here."""
    place, _, attribute = (part.strip() for part in str(text).rpartition(":"))
    is_file = place.lower().endswith(".py")
    if not (_is_dotted_name(attribute) and (is_file or _is_dotted_name(place))):
        raise InputError(f"{where}: write the method as FILE.py:NAME or MODULE:NAME, not as '{text}'.")
    if not is_file:
        return OwnMethod(name or f"{place}:{attribute}".lower(), place, attribute)
    path = Path(place).expanduser()
    path = folder / path if (folder / path).is_file() else path
    try:
        source = path.read_bytes()
    except (OSError, ValueError) as error:
        raise InputError(f"{where}: the method's file {path} cannot be read. Check the path.") from error
    # The name is stored and handed on, so it holds no folder.
    name = name or f"{path.name}:{attribute}".lower().replace("+", "-")
    return OwnMethod(name, str(path.resolve()), attribute, source)


def given_method(classifier: object) -> OwnMethod:
    return OwnMethod(f"python:{getattr(classifier, '__name__', type(classifier).__name__)}".lower(), given=classifier)


@cache
def installed_methods() -> dict[str, OwnMethod]:
    """Those that packages offer as entry points, by name."""
    points = metadata.entry_points(group=ENTRY_POINTS)
    return {point.name.lower(): OwnMethod(point.name.lower(), point.module, point.attr or "") for point in points}


def _is_dotted_name(text: str) -> bool:
    return all(part.isidentifier() for part in text.split("."))

"""What `speller doctor` examines. Each fault comes with its remedy, and none hides the others."""

import platform
import re
import subprocess
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from tempfile import TemporaryFile
from typing import Literal
from uuid import uuid4

from ssvep_speller.config.settings import Settings
from ssvep_speller.core import lsl
from ssvep_speller.core.errors import SpellerError
from ssvep_speller.core.version import VERSION

State = Literal["ok", "warning", "failed"]
Verdict = tuple[State, str]
_DISTRIBUTION = "ssvep-speller"
_PROBE_SECONDS = 90.0
_LSL_SECONDS = 10.0
_REINSTALL = "Run `python run.py demo` in the speller's folder, or reinstall ssvep-speller."


@dataclass(frozen=True)
class Finding:
    subject: str
    state: State
    detail: str

    def __str__(self) -> str:
        return f"{self.state:8}{self.subject:14}" + self.detail.replace("\n", "\n" + " " * 22)


def examine(settings: Settings, library: Path | None, headless: bool) -> Iterator[Finding]:
    """One finding per subject, each as soon as it is known."""
    subjects: dict[str, Callable[[], Verdict]] = {
        "system": _system,
        "packages": _packages,
        "library": lambda: _library(library),
        "liblsl": lambda: _liblsl(settings),
        "streams": _streams,
        "serial ports": _serial_ports,
        "brainflow": lambda: _optional("brainflow", "BrainFlow boards cannot be used"),
        "console": lambda: _optional("console", "The console cannot open"),
        "display": lambda: _display(settings, headless),
    }
    for subject, look in subjects.items():
        try:
            yield Finding(subject, *look())
        except SpellerError as error:
            yield Finding(subject, "failed", str(error))
        except Exception as error:
            yield Finding(subject, "failed", f"{type(error).__name__}: {error}. {_REINSTALL}")


def _system() -> Verdict:
    return "ok", f"{_DISTRIBUTION} {VERSION}, Python {platform.python_version()}, {platform.platform()}"


def _packages() -> Verdict:
    # A requirement with a marker belongs to an extra or to some platforms only.
    required = [re.split(r"[^\w.-]", line)[0] for line in metadata.requires(_DISTRIBUTION) or () if ";" not in line]
    found, missing = [], []
    for name in required:
        try:
            found.append(f"{name} {metadata.version(name)}")
        except metadata.PackageNotFoundError:
            missing.append(name)
    if missing:
        return "failed", f"Not installed: {', '.join(missing)}. {_REINSTALL}"
    return "ok", "\n".join(", ".join(found[start : start + 4]) for start in range(0, len(found), 4))


def _library(root: Path | None) -> Verdict:
    from ssvep_speller.library.folder import Library

    library = Library(root)
    library.check_writable()
    return "ok", f"{library.root} can be written"


def _liblsl(settings: Settings) -> Verdict:
    """Loading the library is not enough: a firewall can keep a program from finding its own streams."""
    pylsl, identity = lsl.pylsl(), uuid4().hex
    outlet = pylsl.StreamOutlet(pylsl.StreamInfo("ssvep-speller-doctor", "Test", 1, 0, "int32", identity))
    found = pylsl.resolve_byprop("source_id", identity, timeout=_LSL_SECONDS)
    del outlet
    major, minor = divmod(pylsl.library_version(), 100)
    if not found:
        return "failed", "A test stream was not found again. Open ports 16571-16604 to Python in the firewall."
    return "ok", f"version {major}.{minor}, scope {settings.lsl.scope}; a test stream was found again"


def _streams() -> Verdict:
    from ssvep_speller.acquisition.sources.lsl.discovery import describe, visible_streams

    try:
        return "ok", "\n".join(map(describe, visible_streams(1.0))) or "none"
    except SpellerError:
        return "warning", "They cannot be listed without liblsl."


def _serial_ports() -> Verdict:
    from serial.tools.list_ports import comports

    return "ok", "\n".join(f"{port.device} ({port.description})" for port in sorted(comports())) or "none"


def _optional(part: str, consequence: str) -> Verdict:
    try:
        return "ok", probe(part)
    except SpellerError as error:
        return "warning", f"{consequence}: {error}"


def _display(settings: Settings, headless: bool) -> Verdict:
    from ssvep_speller.stimulus.virtual_display import has_screen

    if has_screen() and not headless:
        return "ok", f"{probe('screen', str(settings.display.screen))}. `speller timing` tests the refresh lock."
    detail = probe("virtual")
    if headless:
        return "ok", detail
    return "warning", f"There is no screen, so only --headless runs with simulated or replayed EEG work: {detail}"


def probe(*arguments: str) -> str:
    """Try something in a process of its own, since a broken native library can end the one that loads it."""
    command = [sys.executable, "-P", "-m", "ssvep_speller.app.diagnostics.doctor_probe", *arguments]
    # Not pipes: a helper that the library starts would hold them open, and on Windows no timeout ends that wait.
    with TemporaryFile() as output, TemporaryFile() as errors:
        try:
            done = subprocess.run(
                command, stdin=subprocess.DEVNULL, stdout=output, stderr=errors, timeout=_PROBE_SECONDS
            )
        except subprocess.TimeoutExpired as error:
            raise SpellerError(
                f"It did not load in {_PROBE_SECONDS:g} s. Close other programs and try again."
            ) from error
        printed = errors if done.returncode else output
        printed.seek(0)
        lines = printed.read().decode("utf-8", "replace").strip().splitlines()
    last = lines[-1].removesuffix(" `speller doctor` shows what is missing.") if lines else "It crashed."
    if done.returncode:
        raise SpellerError(
            f"{last} Update the graphics driver, or on Debian and Ubuntu let `python run.py demo` install the "
            "system packages."
        )
    return last

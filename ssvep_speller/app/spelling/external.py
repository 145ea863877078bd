"""Handing a text to another program.

The text only ever travels on standard input, so nothing that is typed can become a command or an option.
"""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import IO

from ssvep_speller.core.errors import InputError, SpellerError

POWERSHELL = ("powershell", "-NoProfile", "-NonInteractive", "-Command")
READ_TEXT = (
    "$ErrorActionPreference = 'Stop'; "
    "$text = [IO.StreamReader]::new([Console]::OpenStandardInput(), [Text.Encoding]::UTF8).ReadToEnd(); "
)
START_SECONDS = 15.0
PROGRAM_SECONDS = 30.0  # For a program that the operator has named.
_PIPE_BYTES = 4000  # What a pipe holds on any system before anyone reads it.


def first_installed(commands: Sequence[Sequence[str]], otherwise: str) -> list[str]:
    for name, *arguments in commands:
        if path := shutil.which(name):
            return [path, *arguments]
    raise SpellerError(otherwise)


def find_program(program: Sequence[str], setting: str) -> list[str]:
    """The full path and the arguments of the program that this setting of `spelling` names."""
    name, *arguments = program
    try:
        return first_installed([[str(Path(name).expanduser()), *arguments]], "")
    except SpellerError:
        raise InputError(
            f"spelling.{setting}: '{name}' is no program on this computer. "
            "Give the program and each argument as items of a list, such as [python, send.py]."
        ) from None


class ExternalProgram:
    """Runs one command at a time. Unless `trust_status`, a line that starts with "error" is a failure too."""

    def __init__(self, trust_status: bool = False) -> None:
        self._trust_status = trust_status
        self._process: subprocess.Popen[bytes] | None = None
        self._stopped = False

    def run(self, command: Sequence[str], text: str, timeout: float, failure: str, env: Mapping[str, str]) -> None:
        name = Path(command[0]).stem
        try:
            with _file_holding(text.encode()) as given, _file_for_errors() as errors:
                self._process = subprocess.Popen(
                    command,
                    stdin=given,
                    stdout=subprocess.DEVNULL,
                    stderr=errors,
                    env={**os.environ, **env},
                    creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
                )
                try:
                    status = 0 if self._stopped else self._process.wait(timeout)
                finally:
                    self._process.kill()
                    self._process.wait(START_SECONDS)
                errors.seek(0)
                complaints = errors.read(10_000).decode(errors="replace").strip().splitlines()
        except subprocess.TimeoutExpired as error:
            raise SpellerError(failure.format(f"{name} did not finish in {timeout:.0f} s")) from error
        except OSError as error:
            raise SpellerError(failure.format(f"{name} did not start ({error.strerror})")) from error
        # eSpeak exits with 0 even when it finds no sound device.
        reported = [line for line in complaints if line.lower().startswith("error")]
        if (status or (reported and not self._trust_status)) and not self._stopped:
            reason = (reported or complaints or [f"exit status {status}"])[0]
            raise SpellerError(failure.format(f"{name} says '{reason[:200]}'"))

    def stop(self) -> None:
        self._stopped = True
        if self._process is not None:
            self._process.kill()


def _file_holding(text: bytes) -> IO[bytes]:
    """Open for reading. A full disk must not stop a call, so a short text then goes into a pipe."""
    try:
        with ExitStack() as unless_written:
            file = unless_written.enter_context(tempfile.TemporaryFile())
            file.write(text)
            file.seek(0)
            unless_written.pop_all()
            return file
    except OSError:
        if len(text) > _PIPE_BYTES:
            raise
    reading, writing = os.pipe()
    os.write(writing, text)
    os.close(writing)
    return os.fdopen(reading, "rb")


def _file_for_errors() -> IO[bytes]:
    """No pipe, which a clipboard program that stays behind to serve the text would hold open."""
    try:
        return tempfile.TemporaryFile()
    except OSError:
        return Path(os.devnull).open("r+b")

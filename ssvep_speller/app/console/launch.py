"""Running a `speller` command for someone who has no terminal."""

import json
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from PyQt6.QtCore import QObject, QProcess, QProcessEnvironment, pyqtSignal

from ssvep_speller.core.errors import SpellerError, describe
from ssvep_speller.library.session import Session

_ERROR_PREFIX = "speller: "
_KILL_MILLISECONDS = 5000


@dataclass(frozen=True)
class CommandResult:
    """How a command ended. `session` is what it stored, if it ran to its result."""

    headline: str
    text: str = ""
    failed: bool = False
    session: Session | None = None


class CommandProcess(QObject):
    """The command runs in a process of its own, exactly as from a terminal."""

    said = pyqtSignal(str, arguments=["line"])
    ended = pyqtSignal(CommandResult, arguments=["ending"])

    def __init__(self) -> None:
        super().__init__()
        self._lines: list[str] = []
        self._stopped = False
        self._process = QProcess(self)
        self._process.setStandardInputFile(QProcess.nullDevice())
        self._process.setReadChannel(QProcess.ProcessChannel.StandardError)
        self._process.readyReadStandardError.connect(self._listen)
        self._process.finished.connect(self._finish)
        self._process.errorOccurred.connect(self._fail_to_start)

    @property
    def running(self) -> bool:
        return self._process.state() != QProcess.ProcessState.NotRunning

    def start(self, arguments: Sequence[str]) -> None:
        self._lines, self._stopped = [], False
        environment: QProcessEnvironment = QProcessEnvironment.systemEnvironment()
        environment.insert("PYTHONIOENCODING", "utf-8")
        self._process.setProcessEnvironment(environment)
        self._process.start(sys.executable, ["-P", "-m", "ssvep_speller", *arguments])

    def stop(self) -> None:
        """End it at once. A session survives that, and the processes that it started end by themselves."""
        self._stopped = True
        self._process.kill()
        self._process.waitForFinished(_KILL_MILLISECONDS)

    def _listen(self) -> None:
        while self._process.canReadLine():
            if line := self._process.readLine().data().decode(errors="replace").rstrip():
                self._lines.append(line)
                self.said.emit(line)

    def _fail_to_start(self, error: QProcess.ProcessError) -> None:
        if error == QProcess.ProcessError.FailedToStart:
            self.ended.emit(
                CommandResult("It did not start", f"{self._process.errorString()}. Reinstall the speller.", True)
            )

    def _finish(self, status: int, how: QProcess.ExitStatus) -> None:
        self._listen()
        result = self._process.readAllStandardOutput().data()
        if self._stopped:
            self.ended.emit(CommandResult("Stopped", "Whatever was recorded and typed until now is kept."))
        elif status or how == QProcess.ExitStatus.CrashExit:
            self.ended.emit(CommandResult("It did not work", self._error(), failed=True))
        else:
            self.ended.emit(_result_of(result) if result.strip() else CommandResult("Finished"))

    def _error(self) -> str:
        messages = [line.removeprefix(_ERROR_PREFIX) for line in self._lines if line.startswith(_ERROR_PREFIX)]
        return messages[-1] if messages else "\n".join(["The speller ended unexpectedly.", *self._lines[-5:]])


def _result_of(result: bytes) -> CommandResult:
    try:
        session = Session(Path(json.loads(result)["session"]))
        text = session.results().summary()
    except (SpellerError, OSError, ValueError) as error:
        return CommandResult("The result cannot be read", describe(error), failed=True)
    if session.info.expected_accuracy is not None:
        text += f"\nThe calibration suggests an accuracy of about {session.info.expected_accuracy:.0%}."
    return CommandResult("Finished" if session.info.status == "finished" else "Stopped", text, session=session)

"""Looking for headsets from the start window."""

import json
import sys
from contextlib import suppress

from PyQt6.QtCore import QObject, QProcess, pyqtSignal

from ssvep_speller.acquisition.sources.finding import FoundSource

_KILL_MILLISECONDS = 5000


class SourceFinder(QObject):
    """Runs `speller sources`, since liblsl takes its scope from the settings only once in a process."""

    found = pyqtSignal(list, arguments=["sources"])

    def __init__(self) -> None:
        super().__init__()
        self._process = QProcess(self)
        self._process.setStandardInputFile(QProcess.nullDevice())
        self._process.finished.connect(self._finish)
        self._process.errorOccurred.connect(self._fail_to_start)

    def look(self, config: str) -> None:
        self.stop()
        options = [f"--config={config}"] if config else []
        self._process.start(sys.executable, ["-P", "-m", "ssvep_speller", "sources", "--json", *options])

    def stop(self) -> None:
        self._process.blockSignals(True)
        self._process.kill()
        self._process.waitForFinished(_KILL_MILLISECONDS)
        self._process.blockSignals(False)

    def _fail_to_start(self, error: QProcess.ProcessError) -> None:
        if error == QProcess.ProcessError.FailedToStart:
            self.found.emit([])

    def _finish(self, status: int) -> None:
        # A settings file that is wrong is for the run to report, and must not hide the headsets.
        if status and self._process.arguments()[-1].startswith("--config="):
            self.look("")
            return
        sources = []
        with suppress(ValueError, KeyError):
            listed = json.loads(self._process.readAllStandardOutput().data())["sources"]
            sources = [FoundSource(**source) for source in listed]
        self.found.emit(sources)

"""The start window: choose a participant, a headset and a task, then see how it went."""

import signal
import threading

from PyQt6.QtCore import Qt, QUrl, pyqtSignal
from PyQt6.QtGui import QCloseEvent, QDesktopServices, QFontDatabase, QKeySequence, QShortcut
from PyQt6.QtWidgets import QHBoxLayout, QPlainTextEdit, QVBoxLayout, QWidget

from ssvep_speller.app.calling.sound import Loudspeaker
from ssvep_speller.app.console import theme
from ssvep_speller.app.console.choice import remember
from ssvep_speller.app.console.form import Form
from ssvep_speller.app.console.launch import CommandProcess, CommandResult
from ssvep_speller.app.console.model_button import ModelButton
from ssvep_speller.core.errors import InputError, SpellerError, describe
from ssvep_speller.library.folder import Library
from ssvep_speller.library.session import Session

_WARNING = "Flicker can cause seizures. Esc stops it. This is not a medical device, and its alarm is no medical alarm."


class StartWindow(QWidget):
    sounded = pyqtSignal(str, arguments=["outcome"])

    def __init__(self, library: Library) -> None:
        super().__init__()
        self._library = library
        self._session: Session | None = None
        self.form = Form(library)
        self.launch = CommandProcess()
        self.start = theme.button("Start", "primary")
        self.stop = theme.button("Stop now", "danger")
        self.report = theme.button("Open the report")
        self.try_alarm = theme.button("Try the alarm")
        self.model = ModelButton()
        self.messages = QPlainTextEdit()
        self.messages.setReadOnly(True)
        self.messages.setMaximumBlockCount(1000)
        self.messages.setPlaceholderText("Progress, errors and the result appear here.")
        self.outcome = theme.Card("Ready", self.messages)
        self._arrange()
        self.start.clicked.connect(self._begin)
        self.stop.clicked.connect(self.launch.stop)
        self.report.clicked.connect(self._open_report)
        self.try_alarm.clicked.connect(lambda: threading.Thread(target=self._sound_alarm, daemon=True).start())
        self.sounded.connect(self.messages.appendPlainText)
        self.model.ended.connect(self.messages.appendPlainText)
        self.launch.said.connect(self.messages.appendPlainText)
        self.launch.ended.connect(self._show)
        # Whichever window has the keyboard, Esc must stop the flicker.
        QShortcut(QKeySequence(Qt.Key.Key_Escape), self).activated.connect(self.launch.stop)

    def closeEvent(self, event: QCloseEvent | None) -> None:
        if self.launch.running and event is not None:
            self.outcome.note.setText("End the task before closing this window.")
            event.ignore()
        else:
            self.form.finder.stop()

    def _sound_alarm(self) -> None:
        try:
            Loudspeaker().play("alarm")
            self.sounded.emit("That was the alarm. Set the volume so that it is heard where you will be.")
        except SpellerError as error:
            self.sounded.emit(str(error))

    def _begin(self) -> None:
        choice = self.form.choice()
        try:
            arguments = choice.arguments()
        except InputError as error:
            self._show(CommandResult("Something is missing", str(error), failed=True))
            return
        remember(self._library, choice)
        self._show(CommandResult("Running"), running=True)
        self.launch.start(arguments)

    def _show(self, result: CommandResult, running: bool = False) -> None:
        self._session = result.session
        self.outcome.heading.setText(result.headline)
        self.outcome.heading.setStyleSheet(f"color: {theme.BAD if result.failed else theme.TEXT}")
        self.outcome.note.setText("Esc ends the task." if running else "")
        # A summary is set in columns.
        fixed = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
        fixed.setPixelSize(12)
        self.messages.setFont(fixed if result.session else self.font())
        self.messages.setPlainText(result.text)
        self.form.setEnabled(not running)
        self.start.setEnabled(not running)
        self.try_alarm.setEnabled(not running)
        self.model.setEnabled(not running)
        self.stop.setVisible(running)
        self.report.setVisible(result.session is not None)

    def _open_report(self) -> None:
        from ssvep_speller.app.report import write_report

        if self._session is None:
            return
        try:
            path = write_report(self._session)
        except (SpellerError, OSError) as error:
            self.messages.appendPlainText(describe(error))
            return
        if not QDesktopServices.openUrl(QUrl.fromLocalFile(str(path))):
            self.messages.appendPlainText(f"No browser was found. The report is {path}")

    def _arrange(self) -> None:
        self.setWindowTitle("SSVEP speller")
        self.resize(680, 720)
        self.stop.hide()
        self.report.hide()
        self.start.setMinimumWidth(140)
        buttons = QHBoxLayout()
        buttons.addWidget(self.start)
        buttons.addWidget(self.stop)
        buttons.addStretch()
        buttons.addWidget(self.report)
        buttons.addWidget(self.try_alarm)
        column = QVBoxLayout(self)
        column.setContentsMargins(18, 16, 18, 12)
        column.setSpacing(10)
        column.addWidget(theme.label(self.windowTitle(), "title"))
        column.addWidget(theme.Card("Type by looking at the keys", self.form))
        column.addWidget(self.model)
        column.addLayout(buttons)
        column.addWidget(self.outcome, 1)
        column.addWidget(theme.label(_WARNING, "quiet"), alignment=Qt.AlignmentFlag.AlignHCenter)


def open_start_window() -> int:
    """Show the window until it is closed, and return the exit status."""
    app = theme.application()
    window = StartWindow(Library())
    window.show()
    window.form.look()
    # Python cannot handle Ctrl+C while Qt waits for events.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return app.exec()

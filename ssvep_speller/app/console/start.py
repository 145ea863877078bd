"""The start window: choose a participant, a headset and a task, then see how it went."""

import signal

from PyQt6.QtCore import Qt, QUrl
from PyQt6.QtGui import QCloseEvent, QDesktopServices, QFontDatabase, QKeySequence, QShortcut
from PyQt6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QPlainTextEdit,
    QVBoxLayout,
    QWidget,
)

from ssvep_speller.app.console import theme
from ssvep_speller.app.console.choice import (
    TASKS,
    StartChoice,
    headsets,
    last_choice,
    other_presets,
    participants,
    remember,
)
from ssvep_speller.app.console.launch import CommandProcess, CommandResult
from ssvep_speller.config.shipped import shipped
from ssvep_speller.core.errors import InputError, SpellerError, describe
from ssvep_speller.library.folder import Library
from ssvep_speller.library.session import Session

_WARNING = "Flicker can cause seizures. Esc stops it. This is not a medical device."


def _choice_or_text(items: list[str], text: str, placeholder: str) -> QComboBox:
    box = QComboBox()
    box.setEditable(True)
    # Completion would turn a new participant `ann` into the known `Anna`.
    box.setCompleter(None)
    box.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.addItems(items)
    box.setEditText(text)
    if (line := box.lineEdit()) is not None:
        line.setPlaceholderText(placeholder)
    return box


class Form(QWidget):
    """Filled in as it was the last time."""

    def __init__(self, library: Library) -> None:
        super().__init__()
        last, people = last_choice(library), participants(library)
        self.participant = _choice_or_text(people, people[0] if people else "", "Name or ID")
        self.headset = QComboBox()
        for headset in headsets():
            self.headset.addItem(headset.title, headset.source)
        self.headset.setCurrentText(last.headset)
        self.source = QLineEdit(last.source or self.headset.currentData())
        self.task = QComboBox()
        for name, task in TASKS.items():
            self.task.addItem(task.title, name)
        self.task.setCurrentIndex(max(self.task.findData(last.task), 0))
        self.explanation = theme.label(style="quiet")
        self.keyboard = _choice_or_text(list(shipped("layouts")), last.layout, "Standard, or a layout file")
        self.config = _choice_or_text(other_presets(), last.config, "Standard, or a settings file")
        self.console = QCheckBox("Show the operator's console too")
        self.console.setChecked(last.console)
        rows = QFormLayout(self)
        rows.setContentsMargins(0, 4, 0, 4)
        rows.setHorizontalSpacing(16)
        rows.setVerticalSpacing(9)
        rows.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for name, field in (
            ("&Participant", self.participant),
            ("&Headset", self.headset),
            ("&Address", self.source),
            ("&Task", self.task),
            ("", self.explanation),
            ("&Keyboard", self.keyboard),
            ("S&ettings", self.config),
            ("", self.console),
        ):
            field.setMinimumHeight(28 if name else 0)
            rows.addRow(name, field)
        self.headset.currentIndexChanged.connect(lambda: self.source.setText(self.headset.currentData()))
        self.task.currentIndexChanged.connect(self._follow_task)
        self._follow_task()

    def choice(self) -> StartChoice:
        return StartChoice(
            participant=self.participant.currentText().strip(),
            headset=self.headset.currentText(),
            source=self.source.text().strip(),
            task=self.task.currentData(),
            layout=self.keyboard.currentText().strip(),
            config=self.config.currentText().strip(),
            console=self.console.isChecked(),
        )

    def _follow_task(self) -> None:
        task = self.task.currentData()
        self.explanation.setText(TASKS[task].explanation)
        for field in (self.participant, self.headset, self.source):
            field.setEnabled(task != "demo")
        self.keyboard.setEnabled(task not in ("demo", "monitor"))
        self.console.setEnabled(task != "monitor")


class StartWindow(QWidget):
    def __init__(self, library: Library) -> None:
        super().__init__()
        self._library = library
        self._session: Session | None = None
        self.form = Form(library)
        self.launch = CommandProcess()
        self.start = theme.button("Start", "primary")
        self.stop = theme.button("Stop now", "danger")
        self.report = theme.button("Open the report")
        self.messages = QPlainTextEdit()
        self.messages.setReadOnly(True)
        self.messages.setMaximumBlockCount(1000)
        self.messages.setPlaceholderText("Progress, errors and the result appear here.")
        self.outcome = theme.Card("Ready", self.messages)
        self._arrange()
        self.start.clicked.connect(self._begin)
        self.stop.clicked.connect(self.launch.stop)
        self.report.clicked.connect(self._open_report)
        self.launch.said.connect(self.messages.appendPlainText)
        self.launch.ended.connect(self._show)
        # Whichever window has the keyboard, Esc must stop the flicker.
        QShortcut(QKeySequence(Qt.Key.Key_Escape), self).activated.connect(self.launch.stop)

    def closeEvent(self, event: QCloseEvent | None) -> None:
        if self.launch.running and event is not None:
            self.outcome.note.setText("End the task before closing this window.")
            event.ignore()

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
        self.resize(680, 660)
        self.stop.hide()
        self.report.hide()
        self.start.setMinimumWidth(140)
        buttons = QHBoxLayout()
        buttons.addWidget(self.start)
        buttons.addWidget(self.stop)
        buttons.addStretch()
        buttons.addWidget(self.report)
        column = QVBoxLayout(self)
        column.setContentsMargins(18, 16, 18, 12)
        column.setSpacing(10)
        column.addWidget(theme.label(self.windowTitle(), "title"))
        column.addWidget(theme.Card("Type by looking at the keys", self.form))
        column.addLayout(buttons)
        column.addWidget(self.outcome, 1)
        column.addWidget(theme.label(_WARNING, "quiet"), alignment=Qt.AlignmentFlag.AlignHCenter)


def open_start_window() -> int:
    """Show the window until it is closed, and return the exit status."""
    app = theme.application()
    window = StartWindow(Library())
    window.show()
    # Python cannot handle Ctrl+C while Qt waits for events.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return app.exec()

"""The line in which the operator writes a note, or a participant's answer."""

from collections.abc import Callable

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QHBoxLayout, QLineEdit, QWidget

from ssvep_speller.app.console import theme
from ssvep_speller.app.live.messages import Action, Command
from ssvep_speller.core.events import OperatorNote

_LONGEST = 1000


class NoteLine(QWidget):
    """Enter gives a number as the answer while a question is open, and anything else as a note."""

    def __init__(self, send: Callable[[Command], None]) -> None:
        super().__init__()
        self._send = send
        self.text = QLineEdit()
        self.text.setMaxLength(_LONGEST)
        self.text.setPlaceholderText("A note, which is stored with its time")
        self.text.setAccessibleName("Note or answer")
        self.add, self.answer = theme.button("Add note", ""), theme.button("Answer", "")
        self.stored = theme.label(style="quiet", squeeze=True)
        self.add.clicked.connect(lambda: self._submit("note"))
        self.answer.clicked.connect(lambda: self._submit("answer"))
        self.text.returnPressed.connect(self._entered)
        self.answer.setEnabled(False)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        for widget, share in ((self.text, 3), (self.add, 0), (self.answer, 0), (self.stored, 2)):
            row.addWidget(widget, share)
        # Otherwise the line would take the P that is meant to pause.
        self.text.setFocusPolicy(Qt.FocusPolicy.ClickFocus)

    def show_stored(self, note: OperatorNote) -> None:
        minutes, seconds = divmod(int(note.seconds), 60)
        self.stored.setText(f"Stored at {minutes}:{seconds:02}: {note.text}")

    def _entered(self) -> None:
        self._submit("answer" if self.answer.isEnabled() and self.text.text().strip().isdecimal() else "note")

    def _submit(self, action: Action) -> None:
        if text := self.text.text().strip():
            self._send(Command(action, text=text))
        self.text.clear()
        self.text.clearFocus()

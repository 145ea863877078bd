"""The console's buttons. Each is alive only while it would do something."""

from collections.abc import Callable, Collection, Sequence
from functools import partial

from PyQt6.QtCore import QEvent, QObject, Qt
from PyQt6.QtGui import QKeyEvent
from PyQt6.QtWidgets import QComboBox, QHBoxLayout, QPushButton, QWidget

from ssvep_speller.app.console import theme
from ssvep_speller.app.live.messages import Action, Command

_BUTTONS: dict[Action, tuple[str, str]] = {
    "start": ("Start", "primary"),
    "pause": ("Pause", ""),
    "skip_rest": ("Skip rest", ""),
    "repeat_block": ("Repeat block", ""),
    "exclude_channel": ("Exclude channel", ""),
    "include_channel": ("Use it again", ""),
    "stop": ("Stop", "danger"),
}
_OF_A_CHANNEL = ("exclude_channel", "include_channel")


class Controls(QWidget):
    def __init__(self, channels: Sequence[str], send: Callable[[Command], None]) -> None:
        super().__init__()
        self._send = send
        self.channel = QComboBox()
        self.channel.setAccessibleName("Channel")
        self.channel.addItems(channels)
        view: QObject | None = self.channel.view()
        if view is not None:
            view.installEventFilter(self)
        self.buttons = {action: self._button(action) for action in _BUTTONS}
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        for action, widget in self.buttons.items():
            if action == "exclude_channel":
                row.addSpacing(24)
                row.addWidget(self.channel)
            elif action == "stop":
                row.addStretch()
            row.addWidget(widget)
        self.allow({"stop"})

    def allow(self, actions: Collection[Action]) -> None:
        for action, widget in self.buttons.items():
            if action not in _OF_A_CHANNEL:
                widget.setEnabled(action in actions)

    def follow_channels(self, used: Collection[str], excluded: Collection[str]) -> None:
        picked = self.channel.currentText()
        self.buttons["exclude_channel"].setEnabled(picked in used and len(used) > 1)
        self.buttons["include_channel"].setEnabled(picked in excluded)

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        """The open list of channels would keep Esc to itself, while the keys flicker."""
        if isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Escape:
            self._send(Command("stop"))
        return False

    def _button(self, action: Action) -> QPushButton:
        widget = theme.button(*_BUTTONS[action])
        # A stray space bar must not repeat a block.
        widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        widget.clicked.connect(partial(self._command, action))
        return widget

    def _command(self, action: Action) -> None:
        self._send(Command(action, self.channel.currentText() if action in _OF_A_CHANNEL else None))

"""The look that the console and the start window share."""

import os
import sys

from PyQt6.QtCore import QMessageLogContext, Qt, QtMsgType, qInstallMessageHandler
from PyQt6.QtGui import QColor, QFont, QPalette
from PyQt6.QtWidgets import QApplication, QFrame, QHBoxLayout, QLabel, QPushButton, QVBoxLayout, QWidget

BACKGROUND = "#11141a"
PANEL = "#1a1f28"
RAISED = "#2a313e"
LINE = "#434c5e"
TEXT = "#eef0f4"
QUIET = "#969eac"
ACCENT = "#ffb02e"
SIGNAL = "#6cb6ff"
GOOD = "#4cc38a"
BAD = "#ff7369"

_STYLE = f"""
QFrame#card {{ background: {PANEL}; border-radius: 8px; }}
QLabel#title {{ font-size: 19px; font-weight: bold; }}
QLabel#figure {{ font-size: 20px; }}
QLabel#heading {{ font-weight: bold; }}
QLabel#quiet {{ color: {QUIET}; font-size: 12px; }}
QLabel#badge {{ color: {ACCENT}; border: 1px solid {ACCENT}; border-radius: 4px; padding: 2px 8px; }}
QLabel#error {{ color: {BAD}; }}
QLabel#call {{ background: {BAD}; color: {BACKGROUND}; font-size: 19px; border-radius: 6px; padding: 8px; }}
QPushButton {{ background: {RAISED}; border: 1px solid {RAISED}; border-radius: 6px; padding: 8px 16px; }}
QPushButton#small {{ padding: 5px 0; min-width: 90px; }}
QPushButton#primary {{ background: {ACCENT}; color: {BACKGROUND}; font-weight: bold; }}
QPushButton#danger {{ color: {BAD}; border-color: {BAD}; font-weight: bold; }}
QPushButton:hover, QPushButton:focus {{ border-color: {QUIET}; }}
QPushButton:pressed {{ background: {LINE}; }}
QPushButton:disabled, QPushButton#primary:disabled, QPushButton#danger:disabled {{
    background: {PANEL}; border-color: {RAISED}; color: {LINE};
}}
QPlainTextEdit, QTableWidget {{ background: {PANEL}; border: none; }}
QHeaderView::section {{ background: {PANEL}; color: {QUIET}; border: none; padding: 2px; }}
"""


def application() -> QApplication:
    """The process's Qt application, in our colours."""
    app: object = QApplication.instance()
    if not isinstance(app, QApplication):
        qInstallMessageHandler(_explain_failure)
        app = QApplication(["speller"])
        qInstallMessageHandler(None)
    palette = QPalette(QColor(RAISED), QColor(BACKGROUND))
    role = QPalette.ColorRole
    for roles, colour in (
        ((role.WindowText, role.Text, role.ButtonText), TEXT),
        ((role.Base,), RAISED),
        ((role.PlaceholderText,), QUIET),
        ((role.Highlight,), LINE),
    ):
        for one in roles:
            palette.setColor(one, QColor(colour))
    palette.setColor(QPalette.ColorGroup.Disabled, role.Text, QColor(QUIET))
    app.setStyle("Fusion")
    app.setPalette(palette)
    app.setFont(font(13))
    app.setStyleSheet(_STYLE)
    return app


def _explain_failure(kind: QtMsgType, _: QMessageLogContext, __: str | None) -> None:
    """Qt aborts the process when it cannot reach a display, so the message must be given here."""
    if kind == QtMsgType.QtFatalMsg:
        print(
            "speller: Qt cannot open a window. Check that there is a screen (DISPLAY on Linux) and that the "
            "system packages of docs/install.md are installed.",
            file=sys.stderr,
            flush=True,
        )
        os._exit(1)


def font(pixels: int) -> QFont:
    sized = QFont()
    sized.setPixelSize(max(pixels, 1))
    return sized


def label(text: str = "", style: str = "", squeeze: bool = False, wrap: bool = False) -> QLabel:
    """A label that never reads its text as HTML. One that may `squeeze` never widens its window."""
    widget = QLabel(text)
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setObjectName(style)
    if squeeze:
        widget.setSizePolicy(widget.sizePolicy().Policy.Ignored, widget.sizePolicy().Policy.Preferred)
    widget.setWordWrap(wrap)
    return widget


def button(text: str, style: str = "") -> QPushButton:
    widget = QPushButton(text)
    widget.setObjectName(style)
    return widget


class Card(QFrame):
    """A panel with a heading, a note beside that, and its contents below."""

    def __init__(self, heading: str, *contents: QWidget) -> None:
        super().__init__()
        self.setObjectName("card")
        self.heading = label(heading, "heading")
        self.note = label(style="quiet", squeeze=True)
        self.note.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.top = QHBoxLayout()
        self.top.addWidget(self.heading)
        self.top.addWidget(self.note, 1)
        column = QVBoxLayout(self)
        column.setContentsMargins(12, 9, 12, 9)
        column.addLayout(self.top)
        for index, widget in enumerate(contents):
            column.addWidget(widget, stretch=index == 0)

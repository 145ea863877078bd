"""Channel quality, drawn on the head and listed in a table."""

import math
from collections.abc import Collection, Sequence
from itertools import combinations

from PyQt6.QtCore import QPointF, QRectF, Qt, pyqtSignal
from PyQt6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen, QTransform
from PyQt6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem, QWidget

from ssvep_speller.acquisition.quality import ChannelQuality, Quality
from ssvep_speller.app.console import theme
from ssvep_speller.app.console.scalp import arrange, position

_HEAD_RADIUS = 1.13
_MARGIN = 0.17
_MICROVOLTS = "\N{MICRO SIGN}V"
_KILOHMS = "k\N{GREEK CAPITAL LETTER OMEGA}"


def colour_of(channel: ChannelQuality) -> QColor:
    return QColor({"good": theme.GOOD, "noisy": theme.ACCENT, "bridged": theme.ACCENT}.get(channel.state, theme.BAD))


def describe(channel: ChannelQuality) -> str:
    impedance = "" if channel.impedance is None else f", {channel.impedance / 1000:.0f} {_KILOHMS}"
    levels = f"{channel.amplitude:.1f} {_MICROVOLTS}, mains {channel.mains:.1f} {_MICROVOLTS}"
    return f"{channel.name}: {channel.state}, {levels}{impedance}"


class HeadMap(QWidget):
    """The part of the head that has channels. Decoded ones are filled and others are rings; a click picks one."""

    picked = pyqtSignal(str, arguments=["channel"])

    def __init__(self, names: Sequence[str]) -> None:
        super().__init__()
        self.setMinimumHeight(120)
        places = arrange(names)
        self._places = {name: QPointF(*point) for name, point in places.items()}
        self._on_head = any(position(name) for name in names)
        xs, ys = zip(*places.values(), strict=True)
        self._bounds = QRectF(QPointF(min(xs), min(ys)), QPointF(max(xs), max(ys)))
        self._bounds.adjust(-_MARGIN, -_MARGIN * (1.7 if min(ys) < -0.8 else 0.6), _MARGIN, _MARGIN)
        self._radius = min([0.12, *(0.46 * math.dist(*pair) for pair in combinations(places.values(), 2))])
        self._colours: dict[str, QColor] = {}
        self._used: Collection[str] = ()
        self._picked = ""

    def show_quality(self, quality: Quality) -> None:
        self._colours = {channel.name: colour_of(channel) for channel in quality.channels}
        self.update()

    def mark(self, used: Collection[str], picked: str) -> None:
        self._used, self._picked = used, picked
        self.update()

    def centre_of(self, name: str) -> QPointF:
        return self._to_pixels().map(self._places[name])

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event is not None:
            click = event.position()
            self.picked.emit(min(self._places, key=lambda name: (self.centre_of(name) - click).manhattanLength()))

    def paintEvent(self, event: QPaintEvent | None) -> None:
        transform = self._to_pixels()
        scale = transform.m11()
        radius = min(self._radius * scale, 24)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self._on_head:
                painter.setPen(QPen(QColor(theme.LINE), 2))
                painter.setBrush(QColor(theme.PANEL))
                for x, y, across, down in ((0, -1.1, 0.09, 0.16), (-1.12, 0, 0.09, 0.2), (1.12, 0, 0.09, 0.2)):
                    painter.drawEllipse(transform.map(QPointF(x, y)), across * scale, down * scale)
                painter.drawEllipse(transform.map(QPointF()), _HEAD_RADIUS * scale, _HEAD_RADIUS * scale)
            painter.setFont(theme.font(min(round(radius * 0.75), 12)))
            for name, place in self._places.items():
                centre, colour = transform.map(place), self._colours.get(name, QColor(theme.LINE))
                if name == self._picked:
                    painter.setPen(QPen(QColor(theme.TEXT), 1.5))
                    painter.setBrush(Qt.BrushStyle.NoBrush)
                    painter.drawEllipse(centre, radius + 2, radius + 2)
                painter.setPen(QPen(colour, 1.5))
                painter.setBrush(colour if name in self._used else QColor(theme.PANEL))
                painter.drawEllipse(centre, radius - 1.5, radius - 1.5)
                if radius >= 10:
                    painter.setPen(QColor(theme.BACKGROUND if name in self._used else theme.TEXT))
                    box = QRectF(centre.x() - radius, centre.y() - radius, 2 * radius, 2 * radius)
                    text = painter.fontMetrics().elidedText(name, Qt.TextElideMode.ElideLeft, round(2 * radius))
                    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)

    def _to_pixels(self) -> QTransform:
        bounds = self._bounds
        scale = min(self.width() / bounds.width(), self.height() / bounds.height())
        shift = QRectF(self.rect()).center() - bounds.center() * scale
        return QTransform(scale, 0, 0, scale, shift.x(), shift.y())


class QualityTable(QTableWidget):
    def __init__(self, channels: int) -> None:
        headings = ["Channel", "State", f"EEG, {_MICROVOLTS}", f"Mains, {_MICROVOLTS}", _KILOHMS]
        super().__init__(channels, len(headings))
        self.setHorizontalHeaderLabels(headings)
        self.setEditTriggers(self.EditTrigger.NoEditTriggers)
        self.setSelectionMode(self.SelectionMode.NoSelection)
        self.setShowGrid(False)
        if (across := self.horizontalHeader()) is not None and (down := self.verticalHeader()) is not None:
            across.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
            down.setMinimumSectionSize(18)
            down.setDefaultSectionSize(18)
            down.hide()

    def show_quality(self, quality: Quality) -> None:
        for row, channel in enumerate(quality.channels):
            impedance = "" if channel.impedance is None else f"{channel.impedance / 1000:.0f}"
            texts = (channel.name, channel.state, f"{channel.amplitude:.1f}", f"{channel.mains:.1f}", impedance)
            for column, text in enumerate(texts):
                item = QTableWidgetItem(text)
                item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
                item.setForeground(colour_of(channel) if column == 1 else QColor(theme.TEXT))
                self.setItem(row, column, item)
        self.setColumnHidden(self.columnCount() - 1, all(channel.impedance is None for channel in quality.channels))

"""The keyboard, with each key's probability as a bar."""

from collections.abc import Sequence

import numpy as np
from PyQt6.QtCore import QRectF, Qt
from PyQt6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PyQt6.QtWidgets import QWidget

from ssvep_speller.app.console import theme
from ssvep_speller.config.key_commands import BACKSPACE, BLANK, PHRASE, SUGGESTION
from ssvep_speller.config.layout import Layout
from ssvep_speller.core.arrays import Floats

# Bars glide by at most this much per frame: evidence that jumps between keys must not flash.
_STEP = 0.2
_BAR = "#35618f"
_SYMBOLS = {BACKSPACE: "\N{ERASE TO THE LEFT}", BLANK: "", SUGGESTION: "", PHRASE: ""}
_SMALLEST_PIXELS = 6


class EvidencePanel(QWidget):
    """The cued key has an amber outline. The selected one turns green, or red if another was cued.

    Attributes:
        bars: (targets,) heights as drawn, from 0 to 1.
        labels: As the participant sees them.
    """

    def __init__(self, layout: Layout) -> None:
        super().__init__()
        self.setMinimumHeight(120)
        self.use_layout(layout)

    def use_layout(self, layout: Layout) -> None:
        self._layout, self._cells = layout, layout.size
        self._probabilities: Floats = np.zeros(len(layout))
        self.bars: Floats = np.zeros(len(layout))
        self.outlines: dict[int, str] = {}
        self.labels: Sequence[str] = layout.labels
        self.update()

    def begin(self, cue: int | None, labels: Sequence[str] = ()) -> None:
        self.labels = labels or self._layout.labels
        self._probabilities = np.zeros(len(self._layout))
        self.outlines = {} if cue is None else {cue: theme.ACCENT}
        self.update()

    def weigh(self, probabilities: Floats) -> None:
        """(targets + 1,), the last for no key."""
        self._probabilities = np.nan_to_num(probabilities[:-1])

    def end(self, cue: int | None, selected: int | None) -> None:
        if selected is not None:
            self.outlines[selected] = theme.GOOD if cue in (None, selected) else theme.BAD
        self.update()

    def advance(self) -> None:
        """Move the bars on by one frame."""
        change = np.clip(self._probabilities - self.bars, -_STEP, _STEP)
        self.bars = self.bars + change
        for target in np.flatnonzero(np.abs(change) > 1e-3):
            self.update(self._box(int(target)).toAlignedRect().adjusted(-2, -2, 2, 2))

    def paintEvent(self, event: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            for target, label in enumerate(self.labels):
                box = self._box(target)
                if event is not None and not event.region().intersects(box.toAlignedRect()):
                    continue
                painter.fillRect(box, QColor(theme.RAISED))
                painter.fillRect(box.adjusted(0, box.height() * (1 - self.bars[target]), 0, 0), QColor(_BAR))
                if target in self.outlines:
                    painter.setPen(QPen(QColor(self.outlines[target]), 2))
                    painter.drawRect(box)
                painter.setPen(QColor(theme.TEXT))
                _draw_whole(painter, box, _SYMBOLS.get(label, label).strip())

    def _box(self, target: int) -> QRectF:
        key = self._layout.targets[target]
        across, down = self._cells
        width, height = self.width() / across, self.height() / down
        box = QRectF((key.x - key.width / 2) * width, (key.y - 0.5) * height, key.width * width, height)
        return box.adjusted(2, 2, -2, -2)


def _draw_whole(painter: QPainter, box: QRectF, text: str) -> None:
    """In as small a font as it takes."""
    flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
    for pixels in range(max(min(round(box.height() * 0.45), 15), _SMALLEST_PIXELS), _SMALLEST_PIXELS - 1, -1):
        painter.setFont(theme.font(pixels))
        if box.contains(painter.boundingRect(box, flags, text)):
            break
    painter.drawText(box, flags, text)

"""The start window's button that downloads the neural language model."""

import threading

from PyQt6.QtCore import pyqtSignal
from PyQt6.QtWidgets import QHBoxLayout, QProgressBar, QWidget

from ssvep_speller.app.console import theme
from ssvep_speller.config.schema.spelling import DEFAULT_NEURAL_MODEL
from ssvep_speller.core.errors import SpellerError, describe
from ssvep_speller.library.neural_models import download_model, find_model


class ModelButton(QWidget):
    """A progress bar stands beside it while it works. `ended` has the outcome, in words."""

    ended = pyqtSignal(str, arguments=["outcome"])
    _advanced = pyqtSignal(int, arguments=["percent"])

    def __init__(self) -> None:
        super().__init__()
        self.button, self.bar = theme.button("", "small"), QProgressBar()
        self._note = theme.label(style="quiet")
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self._note, 1)
        row.addWidget(self.bar, 1)
        row.addWidget(self.button)
        self.button.clicked.connect(self._begin)
        self._advanced.connect(self.bar.setValue)
        self.ended.connect(self._show_state)
        self._show_state()

    def _show_state(self) -> None:
        here = find_model(DEFAULT_NEURAL_MODEL) is not None
        self._note.setText("The language model is here." if here else "A language model makes English faster to type.")
        self.button.setText("Check it" if here else "Download it (270 MB)")
        self.button.setEnabled(True)
        self.bar.hide()

    def _begin(self) -> None:
        self.button.setEnabled(False)
        self.bar.setValue(0)
        self.bar.show()
        threading.Thread(target=self._download, daemon=True).start()

    def _download(self) -> None:
        try:
            download_model(DEFAULT_NEURAL_MODEL, lambda done, total: self._advanced.emit(100 * done // max(total, 1)))
            self.ended.emit("The language model is whole, and spelling in English uses it from the next start.")
        except (SpellerError, OSError) as error:
            self.ended.emit(describe(error))

"""The scrolling EEG and its spectrum."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QComboBox
from scipy import signal

from ssvep_speller.app.console import theme
from ssvep_speller.app.console.history import BAND_HZ, History, PlottedTrial
from ssvep_speller.app.console.messages import HISTORY_SECONDS
from ssvep_speller.config.layout import Layout
from ssvep_speller.core.arrays import Floats
from ssvep_speller.decoding.lost_samples import fill_trial

_SCALES_UV = (10, 25, 50, 100, 250, 1000)
_DRAWN_RATE_HZ = 120
_SPECTRUM_HZ = (4.0, 64.0)
_LEAST_SECONDS = 0.3
_RESTING_SECONDS = 2.0
_DECIBELS = 50


def _plot() -> Any:
    plot = pg.PlotWidget(background=theme.PANEL, enableMenu=False)
    plot.setMouseEnabled(False, False)
    plot.hideButtons()
    plot.disableAutoRange()
    for side in ("left", "bottom"):
        axis = plot.getAxis(side)
        axis.setPen(theme.LINE)
        axis.setTextPen(theme.QUIET)
        axis.setStyle(tickFont=theme.font(11), tickLength=3, maxTickLevel=0)
    return plot


def _curve(plot: Any, colour: str, **pen: Any) -> Any:
    # A wider pen takes five times as long to draw.
    curve = pg.PlotCurveItem(pen=pg.mkPen(colour, width=1, **pen))
    plot.addItem(curve)
    return curve


class Marks:
    """Labelled vertical lines across a plot."""

    def __init__(self, plot: Any) -> None:
        self._plot = plot
        self.lines = _curve(plot, theme.ACCENT, style=Qt.PenStyle.DashLine)
        self.labels: list[Any] = []

    def show(self, marks: Sequence[tuple[float, str]]) -> None:
        bottom, top = self._plot.viewRange()[1]
        self.lines.setData(np.repeat([x for x, _ in marks], 2), np.tile([bottom, top], len(marks)), connect="pairs")
        while len(self.labels) < len(marks):
            self.labels.append(pg.TextItem(color=theme.ACCENT))
            self._plot.addItem(self.labels[-1])
        for item in self.labels[len(marks) :]:
            item.hide()
        for item, (x, text) in zip(self.labels, marks, strict=False):
            item.setPlainText(text)
            item.setPos(x, top)
            item.show()


class Traces(theme.Card):
    """One lane per channel, with the newest sample at the right."""

    def __init__(self, history: History, names: Sequence[str], layout: Layout) -> None:
        self._plot = _plot()
        super().__init__("EEG", self._plot)
        self._history, self._names = history, names
        self._labels = layout.labels
        self._rows: list[int] = []
        self._used = np.zeros(0, bool)
        self.unused_curve, self.curve = _curve(self._plot, theme.LINE), _curve(self._plot, theme.SIGNAL)
        self.onsets = Marks(self._plot)
        self.note.setText(f"{BAND_HZ[0]:g} to {BAND_HZ[1]:g} Hz")
        self.scale = QComboBox()
        self.scale.setAccessibleName("Microvolts per lane")
        for microvolts in _SCALES_UV:
            self.scale.addItem(f"\N{PLUS-MINUS SIGN}{microvolts} \N{MICRO SIGN}V", microvolts)
        self.scale.setCurrentIndex(_SCALES_UV.index(25))
        self.top.addWidget(self.scale)
        self._plot.setXRange(-HISTORY_SECONDS, 0, padding=0.005)
        self._plot.getAxis("bottom").setTicks([[(-s, f"-{s} s") for s in range(1, int(HISTORY_SECONDS))]])

    def choose(self, shown: Sequence[str], used: Collection[str]) -> None:
        """Which channels get a lane. Those not `used` for decoding are dimmed."""
        self._rows = [self._names.index(name) for name in shown]
        self._used = np.array([name in used for name in shown])
        self._plot.getAxis("left").setTicks([[(-lane, name) for lane, name in enumerate(shown)]])
        self._plot.setYRange(0.3 - len(shown), 0.5 + len(shown) / 11, padding=0)

    def redraw(self) -> None:
        history = self._history
        step = max(int(history.rate // _DRAWN_RATE_HZ), 1)
        # Always the same samples of the recording are drawn, or the traces would shimmer as they scroll.
        columns = np.arange(-history.start % step, history.raw.shape[1], step)
        times = (columns - history.raw.shape[1]) / history.rate
        lanes = np.clip(history.filtered[self._rows][:, columns] / (2 * self.scale.currentData()), -0.7, 0.7)
        lanes = lanes - np.arange(len(lanes))[:, None]
        lanes[:, 0] = np.nan
        for curve, chosen in ((self.curve, lanes[self._used]), (self.unused_curve, lanes[~self._used])):
            curve.setData(np.tile(times, len(chosen)), chosen.ravel(), connect="finite")
        self.onsets.show([((t.onset - history.stop) / history.rate, self._label_of(t)) for t in history.trials])

    def _label_of(self, trial: PlottedTrial) -> str:
        return "" if trial.target is None else (trial.labels or self._labels)[trial.target]


class Spectrum(theme.Card):
    """Mean power over the decoded channels, in the newest trial or else the last seconds.

    A trial too short to resolve its harmonics is lengthened by the samples after it.
    """

    def __init__(self, history: History, layout: Layout, latency: float) -> None:
        self._plot = _plot()
        super().__init__("Spectrum", self._plot)
        self._history, self.keyboard, self._latency = history, layout, round(latency * history.rate)
        self._highest = min(_SPECTRUM_HZ[1], history.rate / 2)
        self._top = np.inf
        self.harmonics = Marks(self._plot)
        self.curve = _curve(self._plot, theme.SIGNAL)
        self._plot.setXRange(_SPECTRUM_HZ[0], self._highest, padding=0)
        self._plot.getAxis("bottom").setTicks([[(hz, f"{hz} Hz") for hz in range(10, 70, 10)]])
        self._plot.getAxis("left").setTicks([[(db, f"{db} dB") for db in range(-200, 200, 10)]])

    def redraw(self, rows: Sequence[int]) -> None:
        history = self._history
        eeg = history.between(history.stop - round(_RESTING_SECONDS * history.rate), history.stop)
        frequency, note = None, f"last {_RESTING_SECONDS:g} s"
        for trial in history.trials:
            start, least = trial.onset + self._latency, round(_LEAST_SECONDS * history.rate)
            samples = history.between(start, max(trial.stop or history.stop, start + least))
            if samples.shape[1] >= least:
                eeg, frequency, note = samples, None, f"{samples.shape[1] / history.rate:.1f} s of the last trial"
                if trial.target is not None:
                    frequency = self.keyboard.targets[trial.target].frequency
                    note += f", {'cued' if trial.cued else 'selected'} {frequency:g} Hz"
        self.note.setText(note)
        self._draw(eeg[list(rows)])
        harmonics = np.arange(frequency, self._highest, frequency).tolist() if frequency else []
        self.harmonics.show([(hz, f"{n}f" if n > 1 else "f") for n, hz in enumerate(harmonics, 1)])

    def _draw(self, eeg: Floats) -> None:
        eeg = fill_trial(eeg, self._history.rate)
        eeg = eeg[np.isfinite(eeg).all(axis=1)].astype(float)
        if not eeg.size:
            self.curve.clear()
            self.curve.update()
            return
        rate = self._history.rate
        hertz, power = signal.periodogram(eeg, rate, "hann", round(HISTORY_SECONDS * rate), detrend="linear")
        shown = (hertz >= _SPECTRUM_HZ[0]) & (hertz <= self._highest)
        decibels = 10 * np.log10(power[:, shown].mean(axis=0) + 1e-12)
        self.curve.setData(hertz[shown], decibels)
        # The axis moves only when it must, so that peaks can be compared from trial to trial.
        peak = decibels[hertz[shown] <= BAND_HZ[1]].max()
        if not self._top - _DECIBELS / 2 < peak < self._top - 2:
            self._top = 10 * np.ceil(peak / 10) + 5
            self._plot.setYRange(self._top - _DECIBELS, self._top, padding=0)

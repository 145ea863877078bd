"""The tiles of running figures, worked out as the session's results are."""

from pathlib import Path

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QResizeEvent

from ssvep_speller.app.console import theme
from ssvep_speller.app.console.messages import ConsoleSetup, StreamHealth
from ssvep_speller.config.layout import Layout
from ssvep_speller.core.events import Discard, TrialRecord, trial_records
from ssvep_speller.library.results import Results

_NOTHING = "\N{EN DASH}"
_RECENT_SELECTIONS = 10


class Tile(theme.Card):
    """One figure, with its details below it."""

    def __init__(self, heading: str, detail: str = "") -> None:
        self.figure = theme.label(_NOTHING, "figure", squeeze=True)
        self.detail = theme.label(detail, "quiet", squeeze=True)
        self.detail.setWordWrap(True)
        self.detail.setAlignment(Qt.AlignmentFlag.AlignTop)
        # Room for two lines from the start, so that the panels above keep their size.
        self.detail.setMinimumHeight(2 * self.detail.fontMetrics().lineSpacing())
        super().__init__(heading, self.figure, self.detail)

    def show_figure(self, figure: str | None, detail: str) -> None:
        self.figure.setText(figure or _NOTHING)
        self.detail.setText(detail)


class TypedText(theme.Card):
    """The end of the text, as much as fits."""

    def __init__(self) -> None:
        self.line = theme.label(style="figure", squeeze=True)
        super().__init__("Typed", self.line)
        self._text = ""

    def show_text(self, text: str) -> None:
        self._text = text
        shown = text[-500:] + "\N{LOW LINE}"
        self.line.setText(self.line.fontMetrics().elidedText(shown, Qt.TextElideMode.ElideLeft, self.line.width()))

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self.show_text(self._text)


class Figures:
    """Accuracy, ITR and text are those of the current step; frames and samples count over the whole run."""

    def __init__(self, setup: ConsoleSetup) -> None:
        self._setup = setup
        self.layouts: dict[int, Layout] = {}  # By step.
        self._events: list[TrialRecord | Discard] = []
        self.typed = TypedText()
        self.accuracy = Tile("Accuracy", "needs cued selections")
        self.itr = Tile("ITR", "needs cued selections")
        self.gaze_shift = Tile("Gaze shift", "no trial yet")
        self.frames = Tile("Dropped frames", "no trial yet")
        self.stream = Tile("Stream")

    def count(self, event: TrialRecord | Discard) -> None:
        self._events.append(event)
        if not (records := trial_records(self._events)):
            return
        step = records[-1].step
        results = Results(
            records=tuple(record for record in records if record.step == step),
            discarded=frozenset(trial for e in self._events if isinstance(e, Discard) for trial in e.trials),
            settings={step: self._setup.settings},
            layout=self.layouts.get(step, self._setup.layout),
            simulated=self._setup.info.origin == "simulated",
            recording=Path(),
        )
        self.typed.show_text(results.on_screen)
        if results.accuracy is None:
            for tile in (self.accuracy, self.itr):
                tile.show_figure(None, "needs cued selections")
        else:
            self.accuracy.show_figure(f"{results.accuracy:.0%}", f"{results.correct} of {len(results.scored)} correct")
            self.itr.show_figure(f"{results.itr:.0f} bit/min", f"{results.itr_wall_clock:.0f} by the clock")
        if seconds := records[-1].gaze_shift:
            arrivals = [record.arrival for record in records if record.arrival is not None][-_RECENT_SELECTIONS:]
            late = f"eyes late in {sum(map(bool, arrivals))} of the last {len(arrivals)}" if arrivals else ""
            self.gaze_shift.show_figure(f"{seconds:.2f} s", late)
        dropped, shown = sum(r.dropped_frames for r in records), sum(r.frames for r in records)
        self.frames.show_figure(str(dropped), f"{records[-1].dropped_frames} in the last trial, {shown} shown")

    def show_stream(self, stream: StreamHealth) -> None:
        rate = "Connected" if stream.measured_rate is None else f"{stream.measured_rate:.1f} Hz"
        detail = f"{self._setup.info.sampling_rate:g} Hz set, {stream.lost_samples} samples lost"
        self.stream.show_figure("No signal" if stream.problem else rate, detail)

"""The console's window: its panels and buttons, and what each frame does to them."""

from collections.abc import Callable

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QKeySequence, QShortcut
from PyQt6.QtWidgets import QGridLayout, QHBoxLayout, QVBoxLayout, QWidget

from ssvep_speller.acquisition.quality import Quality, assess
from ssvep_speller.app.console import theme
from ssvep_speller.app.console.controls import Controls
from ssvep_speller.app.console.evidence import EvidencePanel
from ssvep_speller.app.console.figures import Figures
from ssvep_speller.app.console.head_map import HeadMap, QualityTable, describe
from ssvep_speller.app.console.history import History
from ssvep_speller.app.console.messages import (
    ConsoleEvent,
    ConsoleSetup,
    ConsoleUpdate,
    DecodingFrom,
    StatusLine,
    StreamHealth,
    TrialStart,
)
from ssvep_speller.app.console.note_line import NoteLine
from ssvep_speller.app.console.plots import Spectrum, Traces
from ssvep_speller.app.live.logic.wording import describe_state
from ssvep_speller.app.live.messages import BlockBegins, Command, DecoderChanged, PossibleActions
from ssvep_speller.core import channels as channel_names
from ssvep_speller.core.events import KeyboardState, OperatorNote, TrialRecord
from ssvep_speller.library.lock_on import LockOn

# Only the traces and the bars move at every frame. The rest changes at these intervals, in frames.
_SPECTRUM_EVERY = 7
_QUALITY_EVERY = 20
_QUALITY_SECONDS = 2.0
_ORIGINS = {"simulated": "Simulated EEG", "replay": "Replayed EEG"}


class Console(QWidget):
    """Shows a run, or a source alone. It only asks the run for things, and shows what the run then reports."""

    def __init__(self, setup: ConsoleSetup, send: Callable[[Command], None]) -> None:
        super().__init__()
        self._setup, self._send = setup, send
        info, layout = setup.info, setup.layout
        self._history = History(info)
        self._used = self._lanes = channel_names.shared(info.channels, setup.channels)
        self._excluded: tuple[str, ...] = ()
        self._state = KeyboardState()
        self._stream = StreamHealth()
        self._quality = Quality((), None)
        self._redraws = 0
        self.status = theme.label(squeeze=True, wrap=True)
        self.condition = theme.label(style="badge")
        self.learning = theme.label(style="quiet")
        self._lock_on = LockOn()
        self.problem = theme.label(style="error", squeeze=True, wrap=True)
        self.call = theme.label(style="call", squeeze=True, wrap=True)
        self.change = theme.label(squeeze=True, wrap=True)
        self.traces = Traces(self._history, info.channels, layout)
        self.spectrum = Spectrum(self._history, layout, setup.settings.timing.latency)
        self.head = HeadMap(info.channels)
        self.detail = theme.label(style="quiet", squeeze=True, wrap=True)
        self.quality_card = theme.Card("Head, nose up", self.head, self.detail)
        self.controls = Controls(info.channels, send)
        self.notes = NoteLine(send)
        self.channel, self.buttons = self.controls.channel, self.controls.buttons
        self.evidence = EvidencePanel(layout)
        self.evidence_card = theme.Card("Evidence", self.evidence)
        self.table = QualityTable(len(info.channels))
        self.figures = Figures(setup)
        self.channel.setCurrentText(self._used[0])
        self.channel.currentTextChanged.connect(self._show_channels)
        self.head.picked.connect(self.channel.setCurrentText)
        # Whichever window has the keyboard, Esc must stop the flicker.
        QShortcut(QKeySequence(Qt.Key.Key_Escape), self).activated.connect(self._escape)
        QShortcut(QKeySequence(Qt.Key.Key_P), self).activated.connect(self.buttons["pause"].click)
        self._arrange()
        self._show_channels()

    def take(self, frame: ConsoleUpdate) -> None:
        self._history.add(frame.samples, frame.stop)
        self._stream = frame.stream
        for event in frame.events:
            self._take_event(event)
        # Evidence may come in one frame with the change to a keyboard of another size.
        if frame.evidence is not None and len(frame.evidence) == len(self.evidence.labels) + 1:
            self.evidence.weigh(frame.evidence)
            self.evidence_card.note.setText(f"no key {frame.evidence[-1]:.0%}")

    def redraw(self) -> None:
        self.traces.redraw()
        self.evidence.advance()
        if self._redraws % _SPECTRUM_EVERY == 0:
            self.spectrum.redraw(channel_names.find(self._setup.info.channels, self._used))
        if self._redraws % _QUALITY_EVERY == 0:
            self._show_health()
        self._redraws += 1

    def _take_event(self, event: ConsoleEvent) -> None:
        if isinstance(event, StatusLine):
            self.status.setText(" ".join(event.text.split()))
        elif isinstance(event, DecodingFrom):
            self._used = channel_names.shared(self._setup.info.channels, event.channels)
            self._excluded = event.excluded
            self._show_channels()
        elif isinstance(event, KeyboardState):
            self._show_state(event)
        elif isinstance(event, DecoderChanged):
            self.change.setText(event.text)
            self.change.show()
        elif isinstance(event, PossibleActions):
            self.controls.allow(event.actions)
            self.notes.answer.setEnabled("answer" in event.actions)
        elif isinstance(event, OperatorNote):
            self.notes.show_stored(event)
        elif isinstance(event, BlockBegins):
            self._begin_block(event)
        elif isinstance(event, TrialStart):
            self._history.begin_trial(event.onset_sample, event.cue, event.labels)
            self.evidence.begin(event.cue, event.labels)
            self.evidence_card.note.clear()
        else:
            self.figures.count(event)
        if isinstance(event, TrialRecord):
            self.evidence.end(event.cue, event.selected)
            self._history.end_trial(event.samples, event.selected)
            self._lock_on = self._lock_on.after(event)
            self.learning.setText("" if self._lock_on.overdue else str(self._lock_on))

    def _begin_block(self, block: BlockBegins) -> None:
        layout = self.figures.layouts[block.step] = block.scope.layout
        self.condition.setText(f"Condition: {block.scope.condition}")
        self.condition.setVisible(block.scope.condition is not None)
        if block.task and layout != self.spectrum.keyboard:
            self._history.trials.clear()
            self.spectrum.keyboard = layout
            self.evidence.use_layout(layout)

    def _show_health(self) -> None:
        history, info = self._history, self._setup.info
        self.figures.show_stream(self._stream)
        self._show_problem()
        if history.stop < history.rate / 2:
            return
        samples = history.between(max(history.stop - round(_QUALITY_SECONDS * history.rate), 0), history.stop)
        # The last samples of a lost source say nothing about its electrodes now.
        self._quality = assess(samples[:, :0] if self._stream.problem else samples, info, self._stream.impedances)
        self.head.show_quality(self._quality)
        if not self._setup.has_run:
            self.table.show_quality(self._quality)
        faults = [f"{channel.name} {channel.state}" for channel in self._quality.channels if channel.state != "good"]
        summary = f"{len(faults)} of {len(info.channels)} need attention" if len(faults) > 3 else ", ".join(faults)
        mains = f"; {self._quality.mains_hz:g} Hz mains" if self._quality.mains_hz else ""
        self.quality_card.note.setText((summary or "all good") + mains)
        self._show_detail()

    def _show_channels(self) -> None:
        picked = self.channel.currentText()
        lanes = [name for name in self._setup.info.channels if name in (*self._lanes, *self._used, picked)]
        self.traces.choose(lanes, self._used)
        self.head.mark(self._used, picked)
        self.controls.follow_channels(self._used, self._excluded)
        self._show_detail()

    def _show_detail(self) -> None:
        for channel in self._quality.channels:
            if channel.name == self.channel.currentText():
                self.detail.setText(describe(channel) + ("" if channel.name in self._used else "; not decoded"))

    def _show_state(self, state: KeyboardState) -> None:
        self._state = state
        self.call.setText(describe_state(state))
        self.call.setVisible(state.call is not None)
        self.buttons["start"].setText("I am here" if state.call else "Start")
        self._show_problem()

    def _show_problem(self) -> None:
        """A run's state says what the source's health would, so that is for the monitor."""
        state, overdue = self._state, str(self._lock_on) if self._lock_on.overdue else ""
        problem = describe_state(state) if state.cause and not state.call else ""
        self.problem.setText(problem or ("" if state.call else self._stream.problem) or overdue)
        self.problem.setVisible(bool(self.problem.text()))

    def _escape(self) -> None:
        if self._setup.has_run:
            self._send(Command("stop"))
        else:
            self.close()

    def _arrange(self) -> None:
        setup, figures = self._setup, self.figures
        self.setWindowTitle("Speller console" if setup.has_run else "Speller monitor")
        self.resize(1200, 720)
        header = QHBoxLayout()
        header.setSpacing(16)
        header.addWidget(theme.label(setup.settings.participant[:30] or self.windowTitle(), "title"))
        header.addWidget(self.status, 1)
        header.addWidget(self.learning)
        header.addWidget(self.condition)
        if setup.info.origin in _ORIGINS:
            header.addWidget(theme.label(_ORIGINS[setup.info.origin], "badge"))
        self.condition.hide()
        self.call.hide()
        self.change.hide()
        self.problem.hide()
        panels = QGridLayout()
        panels.addWidget(self.traces, 0, 0)
        panels.addWidget(self.quality_card, 0, 1)
        panels.addWidget(self.spectrum, 1, 0, 1 if setup.has_run else 2, 1)
        panels.addWidget(self.evidence_card if setup.has_run else theme.Card("Levels", self.table), 1, 1)
        for index, (across, down) in enumerate([(7, 4), (4, 3)]):
            panels.setColumnStretch(index, across)
            panels.setRowStretch(index, down)
        column = QVBoxLayout(self)
        column.setSpacing(8)
        column.addLayout(header)
        column.addWidget(self.call)
        column.addWidget(self.problem)
        column.addWidget(self.change)
        column.addLayout(panels, 1)
        if not setup.has_run:
            panels.addWidget(figures.stream, 2, 1)
            return
        tiles = QHBoxLayout()
        tiles.addWidget(figures.typed, 9)
        for tile, share in (
            (figures.accuracy, 4),
            (figures.itr, 4),
            (figures.gaze_shift, 5),
            (figures.frames, 5),
            (figures.stream, 5),
        ):
            tiles.addWidget(tile, share)
        column.addLayout(tiles)
        column.addWidget(self.notes)
        column.addWidget(self.controls)

"""The real window under Xvfb, given frames and clicks."""

import numpy as np
import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtGui import QColor, QImage

from ssvep_speller.acquisition.sources.interface import SourceInfo
from ssvep_speller.app.console import theme
from ssvep_speller.app.console.messages import (
    ConsoleSetup,
    ConsoleUpdate,
    DecodingFrom,
    StatusLine,
    StreamHealth,
    TrialStart,
)
from ssvep_speller.app.console.window import Console
from ssvep_speller.app.live.messages import BlockBegins, Command, DecoderChanged, PossibleActions
from ssvep_speller.config.layout_file import load_layout
from ssvep_speller.config.scope import StepScope
from ssvep_speller.config.settings import Settings
from ssvep_speller.core.events import Discard, KeyboardState, OperatorNote, TrialRecord

CHANNELS = ("Cz", "Pz", "PO3", "POz", "PO4", "O1", "Oz", "O2")
LAYOUT = load_layout("grid5x8")
RATE = 250
LEFT = Qt.MouseButton.LeftButton


class Operator:
    def __init__(self, qtbot, has_run=True, channels=CHANNELS):
        self.commands, self.count, self.channels = [], 0, channels
        self._rng = np.random.default_rng(1)
        info = SourceInfo("test", channels, RATE, "simulated")
        setup = ConsoleSetup(info, LAYOUT, channels[-7:], Settings(participant="<b>P1"), has_run)
        self.console = Console(setup, self.commands.append)
        qtbot.addWidget(self.console)
        with qtbot.waitExposed(self.console, timeout=30_000):
            self.console.show()

    def eeg(self, samples, hz=0.0):
        times = (self.count + np.arange(samples)) / RATE
        return self._rng.normal(0, 5, (len(self.channels), samples)) + 8 * np.sin(2 * np.pi * hz * times)

    def send(self, *events, samples=None, redraws=20, **fields):
        samples = self.eeg(0) if samples is None else samples
        self.count += samples.shape[1]
        self.console.take(ConsoleUpdate(samples, self.count, events=events, **fields))
        for _ in range(redraws):
            self.console.redraw()


@pytest.fixture
def operator(qtbot, request):
    """A fixture keeps the window alive until qtbot closes it; one collected while it paints would crash Qt."""
    return Operator(qtbot, **getattr(request, "param", {}))


def record(trial, cue, selected, typed, **fields):
    times = {"started": 2.0 * trial, "ended": 2.0 * trial + 2, "flicker_seconds": 0.7, "window": 0.5}
    usual = {"step": 0, "block": 0, "task": "copy", "frames": 42, "dropped_frames": 0, "samples": 175}
    return TrialRecord(trial=trial, cue=cue, selected=selected, typed=typed, **(times | usual | fields))


def pixels(widget):
    image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGBX8888)
    return np.frombuffer(image.bits().asstring(image.sizeInBytes()), np.uint8).reshape(image.height(), -1, 4)[..., :3]


def test_every_button_sends_its_command(operator, qtbot):
    console = operator.console
    qtbot.mouseClick(console.head, LEFT, pos=console.head.centre_of("O1").toPoint())
    operator.send(PossibleActions(frozenset(console.buttons)), redraws=0)
    for button in console.buttons.values():
        qtbot.mouseClick(button, LEFT)
    actions = [Command(action) for action in ("start", "pause", "skip_rest", "repeat_block")]
    assert operator.commands == [*actions, Command("exclude_channel", "O1"), Command("stop")]
    operator.send(DecodingFrom(("Oz", "O2"), ("O1",)), PossibleActions(frozenset({"pause"})), redraws=0)
    assert [action for action, button in console.buttons.items() if button.isEnabled()] == ["pause", "include_channel"]
    qtbot.mouseClick(console.buttons["include_channel"], LEFT)
    assert operator.commands[-1] == Command("include_channel", "O1")


def test_it_shows_the_latest_change_that_the_decoder_noticed(operator):
    assert not operator.console.change.isVisible()
    operator.send(DecoderChanged("It no longer fits."), DecoderChanged("It has learned again."), redraws=0)
    assert (operator.console.change.isVisible(), operator.console.change.text()) == (True, "It has learned again.")


def test_it_shows_the_state_the_words_on_offer_and_all_of_a_long_warning(operator, qapp):
    console, labels = operator.console, ("WATER ", *LAYOUT.labels[1:])
    state = KeyboardState(cause="no_signal", reason="Check the cap. " * 20, call="alert")
    operator.send(StatusLine("Flicker can cause seizures. " * 14), state, TrialStart(0, None, labels), redraws=1)
    qapp.processEvents()
    assert console.evidence.labels == labels
    assert console.call.text().startswith("Alert: The electrodes give no signal. Check the cap.")
    assert console.buttons["start"].text() == "I am here"
    for label in (console.status, console.call):
        assert label.height() >= label.heightForWidth(label.width()) > 1.5 * label.fontMetrics().height()
    operator.send(KeyboardState(), redraws=1)
    assert (console.call.isVisible(), console.problem.isVisible()) == (False, False)


def test_escape_stops_the_run(operator, qtbot):
    with qtbot.waitActive(operator.console, timeout=30_000):
        operator.console.activateWindow()
    qtbot.keyClick(operator.console.channel, Qt.Key.Key_Escape)
    assert operator.commands == [Command("stop")]
    operator.commands.clear()
    operator.console.channel.showPopup()
    qtbot.keyClick(operator.console.channel.view(), Qt.Key.Key_Escape)
    assert set(operator.commands) == {Command("stop")}


def test_only_a_decoded_channel_can_be_excluded_and_never_the_last(operator):
    console = operator.console

    def can_exclude(name):
        console.channel.setCurrentText(name)
        return console.buttons["exclude_channel"].isEnabled()

    assert (can_exclude("Cz"), can_exclude("O1")) == (False, True)
    operator.send(DecodingFrom(("Oz", "O2")), samples=operator.eeg(500))
    assert (can_exclude("O1"), can_exclude("Oz")) == (False, True)
    assert len(console.traces.unused_curve.xData) / len(console.traces.curve.xData) == 5 / 2
    operator.send(DecodingFrom(("Oz",)))
    assert not can_exclude("Oz")


def test_onset_scrolls_with_the_eeg_and_the_spectrum_marks_the_cue(operator):
    console, cue = operator.console, LAYOUT.labels.index("K")
    hz = LAYOUT.targets[cue].frequency
    operator.send(samples=operator.eeg(1000, hz=21))
    operator.send(TrialStart(1000, cue), samples=operator.eeg(375, hz))
    assert console.traces.onsets.lines.xData.tolist() == [-1.5, -1.5]
    assert console.traces.onsets.labels[0].toPlainText() == "K"
    curve = console.spectrum.curve
    assert curve.xData[curve.yData.argmax()] == pytest.approx(hz, abs=0.2)
    assert console.spectrum.harmonics.lines.xData[:6:2] == pytest.approx([hz, 2 * hz, 3 * hz])
    operator.send(record(0, cue, cue, "K"), redraws=0)
    operator.send(samples=operator.eeg(1250, hz=21))
    assert not console.traces.onsets.labels[0].isVisible()
    assert not len(console.spectrum.harmonics.lines.xData)
    assert curve.xData[curve.yData.argmax()] == pytest.approx(21, abs=0.2)


def test_the_spectrum_follows_even_the_shortest_trial(operator):
    operator.send(TrialStart(0, 0), record(0, 0, 0, "A"), samples=operator.eeg(300), redraws=0)
    operator.send(TrialStart(300, None), record(1, None, 1, "AB", samples=60), samples=operator.eeg(200))
    assert operator.console.spectrum.note.text() == "0.3 s of the last trial, selected 9 Hz"


def test_head_map_colours_each_channel_by_its_state(operator):
    console, samples = operator.console, operator.eeg(500)
    samples[CHANNELS.index("O1")] = 0
    samples[CHANNELS.index("PO4")] *= 100
    operator.send(samples=samples, stream=StreamHealth(impedances=np.full(8, 12_000.0)))
    image = console.head.grab().toImage()
    for name, colour in (("O1", theme.BAD), ("PO4", theme.ACCENT), ("Oz", theme.GOOD)):
        centre = console.head.centre_of(name).toPoint()
        assert image.pixelColor(centre.x(), centre.y() - 10) == QColor(colour)
    assert console.quality_card.note.text() == "PO4 noisy, O1 flat"
    assert console.detail.text().startswith("Pz: good")
    assert ", 12 k" in console.detail.text()


def test_evidence_builds_up_and_the_selection_is_marked(operator):
    evidence, probabilities = operator.console.evidence, np.zeros(41)
    probabilities[[3, 7, 40]] = 0.3, 0.6, 0.1
    operator.send(TrialStart(0, 3), evidence=probabilities)
    assert evidence.bars == pytest.approx(probabilities[:40])
    assert operator.console.evidence_card.note.text() == "no key 10%"
    top_row = pixels(evidence)[3 : evidence.height() // 5 - 3]
    filled = [(top_row[:, round(evidence.width() * (key + 0.2) / 8), 2] > 120).mean() for key in (0, 3, 7)]
    assert filled == pytest.approx([0, 0.3, 0.6], abs=0.08)
    operator.send(record(0, 3, 7, "H"))
    assert evidence.outlines == {3: theme.ACCENT, 7: theme.BAD}
    operator.send(TrialStart(300, None))
    assert not evidence.outlines
    assert not evidence.bars.any()


def test_figures_leave_out_excluded_and_discarded_trials(operator):
    figures = operator.console.figures
    spoiled = record(2, 2, None, "AZ", excluded="lost samples", dropped_frames=3)
    operator.send(record(0, 0, 0, "A", dropped_frames=1), record(1, 1, 25, "AZ"), spoiled, redraws=0)
    assert (figures.accuracy.figure.text(), figures.accuracy.detail.text()) == ("50%", "1 of 2 correct")
    assert (figures.typed.line.text(), figures.frames.figure.text()) == ("AZ_", "4")
    operator.send(Discard(trials=(0, 1, 2), reason="repeated"), record(3, 0, 0, "A"), redraws=0)
    # log2(40) bits in 0.5 s of window and 0.5 s of gaze shift, or in 2 s by the clock.
    assert (figures.itr.figure.text(), figures.itr.detail.text()) == ("319 bit/min", "160 by the clock")


def test_text_stays_text_and_never_widens_the_window(operator, qapp):
    console, text = operator.console, "x" * 3000 + "<b>&amp;"
    width = console.width()
    operator.send(StatusLine(text), record(0, None, 1, text, task="spell"), stream=StreamHealth("<h1>Lost " * 40))
    qapp.processEvents()
    assert console.figures.typed.line.text().endswith("<b>&amp;_")
    assert {label.textFormat() for label in console.findChildren(type(console.status)) if "<" in label.text()} == {
        Qt.TextFormat.PlainText
    }
    assert console.width() == width


def test_a_lost_source_is_shown_until_it_returns(operator):
    console, stream = operator.console, operator.console.figures.stream
    operator.send(samples=operator.eeg(500), stream=StreamHealth("The amplifier is silent."))
    assert console.problem.isVisible()
    assert (stream.figure.text(), console.quality_card.note.text()) == ("No signal", "8 of 8 need attention")
    operator.send(samples=np.full((8, 600), np.nan), stream=StreamHealth("", 249.96, 600))
    assert not console.problem.isVisible()
    assert (stream.figure.text(), stream.detail.text()) == ("250.0 Hz", "250 Hz set, 600 samples lost")


def test_no_detail_of_a_figure_is_cut_off(operator):
    figures = operator.console.figures
    late = {"task": "spell", "gaze_shift": 1.18, "arrival": 0.3, "frames": 12_000, "dropped_frames": 45}
    trials = [record(trial, None, 0, "A", **late) for trial in range(10)]
    operator.send(*trials, stream=StreamHealth("", 249.96, 12_000), redraws=1)
    assert figures.gaze_shift.detail.text() == "eyes late in 10 of the last 10"
    for tile in (figures.accuracy, figures.itr, figures.gaze_shift, figures.frames, figures.stream):
        detail, room = tile.detail, tile.detail.contentsRect()
        flags = Qt.TextFlag.TextWordWrap if detail.wordWrap() else 0
        needed = detail.fontMetrics().boundingRect(room, flags, detail.text())
        assert needed.width() <= room.width(), detail.text()
        assert needed.height() <= room.height(), detail.text()


def test_it_never_flickers_even_when_the_evidence_does(operator):
    operator.send(TrialStart(0, None), samples=operator.eeg(1250, hz=10))
    whole, keys = [], []
    for frame in range(10):
        operator.send(samples=operator.eeg(12, hz=10), evidence=np.eye(41)[frame % 2], redraws=1)
        whole.append(pixels(operator.console).mean())
        keys.append(pixels(operator.console.evidence)[:30, :40].mean())
    assert np.ptp(whole) < 0.5
    assert 0 < np.abs(np.diff(keys)).max() < 0.04 * 255


@pytest.mark.parametrize(
    "operator",
    [{"has_run": False, "channels": tuple(f"EXG {number}" for number in range(count))} for count in (1, 64)],
    indirect=True,
)
def test_monitor_lists_any_channels_and_has_no_buttons(operator):
    channels = operator.channels
    operator.send(samples=operator.eeg(500, hz=10))
    table, last = operator.console.table, len(channels) - 1
    assert [table.item(last, column).text() for column in (0, 1)] == [channels[-1], "good"]
    assert float(table.item(last, 2).text()) == pytest.approx(np.sqrt(8**2 / 2 + 5**2 * 42 / 125), rel=0.15)
    assert not any(button.isVisible() for button in operator.console.buttons.values())


def test_a_condition_brings_its_name_and_keyboard_and_the_operator_writes_notes_and_answers(qtbot):
    operator, keypad = Operator(qtbot), load_layout("keypad12")
    console, line = operator.console, operator.console.notes
    operator.send(TrialStart(0, 39), samples=operator.eeg(RATE))
    block = BlockBegins("copy", 1.0, 3, StepScope("<b>dim", keypad, "sine", 0.3), None)
    operator.send(block, evidence=np.ones(41) / 41)
    assert (console.condition.text(), console.evidence.labels) == ("Condition: <b>dim", keypad.labels)
    for text, actions in (("pp 5", ()), ("5", ()), ("5", ("answer",))):
        operator.send(PossibleActions(frozenset({"pause", *actions})), redraws=0)
        qtbot.keyClicks(line.text, text + "\r")
    assert operator.commands == [Command("note", text="pp 5"), Command("note", text="5"), Command("answer", text="5")]
    operator.send(OperatorNote(text="pp 5", seconds=65.2, step=3), redraws=0)
    assert line.stored.text() == "Stored at 1:05: pp 5"

import re
from datetime import UTC, datetime
from html.parser import HTMLParser

import numpy as np
import pytest

from ssvep_speller.app.report import selections, write_progress, write_report
from ssvep_speller.app.report.charts import Axis
from ssvep_speller.app.report.progress import progress_of
from ssvep_speller.app.report.spectrum import spectra_of
from ssvep_speller.config.settings import Settings
from ssvep_speller.core.errors import SpellerError
from ssvep_speller.core.events import Fit, Note
from ssvep_speller.library.folder import Library
from tests.library.stored import KEYPAD, block, eeg_for, import_session, noise_epochs, record_session, trial

COPIED = [
    *(trial(12 + k, k, k, step=1) for k in range(7)),
    trial(19, 0, 1, step=1, dropped_frames=2),
    trial(20, 0, 1, step=1, window=2.0),
    trial(21, 5, None, step=1, window=2.0),
    *(trial(k, 5, 5, step=1, excluded="a gap in the EEG", typed="1234") for k in (22, 23)),
]


class Page(HTMLParser):
    """A report as a reader sees it."""

    def __init__(self, path):
        super().__init__()
        self.tags, self.attributes, self._pieces = set(), set(), []
        self.source = path.read_text(encoding="utf-8")
        self.feed(self.source)
        self.text = " ".join(" ".join(self._pieces).split())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes.update(name for name, _ in attributes)

    def handle_data(self, data):
        self._pieces.append(data)


def test_the_report_holds_every_item_and_loads_nothing():
    events = [*block(), Fit(decoding={}, channels=(), source_data=("earlier.npz",)), *COPIED, Note(text="Oz is loose.")]
    eeg = eeg_for(events)
    eeg[1] = 0
    info = {"origin": "simulated", "refresh_rate": 59.95, "skipped": ["Skipped old.npz."], "channels": ["O1", "Oz"]}
    session = record_session(Library(), events, eeg=eeg, changes={"timing.rest": 9}, **info)
    page, results = Page(write_report(session)), session.results()
    for expected in (
        "Simulated EEG",
        "Accuracy 70.0% 7 of 10 95% interval 39.7% to 89.2%",
        f"ITR {results.itr:.1f} bit/min",
        f"wall clock {results.itr_wall_clock:.1f} bit/min",
        "Correct characters 17.5 per minute",
        "1: 9.25 Hz 1 1/3",
        "1 9.25 Hz 2 11.25 Hz 2",
        "no selection 1",
        "Selection times",
        "Response spectrum",
        "O1 good",
        "Oz flat 100%",
        "59.95 Hz",
        "2 dropped, 1728 shown",
        "a gap in the EEG 22-23",
        "Oz is loose.",
        "earlier.npz",
        "Skipped old.npz.",
        "timing.rest 9.0",
        f"numpy {np.__version__}",
        "Language prior off",
    ):
        assert expected in page.text
    assert not page.tags & {"script", "link", "img", "iframe"}
    assert not page.attributes & {"src", "href"}
    assert not re.search(r"url\(|@import|\bnan\b|\bNone\b", page.source)


def test_users_text_stays_text():
    text = '<u onclick="x">{{ 1+1 }}</u>'
    events = [trial(0, 0, 0, typed=text), trial(1, 0, 0, excluded=text, typed=text), Note(text=text)]
    session = record_session(Library(), events, text, changes={"headset.name": text}, source_data=[text])
    for path in (write_report(session), write_progress(Library(), text)):
        page = Page(path)
        assert text in page.text
        assert "u" not in page.tags
        assert "onclick" not in page.attributes
        assert Library().root in path.parents


@pytest.mark.parametrize(
    ("task", "model", "expected"), [("spell", True, "on"), ("spell", False, "off"), ("copy", True, "on")]
)
def test_the_report_says_whether_the_language_prior_was_on(task, model, expected):
    events = [trial(0, 0 if task == "copy" else None, 0, task, prior=(1 / 13,) * 13)]
    session = record_session(Library(), events, changes={"spelling.language_model": model})
    assert f"Language prior {expected} " in Page(write_report(session)).text


def test_sessions_with_little_in_them_still_get_a_report():
    library = Library()
    lost = np.full((4, 6000), np.nan, np.float32)
    for session, expected in (
        (library.create("copy", Settings(), KEYPAD), "did not finish (interrupted)"),
        (record_session(library, [], status="failed"), "did not finish (failed)"),
        (record_session(library, block(), eeg=lost, expected_accuracy=0.5), "O1 missing 100%"),
        (record_session(library, [trial(0, 0, None, onset_sample=None, window=None)]), "0 of 1"),
        (import_session(library, "ann", noise_epochs(labels=None)), "Imported 12 trials"),
    ):
        assert expected in Page(write_report(session)).text


def test_the_report_says_that_a_recording_was_repaired():
    session = record_session(Library(), block())
    assert "cut short" not in Page(write_report(session)).text
    session.recording_path.write_bytes(session.recording_path.read_bytes()[:70_000])
    assert "cut short" in Page(write_report(session)).text


def test_a_report_that_cannot_be_written_says_what_to_do(tmp_path):
    with pytest.raises(SpellerError, match="--output"):
        write_report(record_session(Library(), []), tmp_path / "no" / "report.html")


def test_the_response_peaks_at_the_harmonics_that_are_there():
    session = record_session(Library(), block())
    spectra = spectra_of(session, session.recording(), session.results().records)
    multiples, decibels, error = spectra.response()
    first, second, third, between = np.interp([1, 2, 3, 1.5], multiples, decibels)
    assert min(first, second) > 7 > 2 * error
    assert max(abs(third), abs(between)) < 3
    # White noise of 5 µV has 2 * 25 / 250 µV²/Hz, and a mean of logarithms lies 2.5 dB below that.
    assert spectra.decibels[:, spectra.hertz > 40].mean() == pytest.approx(10 * np.log10(0.2) - 2.5, abs=0.5)


def test_the_histogram_stacks_each_outcome_at_its_window():
    bars = selections.selection_times(record_session(Library(), COPIED).results()).bars
    assert [(round((bar.left + bar.right) / 2, 6), bar.kind, bar.bottom, bar.top) for bar in bars] == [
        (1, "first", 0, 7),
        (1, "second", 7, 8),
        (2, "second", 0, 1),
        (2, "neutral", 1, 2),
    ]


@pytest.mark.parametrize(("low", "high"), [(0, 0), (0, 1), (-37.2, 4.1), (0, 100), (0.31, 0.33), (-300, -300)])
def test_an_axis_covers_its_values_with_a_few_ticks(low, high):
    axis = Axis.over("", low, high)
    assert 0 <= round(axis.share(low), 9) <= round(axis.share(high), 9) <= 1
    assert 2 <= len(axis.ticks) <= 9


def test_progress_pools_each_day_and_leaves_simulated_sessions_out():
    def on(day, outcomes, **info):
        events = [trial(k, 0, 0 if right else 1) for k, right in enumerate(outcomes)]
        return record_session(Library(), events, created=datetime(2030, 5, day, 12, tzinfo=UTC), **info)

    on(1, [1]), on(1, [0, 0, 1]), on(4, [1, 1]), on(4, [0], origin="simulated")
    damaged = on(5, [1])
    damaged.recording_path.unlink()
    assert progress_of(Library(), "ann").charts()[0].series[0].points == [(0, pytest.approx(50)), (3, 100)]
    text = Page(write_progress(Library(), "ann")).text
    assert "04 May" in text
    assert f"Session {damaged.id} is damaged" in text

"""Electrodes that fail and recover, with the real worker logic on simulated EEG."""

from dataclasses import replace

import numpy as np
import pytest

from harness.virtual_run import VirtualRun
from ssvep_speller.app.report import write_report
from ssvep_speller.core.errors import SpellerError
from ssvep_speller.core.events import Fit, Flicker

CHEAP = {"decoding.method": "fbcca", "decoding.window": 1, "simulation.response": 4, "spelling.language_model": False}


class Cap:
    """The `rows` give `value` in place of EEG."""

    def __init__(self, step, value=187_500.0, **changes):
        self.rows, self.value = [], value
        self.run = VirtualRun([step], CHEAP | changes, self._tamper)

    def _tamper(self, chunk):
        samples = chunk.samples.copy()
        samples[list(self.rows)] = self.value
        return replace(chunk, samples=samples)

    def wait(self, seconds, rows=()):
        """How many trials flickered, with these rows dead."""
        self.rows = rows
        return sum(isinstance(self.run.step().marker, Flicker) for _ in range(60 * seconds))

    def end(self):
        self.run.stop()
        return self.run.finish()


@pytest.mark.parametrize("value", [187_500.0, 0.0, np.nan])
def test_the_flicker_stops_while_the_cap_is_off_and_the_report_says_so(value):
    cap = Cap({"task": "spell"}, value, **{"decoding.window": "dynamic"})
    cap.wait(2)
    assert cap.wait(15, range(9)) <= 3
    assert (cap.run.machine.state.cause, cap.run.machine.state.call) == ("no_signal", "alert")
    assert cap.wait(10) >= 2
    assert (cap.run.machine.state.cause, cap.run.machine.state.call) == (None, None)
    session = cap.end()
    assert [len(event.channels) for event in session.events() if isinstance(event, Fit)] == [9]
    if not value:
        assert "Alert: The electrodes give no signal. 9 of 9 channels are flat" in write_report(session).read_text(
            "utf-8"
        )


def test_free_spelling_takes_a_channel_back_but_not_one_that_keeps_failing():
    cap = Cap({"task": "spell"}, **{"spelling.pause_after": 600})
    for _ in range(4):
        cap.wait(6, [7])
        cap.wait(6)
    cap.wait(10)
    assert [len(event.channels) for event in cap.end().events() if isinstance(event, Fit)] == [9, 8, 9, 8, 9]


def test_a_calibration_waits_for_flat_electrodes_and_is_refused_if_they_stay_so():
    cap = Cap({"task": "calibration", "blocks": 2}, 0.0, **{"headset.reconnect_timeout": 12})
    cap.wait(3)
    assert cap.wait(8, range(7)) <= 2
    assert cap.wait(6) >= 2
    cap.rows = range(7)
    with pytest.raises(SpellerError, match=r"calibration is refused\. 7 of 9 channels are flat: Pz, "):
        cap.run.finish()
    assert cap.run.session.records()
    assert not cap.run.session.results().counted("calibration")


def test_an_experiment_ends_with_its_results_when_the_cap_stays_off():
    cap = Cap({"task": "copy"}, **{"headset.reconnect_timeout": 3})
    cap.wait(4)
    cap.rows = range(9)
    assert cap.run.finish().results().scored
    assert not cap.run.machine.finished

"""What every published method, with or without an augmentation, has to do."""

from dataclasses import replace

import numpy as np
import pytest

from ssvep_speller.decoding.published.catalogue import CATALOGUE
from ssvep_speller.decoding.sequence import decide_all
from tests.decoding.published.synthetic import accuracy, edited, fitted, others, probabilities, record

AUGMENTED = ("plts+etrca", "plts+tdca", "plts+ss-itrca", "plts+alpha", "same+etrca", "mssame+tdca")
every_method = pytest.mark.parametrize("method", [*CATALOGUE, *AUGMENTED])
GOOD = 0.9


def calibration_for(method, **how):
    return record(0, 1 if "+" in method else 2, **how)


@every_method
def test_decodes_alike_in_any_unit(method):
    test, calibration, sources = record(seed=1), calibration_for(method), others()
    selector = fitted(method, test, calibration, sources)
    assert accuracy(selector, test) >= GOOD

    in_volts = edited(test, lambda eeg: eeg * 1e-6)
    rescaled = [edited(one, lambda eeg, by=by: eeg * by) for one, by in zip(sources, (1e-6, 1, 1e4), strict=True)]
    other = fitted(method, in_volts, edited(calibration, lambda eeg: eeg * 1e-6), rescaled)
    np.testing.assert_allclose(probabilities(other, in_volts), probabilities(selector, test), atol=1e-4)


@every_method
def test_survives_dead_bridged_and_average_referenced_channels(method):
    def damage(eeg):
        eeg[:, 1] = eeg[:, 2]
        eeg[:, 1:] -= eeg[:, 1:].mean(axis=1, keepdims=True)
        eeg[:, 0] = 187_500.0
        return eeg

    test, calibration, *sources = (edited(one, damage) for one in (record(seed=1), calibration_for(method), *others()))
    assert accuracy(fitted(method, test, calibration, sources), test) >= GOOD


@every_method
def test_decodes_raw_samples_at_125_hz_with_no_lead_in(method):
    def raw(eeg):
        rng, seconds = np.random.default_rng(len(eeg)), np.arange(eeg.shape[2]) / 125
        offset, drift, phase = rng.normal(size=(3, *eeg.shape[:2], 1))
        return eeg + 30_000 * offset + 20 * drift * seconds + 300 * np.sin(2 * np.pi * 50.02 * seconds + phase)

    how = {"rate": 125.0, "lead_in": 0.0, "response": 1.5}
    test, calibration, *sources = (
        edited(one, raw) for one in (record(seed=1, **how), calibration_for(method, **how), *others(**how))
    )
    assert accuracy(fitted(method, test, calibration, sources, bands=5), test) >= GOOD


@every_method
def test_stops_dynamically_after_a_live_calibration(method):
    whole = calibration_for(method, seconds=1.5)
    lengths = whole.start + np.round((0.7 + 6 / whole.frequencies[whole.labels]) * 250).astype(int)
    beyond = np.arange(whole.eeg.shape[2]) >= lengths[:, None, None]
    calibration = replace(whole, eeg=np.where(beyond, 1e6, whole.eeg), lengths=lengths)
    test = record(seed=1, seconds=2.5)
    selector = fitted(method, test, calibration, others(), window="dynamic")

    few = test.take(np.arange(4))
    decisions = decide_all(selector, few)
    assert [one.target for one in decisions] == few.labels.tolist()
    assert np.mean([one.window for one in decisions]) < 1.5
    # The last window is twice as long as any trial that the method was fitted on.
    assert probabilities(selector, few, 4).argmax(axis=1).tolist() == few.labels.tolist()


@pytest.mark.parametrize("method", [name for name, method in CATALOGUE.items() if method.sources])
def test_takes_source_data_as_it_comes(method):
    slow = record(1, 2, 0.6, rate=200.0, lead_in=0.0)
    gappy = record(2, 1, lead_in=0.5)
    sources = [
        slow.pick(slow.channels[::-1]),
        gappy.take(gappy.labels % 3 > 0),
        replace(record(3, 2), channels=("a", "b", "c", "d", "e", "f")),
        replace(record(4), phases=np.full(12, np.nan)),
        record(5, 2).pick(slow.channels[1:]),
    ]
    test = record(seed=1)
    selector = fitted(method, test, record(0, 2), sources)
    assert accuracy(selector, test) >= GOOD
    notes = " ".join(selector.report.notes)
    assert "p4-0: it is not phase-locked" in notes
    assert ("p3-0" in notes) == (CATALOGUE[method].sources != "any")


@pytest.mark.parametrize("method", [*sorted(set(CATALOGUE) - {"cca", "fbcca", "oacca"}), *AUGMENTED])
def test_gains_on_fbcca_where_the_response_is_weak(method):
    test = record(0, 4, seed=1, response=0.3)
    plain = accuracy(fitted("fbcca", test, window=0.4), test)
    calibration = record(0, 1 if "+" in method else 3, response=0.3)
    assert accuracy(fitted(method, test, calibration, others(response=0.3), window=0.4), test) > plain + (
        0.0 if method == "dgtf" else 0.1
    )

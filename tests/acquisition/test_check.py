import numpy as np
import pytest

from ssvep_speller.acquisition import check as check_module
from ssvep_speller.acquisition.acquirer import Acquirer
from ssvep_speller.acquisition.check import about_rate, check_signal
from ssvep_speller.acquisition.rate import RateMeter
from ssvep_speller.acquisition.sources.interface import Chunk, SourceInfo
from ssvep_speller.config.schema.headset import HeadsetSettings
from ssvep_speller.core.errors import SpellerError
from tests.acquisition.fakes import ScriptedSource, wait_for

INFO = SourceInfo("amplifier", ("Fp1", "Light", "t5", "O1", "Oz"), 250.0)


def checked(samples, true_rate=250, lost=0, **values):
    source, settings = ScriptedSource(INFO), HeadsetSettings(photodiode="Light", **values)
    for stop in range(50, samples.shape[1] + 1, 50):
        missing = lost * (stop == 100)
        time = (stop + lost * (stop >= 100)) / true_rate
        source.script.put(Chunk(samples[:, stop - 50 : stop], time, missing, impedances=np.arange(5) * 1e3))
    acquirer = Acquirer(source, settings)
    try:
        acquirer.start()
        wait_for(lambda: acquirer.health().received_samples == samples.shape[1])
        return check_signal(acquirer, INFO, settings, 0.01)
    finally:
        acquirer.stop()


@pytest.fixture
def samples():
    return np.random.default_rng(0).normal(0, 10, (5, 1000)) + 20 * np.sin(2 * np.pi * 60 * np.arange(1000) / 250)


def test_a_good_signal_has_no_warnings_whatever_the_unused_channels_do(samples):
    samples[:2] = 0
    check = checked(samples)
    assert (check.warnings, check.usable, check.mains_hz) == ((), ("t5", "O1", "Oz"), 60)
    assert {channel.name: channel.impedance for channel in check.quality.channels} == {
        "Fp1": 0,
        "t5": 2000,
        "O1": 3000,
        "Oz": 4000,
    }


def test_every_fault_gets_its_sentence(samples):
    samples[3] = 0
    check = checked(samples * 1e-6, true_rate=500, lost=3, mains=50)
    assert (check.chosen, check.usable, check.mains_hz) == (("t5", "O1", "Oz"), ("t5", "Oz"), 50)
    beginnings = ["3 samples were lost", "Samples arrive at 500 Hz", "Flat: O1.", "The values are too", "The mains is"]
    assert [warning[: len(start)] for warning, start in zip(check.warnings, beginnings, strict=True)] == beginnings


@pytest.mark.parametrize("factor", [1e6, 1e3, 1 / 0.02235 * 2, 1e-3])
def test_values_in_another_unit_get_the_remedy(samples, factor):
    assert "?scale=" in checked(samples * factor).warnings[-1]


def test_a_silent_source_fails_the_check(monkeypatch):
    monkeypatch.setattr(check_module, "STALL_SECONDS", 0.05)
    with pytest.raises(SpellerError, match="sends no EEG"):
        checked(np.zeros((5, 0)))


@pytest.mark.parametrize(
    ("hz", "microvolts", "names"),
    [(60, [3000] * 3, "t5, O1, Oz"), (100, [2000] * 3, "t5, O1, Oz"), (60, [0, 400, 0], "O1"), (60, [200] * 3, "")],
)
def test_an_electrode_that_carries_only_hum_is_not_good(samples, hz, microvolts, names):
    samples[2:] += np.outer(microvolts, np.sin(2 * np.pi * hz * np.arange(1000) / 250))
    check = checked(samples)
    assert ", ".join(channel.name for channel in check.quality.channels if channel.state == "noisy") == names
    assert [f"on {names}: these electrodes have poor contact" in text for text in check.warnings] == [True] * bool(
        names
    )


@pytest.mark.parametrize("burst", [2, 20, 50])
def test_samples_that_go_missing_unseen_are_counted_though_the_rate_was_given(burst):
    meter, random = RateMeter(200), np.random.default_rng(0)
    for packet in np.flatnonzero(np.repeat(random.permutation(1000 // burst) >= 450 // burst, burst // 2)):
        meter.add(Chunk(np.zeros((4, 2)), packet / 100 + random.uniform(0, 0.009)))
    told = about_rate(SourceInfo("it", ("Oz",), 200, rate_basis="given"), meter.verdict(200), 0, 2)
    assert float(told.removeprefix("Only about ").partition(" of 200 samples")[0]) == pytest.approx(110, abs=15)

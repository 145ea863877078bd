"""Makers' connectors as real outlets, and a Cyton on a pseudo-terminal, each heard as a run would hear it."""

import os
import select
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import replace

import numpy as np
import pytest

from ssvep_speller.acquisition.acquirer import Acquirer
from ssvep_speller.acquisition.check import check_signal
from ssvep_speller.acquisition.first_look import LOOK_SECONDS
from ssvep_speller.acquisition.simulation import amplifiers
from ssvep_speller.acquisition.simulation.amplifiers.faults import Faults, FaultySource
from ssvep_speller.acquisition.simulation.amplifiers.lsl_outlet import EegOutlet
from ssvep_speller.acquisition.sources.interface import Chunk, SourceInfo
from ssvep_speller.acquisition.sources.opening import open_source
from ssvep_speller.config.settings import load_settings
from ssvep_speller.core import lsl
from tests.acquisition.fakes import unique_name, wait_for

SITES = ("Pz", "PO5", "PO6", "O1", "Oz", "O2")
CODE = 7


class Headset:
    """10 microvolts of noise in real time, with a trigger twice a second."""

    def __init__(self, name, rate):
        self.info, self.count = SourceInfo(name, SITES, rate), 0
        self.random = np.random.default_rng(0)

    def open(self, timeout):
        self.zero = lsl.now()
        return self.info

    def read(self, timeout):
        rate, start = self.info.sampling_rate, self.count
        self.count += round(0.04 * rate)
        time.sleep(max((stamp := self.zero + (self.count - 1) / rate) - lsl.now(), 0))
        triggers = tuple((at - start, CODE) for at in range(start, self.count) if at % (rate // 2) == 51)
        return Chunk(self.random.normal(0, 10, (len(SITES), self.count - start)).astype("f4"), stamp, 0, triggers)

    def close(self):
        pass


@contextmanager
def running(job):
    stop = threading.Event()
    thread = threading.Thread(target=job, args=(stop,), daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join(30)


def hear(source, presets=(), seconds=1.5, **settings):
    headset = load_settings(presets).headset.model_copy(update={"source": source, **settings})
    acquirer = Acquirer(open_source(headset.address, headset), headset)
    try:
        info = acquirer.start(look_seconds=LOOK_SECONDS)
        return check_signal(acquirer, info, headset, seconds), acquirer.read(0, acquirer.count)
    finally:
        acquirer.stop()


def over_lsl(rate=250, options="", presets=(), fault=(), seconds=1.5, by_name=True, **faults):
    faults = Faults(named=frozenset(fault), **faults)
    source = FaultySource(Headset(unique_name(), rate), faults, seed=1)
    info = source.open(1)
    outlet = EegOutlet(info if by_name else replace(info, origin=""), True, faults)

    def send(stop):
        while not stop.is_set():
            if not outlet.has_clients:
                source.client_came()
            if chunk := source.read(0.1):
                outlet.push(chunk)

    with running(send):
        return hear(f"lsl:{info.name}{options}" if by_name else "lsl", presets, seconds)


def over_tcp(protocol, rate, options="", fault=(), **faults):
    source, addresses = FaultySource(Headset("tcp", rate), Faults(named=frozenset(fault), **faults), seed=1), []
    with running(lambda stop: amplifiers.serve(protocol, source, 0, addresses.append, stop, source.client_came)):
        return hear(wait_for(lambda: addresses)[0] + options)


def cyton_packet(number, analog, random):
    counts = np.zeros(8) if number == 0 else (np.linspace(50e3, 70e3, 8) + random.normal(0, 10, 8)) / 0.02235
    values = b"".join(int(count).to_bytes(3, "big", signed=True) for count in counts)
    return bytes([0xA0, number % 256]) + values + (300).to_bytes(2, "big") * 3 + (b"\xc1" if analog else b"\xc0")


def over_serial(rate):
    """Every fiftieth packet is lost."""
    if not hasattr(os, "openpty"):
        pytest.skip("this system has no pseudo-terminals")
    board, dongle = os.openpty()

    def answer(stop):
        heard, zero, sent, random = b"", None, 0, np.random.default_rng(0)
        while not stop.is_set():
            wait = 0.02 if zero is None else max(zero + (sent + 4) / rate - lsl.now(), 0)
            if select.select([board], [], [], wait)[0]:
                heard += (command := os.read(board, 64))
                zero = lsl.now() if command == b"b" else None
                os.write(board, b"" if command in (b"b", b"s") else b"OpenBCI V3$$$")
            elif zero is not None:
                numbers, sent = range(sent, sent + 4), sent + 4
                os.write(board, b"".join(cyton_packet(n, b"/2" in heard, random) for n in numbers if n % 50 != 49))

    try:
        with running(answer):
            return hear(f"brainflow:cyton?serial_port={os.ttyname(dongle)}", photodiode="AUX1")
    finally:
        os.close(board)
        os.close(dongle)


CASES = {
    "healthy": lambda: over_lsl(),
    "254": lambda: over_lsl(254, stated_rate=250),
    "256 with counted stamps": lambda: over_lsl(256, stated_rate=250, fault=["counted-stamps"]),
    "200": lambda: over_lsl(200, stated_rate=256),
    "500": lambda: over_lsl(500, stated_rate=1000),
    "given rate": lambda: over_lsl(200, "?rate=200&scale=2", stated_rate=256),
    "curry": lambda: over_tcp("curry", 254, stated_rate=250, fault=["volts"]),
    "neuracle": lambda: over_tcp("neuracle", 254, stated_rate=250, fault=["zeros-first"]),
    "jellyfish": lambda: over_tcp("jellyfish", 200, "?rate=200&scale=2", stated_rate=250),
    "cyton": lambda: over_serial(200),
    "zeros": lambda: over_lsl(fault=["zeros-first"]),
    "unicorn": lambda: over_lsl(connector="unicorn"),
    "unicorn preset": lambda: over_lsl(connector="unicorn", presets=["unicorn"], loss=0.02, seconds=3),
    "emotiv": lambda: over_lsl(128, connector="emotiv", loss=0.05),
    "biosemi": lambda: over_lsl(256, connector="biosemi"),
    "brainamp": lambda: over_lsl(connector="brainamp"),
    "eego": lambda: over_lsl(connector="eego"),
    **{
        f"{name} preset": lambda name=name: over_lsl(connector=name, presets=[name])
        for name in ("emotiv", "biosemi", "dsi24", "muse", "openbci-gui")
    },
}


@pytest.fixture(scope="module")
def heard():
    """They take seconds of real time each, so several run at once. Under Wine, more than two fall behind."""
    with ThreadPoolExecutor(2 if os.name == "nt" else 4) as pool:
        results = {name: pool.submit(case) for name, case in CASES.items()}
    return lambda name: results[name].result()


def amplitudes(check):
    return [channel.amplitude for channel in check.quality.channels if channel.name in check.usable]


def said(check, words):
    return any(words in warning for warning in check.warnings)


@pytest.mark.parametrize("case", ["healthy", "zeros", "brainamp"])
def test_a_sound_stream_keeps_its_stated_rate_and_gets_no_warning(heard, case):
    check, _ = heard(case)
    assert (check.info.sampling_rate, check.usable, check.warnings) == (250, SITES, ())


@pytest.mark.parametrize(
    ("case", "rate"),
    [("254", 254), ("256 with counted stamps", 256), ("200", 200), ("500", 500), ("curry", 254), ("neuracle", 254)],
)
def test_the_true_rate_is_used_and_the_operator_told(heard, case, rate):
    check, _ = heard(case)
    assert (check.info.sampling_rate, check.usable) == (pytest.approx(rate, rel=0.003), SITES)
    assert said(check, "The measured rate is used")


@pytest.mark.parametrize("case", ["given rate", "jellyfish"])
def test_the_users_rate_and_scale_hold(heard, case):
    check, _ = heard(case)
    assert (check.info.sampling_rate, amplitudes(check)) == (200, pytest.approx([13] * 6, rel=0.4))


@pytest.mark.parametrize("case", ["brainamp", "eego", "curry"])
def test_counts_and_volts_become_microvolts(heard, case):
    check, samples = heard(case)
    assert np.nanstd(samples, axis=1) == pytest.approx([10] * 6, rel=0.2)
    assert said(check, "taken as volts") == (case != "brainamp")


@pytest.mark.parametrize("case", ["emotiv", "biosemi", "brainamp", "dsi24 preset", "emotiv preset", "neuracle"])
def test_triggers_are_seen_on_any_resting_word(heard, case):
    assert set(heard(case)[0].health.triggers) == {CODE}


@pytest.mark.parametrize(
    ("case", "decoded", "unnamed"),
    [
        ("unicorn", [f"Ch{number}" for number in range(1, 9)], True),
        ("biosemi", [f"A{number}" for number in range(1, 33)], True),
        ("emotiv", ["P7", "O1", "O2", "P8"], False),
        ("unicorn preset", ["Pz", "PO7", "Oz", "PO8"], False),
        ("emotiv preset", ["P7", "O1", "O2", "P8"], False),
        ("biosemi preset", ["P7", "P3", "Pz", "PO3", "O1", "Oz", "O2", "PO4", "P4"], False),
        ("dsi24 preset", ["P3", "P4", "T5", "O1", "O2", "T6"], False),
        ("muse preset", ["TP9", "AF7", "AF8", "TP10"], False),
        ("openbci-gui preset", ["P7", "P8", "O1", "O2"], False),
    ],
)
def test_only_electrodes_are_checked_and_decoded_from(heard, case, decoded, unnamed):
    check, _ = heard(case)
    assert list(check.usable) == decoded
    assert {channel.state for channel in check.quality.channels} == {"good"}
    assert said(check, "No channel name is known") == unnamed


@pytest.mark.parametrize(("case", "rate"), [("unicorn preset", 250), ("emotiv", 128), ("cyton", 200)])
def test_a_counter_shows_each_loss_and_it_is_not_taken_for_a_lower_rate(heard, case, rate):
    check, samples = heard(case)
    assert 0.005 < np.isnan(samples[0]).mean() < 0.1
    checked = samples[0, : check.health.received_samples + check.health.lost_samples]
    assert check.health.lost_samples == pytest.approx(np.isnan(checked).sum(), abs=3)
    assert check.info.sampling_rate == pytest.approx(rate, rel=0.005)
    assert said(check, "radio link. Trials")


def test_a_cyton_survives_its_first_packet_and_is_put_in_analog_mode_for_the_photodiode(heard):
    check, samples = heard("cyton")
    assert not samples[:8, 0].any()
    assert np.flatnonzero(np.isnan(samples[0]))[:6].tolist() == list(range(49, 300, 50))
    assert {channel.state for channel in check.quality.channels} == {"good"}
    assert np.nanmedian(samples[8]) == 300


def test_the_unicorn_preset_finds_its_stream_without_a_name():
    check, _ = over_lsl(connector="unicorn", presets=["unicorn"], by_name=False)
    assert check.usable == ("Pz", "PO7", "Oz", "PO8")


def pushed(labels, rows, stamps):
    """What a source makes of samples that are sent one by one, as (lost, trigger codes)."""
    pylsl, headset = lsl.pylsl(), load_settings([], [f"headset.source=lsl:{(name := unique_name())}"]).headset
    description = pylsl.StreamInfo(name, "Test", len(labels), 250, "float32", name)
    description.set_channel_labels(labels)
    outlet, zero = pylsl.StreamOutlet(description), lsl.now() - 10

    def send(stop):
        wait_for(outlet.have_consumers)
        for row, stamp in zip(rows, stamps, strict=True):
            outlet.push_sample(row, zero + stamp)

    with running(send), closing(open_source(headset.address, headset)) as source:
        source.open(30)
        chunks = []
        while sum(chunk.samples.shape[1] for chunk in chunks) < len(rows):
            chunks.append(wait_for(lambda: source.read(0.1)))
    return sum(chunk.lost for chunk in chunks), [code for chunk in chunks for _, code in chunk.triggers]


@pytest.mark.parametrize("rate", [250, 256])
def test_exact_stamps_show_losses_from_the_first_tenth_of_a_second(rate):
    numbers = np.array([number for number in range(1000) if number % 250 not in (25, 26, 27)])
    assert pushed(["Oz"], numbers[:, None].tolist(), numbers / rate) == (12, [])


def test_an_unnamed_last_column_that_rests_at_first_is_still_read_as_the_trigger():
    rows = np.c_[np.random.default_rng(0).normal(size=1000), np.zeros(1000)]
    rows[[600, 800], 1] = 3, 4
    assert pushed(["Ch1", "Ch2"], rows.tolist(), np.arange(1000) / 250) == (0, [3, 4])

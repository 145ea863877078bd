import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ssvep_speller.acquisition.sources.interface import SourceUnavailable
from ssvep_speller.acquisition.sources.tcp.parser import ProtocolError
from tests.acquisition.sources.tcp.frames import (
    curry,
    curry_block,
    curry_channels,
    curry_events,
    curry_info,
    cuts,
    eeg,
    hear,
    parser_for,
)

SPEC = "curry://amp"
EEG = ("O1", 0, 0), ("Oz", 0, 0)
OPENING = curry_info(3) + curry_channels(*EEG, ("Trigger", 3, -3))
ROWS = [[1, 2, 65280]] * 10


def test_literal_bytes():
    stream = bytes.fromhex("44415441 0001 0002 00000000 00000018 00000000  18000000 01000000 fa000000 04000000")
    stream += bytes(8) + bytes.fromhex("44415441 0001 0004 00000000 00000090 00000000  01000000 4f00 7a00") + bytes(136)
    stream += bytes.fromhex("44415441 0002 0001 00000100 00000008 00000008  0000803f 000020c1")
    stream += bytes.fromhex("44415441 0003 0003 00000000 00000218 00000000  0c000000 00000000 01010000") + bytes(524)
    heard = hear(SPEC, stream)
    assert (heard.channels, heard.rate, heard.samples.tolist()) == (("Oz",), 250, [[1, -10]])
    assert heard.triggers == [(1, 12)]
    assert heard.sent == b"".join(b"CTRL\0\2\0" + bytes([request]) + bytes(12) for request in (6, 1, 3, 8))
    assert parser_for(SPEC).goodbye == b"CTRL\0\2\0\x09" + bytes(12)


@given(
    cuts,
    st.sampled_from([("Trigger", 3, -3), ("Trigger", 100, 0), ("X", 3, 0), ("X", 100, -3), None]),
    st.sampled_from([None, -2, 0, 1, 3]),
    st.integers(1, 20),
    st.sampled_from([0, 123456, 2**32 - 50]),
)
def test_any_split_with_triggers_as_channel_events_or_both(sizes, channel, event_delay, hold, first):
    samples, expected = eeg(2, 160), [(3, 5), (39, 5), (100, 200)]
    codes = np.full(160, 65280)
    messages = {}
    for at, code in expected:
        codes[at : at + hold] += code
        if event_delay is not None:
            start = (first + at + 2**31) % 2**32 - 2**31
            messages[at // 40 + event_delay - 0.5, at] = curry_events((start, code))
    rows = np.vstack([samples, codes]).T if channel else samples.T
    for block in range(4):
        messages[block, 0] = curry_block(rows[40 * block :][:40], (first + 40 * block) % 2**32)
    stream = curry(b"DATA", 1, 7, b"\1\0\0\0") + curry_info(rows.shape[1]) + curry(b"CTRL", 1, 5)
    stream += curry_channels(*EEG, *filter(None, [channel])) + curry(b"CTRL", 1, 1)
    heard = hear(SPEC, stream + b"".join(messages[key] for key in sorted(messages)), sizes)
    assert heard.channels == ("O1", "Oz")
    np.testing.assert_array_equal(heard.samples, samples)
    assert heard.triggers == (expected if channel or event_delay is not None else [])


def test_a_gap_in_the_counter_is_lost_samples_and_events_keep_their_place():
    heard = hear(SPEC, OPENING + curry_block(ROWS, 50) + curry_events((40, 1), (77, 4)) + curry_block(ROWS, 75))
    assert np.isnan(heard.samples[0]).tolist() == [False] * 10 + [True] * 15 + [False] * 10
    assert heard.triggers == [(27, 4)]


def test_sixteen_bit_values_and_impedances():
    rows = [[-7, 8, 65283], [1, 2, 65280]]
    stream = curry_info(3, size=2) + curry_channels(*EEG, ("TRG", 100, 0)) + curry_block(rows, 0, "<i2")
    heard = hear(SPEC, stream + curry(b"DATA", 4, 1, np.array([5000, 9000, 0], "<f4").tobytes()))
    assert (heard.samples.tolist(), heard.triggers, heard.impedances) == ([[-7, 1], [8, 2]], [(0, 3)], [[5000, 9000]])


def test_a_restart_asks_again_and_goes_on_if_nothing_changed():
    heard = hear(SPEC, OPENING + curry_block(ROWS, 0) + curry(b"CTRL", 1, 1) + OPENING + curry_block(ROWS, 10))
    assert [heard.sent[at + 7] for at in range(0, len(heard.sent), 20)] == [6, 1, 3, 8, 6, 3]
    assert heard.samples.shape == (2, 20)


@pytest.mark.parametrize(("version", "notes"), [(802, [False, False]), (803, [False, False]), (900, [True, False])])
def test_an_unknown_version_is_noted_once(version, notes):
    parser = parser_for(SPEC)
    parser.feed(OPENING + curry(b"DATA", 1, 1, version.to_bytes(4, "little")), 0)
    parser.feed(curry_block(ROWS, 0) + curry_block(ROWS, 10), 0)
    assert [f"version {version}" in chunk.note for chunk in parser.chunks] == notes


@pytest.mark.parametrize(
    ("stream", "error", "words"),
    [
        (curry(b"CTRL", 1, 2) + curry_info(-1, -1), SourceUnavailable, "amplifier is not started"),
        (OPENING + curry_info(4), SourceUnavailable, "changed"),
        (OPENING + curry_block(ROWS, 500) + curry_block(ROWS, 0), SourceUnavailable, "counter jumped"),
        (OPENING + curry_block(ROWS, 0) + curry_block(ROWS, 2**30), SourceUnavailable, "counter jumped"),
        (OPENING + curry(b"DATA", 2, 2, b"zip"), ProtocolError, "uncompressed"),
        (OPENING + curry_block([[1, 2]], 0), ProtocolError, "whole samples"),
        (OPENING + curry(b"DATA", 3, 3, bytes(100)), ProtocolError, "event list"),
        (curry_info(3) + curry_channels(*EEG), ProtocolError, "channel list"),
        (curry_info(10**6), ProtocolError, "1000000 channels"),
        (b"DATA\0\2\0\1" + b"\xff" * 12, ProtocolError, "claims a length"),
    ],
)
def test_diagnoses(stream, error, words):
    with pytest.raises(error, match=words):
        hear(SPEC, stream)


def test_a_block_that_is_sent_twice_counts_once():
    rows = np.c_[eeg(2, 30).T, np.full(30, 65280)]
    blocks = [curry_block(rows[start : start + 10], start) for start in (0, 10, 10, 0, 20)]
    np.testing.assert_array_equal(hear(SPEC, OPENING + b"".join(blocks)).samples, eeg(2, 30))

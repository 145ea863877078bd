import gc
from contextlib import closing

import numpy as np
import pytest
from brainflow.board_shim import BoardIds, BoardShim

from ssvep_speller.acquisition.acquirer import Acquirer
from ssvep_speller.acquisition.sources.brainflow import source as brainflow_source
from ssvep_speller.acquisition.sources.interface import SourceUnavailable
from ssvep_speller.acquisition.sources.opening import open_source
from ssvep_speller.config.address import parse_source
from ssvep_speller.config.schema.headset import HeadsetSettings
from ssvep_speller.core import lsl
from ssvep_speller.core.errors import InputError
from tests.acquisition.fakes import ramp, wait_for


def test_the_synthetic_board_is_simulated_on_our_clock_and_released():
    for name in ("synthetic", "-1"):
        with closing(open_source(parse_source(f"brainflow:{name}"), HeadsetSettings())) as source:
            before = lsl.now()
            info = source.open(5)
            chunk = wait_for(lambda source=source: source.read(0.1))
            assert (info.origin, info.sampling_rate, info.channels[6], len(chunk.samples)) == (
                "simulated",
                250,
                "Oz",
                16,
            )
            assert before <= chunk.time <= lsl.now()
            source._board.insert_marker(42)
            assert wait_for(lambda source=source: (chunk := source.read(0.1)) and chunk.triggers)[0][1] == 42


def test_the_playback_board_gives_the_files_samples_and_losses_once(tmp_path, monkeypatch):
    rows = np.zeros((24, 200))
    rows[0], rows[1:9], rows[20] = (np.arange(200) + 150) % 256, ramp(0, 200, 8), 7
    rows[22] = 1.7e9 + np.arange(200) / 1000
    path = tmp_path / "a+b c.csv"
    np.savetxt(path, np.delete(rows, np.s_[104:108], axis=1).T, "%.6f", "\t")
    settings = HeadsetSettings(photodiode="aux2")
    spec = f"brainflow:playback?file={path}&master_board=Cyton&scale=2&channels=a,b,c,d,e,f,g,h"
    acquirer = Acquirer(open_source(parse_source(spec), settings), settings)
    try:
        info = acquirer.start()
        wait_for(lambda: acquirer.count == 200)
        monkeypatch.setattr(brainflow_source, "_END_OF_FILE_SECONDS", 0.1)
        assert "has no more samples" in str(wait_for(lambda: acquirer.health().fatal))
    finally:
        acquirer.stop()
    assert (info.origin, info.channels, acquirer.health().lost_samples) == ("replay", (*"abcdefgh", "AUX2"), 4)
    expected = 2 * rows[[*range(1, 9), 20]]
    expected[:, 104:108] = np.nan
    np.testing.assert_array_equal(acquirer.read(0, acquirer.count), expected)


def played(tmp_path, board, counts, eeg, options=""):
    """The info and the chunks that the playback board gives for a file of these counts and rows."""
    places = BoardShim.get_board_descr(board)
    rows = np.zeros((places["num_rows"], len(counts)))
    rows[0], rows[1 : 1 + len(eeg)] = counts, eeg
    rows[places["timestamp_channel"]] = 1.7e9 + np.arange(len(counts)) / 5000
    np.savetxt(tmp_path / "a.csv", rows.T, "%.6f", "\t")
    address = parse_source(f"brainflow:playback?file={tmp_path / 'a.csv'}&master_board={board}{options}")
    with closing(open_source(address, HeadsetSettings())) as source:
        info, chunks = source.open(5), []
        while sum(chunk.samples.shape[1] + chunk.repeated for chunk in chunks) < len(counts):
            chunks.append(wait_for(lambda: source.read(0.1)))
    return info, chunks


@pytest.mark.parametrize(
    ("board", "counts"),
    [
        ("GANGLION", np.resize([0, *np.repeat(np.arange(101, 201), 2)], 600)),
        ("MUSE_S_ATHENA", (np.arange(600) // 24 << 8) | (np.arange(600) // 4)),
        ("EXPLORE_4_CHAN", np.arange(600) // 33 + np.arange(600) // 132),
    ],
)
def test_a_sound_board_loses_nothing(tmp_path, board, counts):
    _, chunks = played(tmp_path, BoardIds[f"{board}_BOARD"].value, counts, ramp(0, 600, 4))
    assert [(chunk.lost, chunk.repeated, chunk.note) for chunk in chunks] == [(0, 0, "")] * len(chunks)


def test_packets_that_are_sent_twice_are_dropped(tmp_path):
    numbers = np.r_[:100, 96:200, 150, 200:300]
    _, chunks = played(tmp_path, BoardIds.CYTON_BOARD.value, numbers % 256, ramp(0, 300, 8)[:, numbers])
    np.testing.assert_array_equal(np.hstack([chunk.samples for chunk in chunks]), ramp(0, 300, 8))
    assert (sum(chunk.repeated for chunk in chunks), sum(chunk.lost for chunk in chunks)) == (5, 0)


def test_an_electrode_that_is_added_to_a_muse_is_read_once_it_is_named(tmp_path):
    names = "&channels=TP9,AF7,AF8,TP10,POz"
    info, chunks = played(tmp_path, BoardIds.MUSE_2_BOARD.value, np.arange(48) // 12, ramp(0, 48, 5), names)
    assert info.electrodes == ("TP9", "AF7", "AF8", "TP10", "POz")
    np.testing.assert_array_equal(np.hstack([chunk.samples for chunk in chunks]), ramp(0, 48, 5))


def test_an_earlier_connection_that_is_collected_late_leaves_the_new_one_alone():
    with closing(open_source(parse_source("brainflow:synthetic"), HeadsetSettings())) as source:
        source.open(5)
        # As the traceback of a failed attempt holds it on Python 3.12.
        earlier = source._board
        source.open(5)
        del earlier
        gc.collect()
        assert wait_for(lambda: source.read(0.1)).samples.size


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("", "no BrainFlow board"),
        ("cyten", "Did you mean 'cyton'"),
        ("cyton?serialport=COM3", "Did you mean 'serial_port'"),
        ("cyton?timeout=soon", "whole number"),
        ("cyton?scale=0", "microvolts per value"),
        ("cyton?channels=O1,O2", "8 EEG channels, but 2 names"),
        ("cyton?channels=O1,o1", "name of its own"),
        ("playback?file=x", "master_board"),
        ("playback?master_board=0&file=absent.csv", "no file 'absent.csv'"),
        ("emotibit", "no EEG channels"),
        ("cyton", "needs the serial port of its dongle"),
    ],
)
def test_a_wrong_spec_is_explained(spec, message):
    with (
        pytest.raises(InputError, match=message),
        closing(open_source(parse_source(f"brainflow:{spec}"), HeadsetSettings())) as source,
    ):
        source.open(1)


def test_a_board_that_is_not_plugged_in_is_worth_waiting_for(tmp_path):
    source = open_source(parse_source(f"brainflow:cyton?serial_port={tmp_path / 'absent'}"), HeadsetSettings())
    with closing(source), pytest.raises(SourceUnavailable, match="Switch it on"):
        source.open(1)

from contextlib import closing

import numpy as np
import pytest

from ssvep_speller.acquisition.acquirer import Acquirer
from ssvep_speller.acquisition.sources.brainflow import source as brainflow_source
from ssvep_speller.acquisition.sources.brainflow.source import counter_for
from ssvep_speller.acquisition.sources.brainflow.spec import parse_board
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


@pytest.mark.parametrize(
    ("board", "counts", "lost"),
    [
        ("cyton", [254, 255, 0, 3, 203], {3: 2, 4: 199}),
        ("cyton+daisy", [252, 254, 0, 6], {3: 2}),
        ("muse-2", [65535] * 12 + [0] * 12 + [2] * 12, {24: 12}),
        ("unicorn", [1000, 1001, 1301, 1, 2], {2: 299}),
    ],
)
def test_each_boards_counter_is_read_across_chunks(board, counts, lost):
    counter, counts = counter_for(parse_board(parse_source(f"brainflow:{board}")).board), np.array(counts, float)
    assert counter.losses(counts[:2]) == {}
    assert {index + 2: size for index, size in counter.losses(counts[2:]).items()} == lost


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

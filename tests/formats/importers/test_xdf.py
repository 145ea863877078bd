import gzip

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ssvep_speller.core.errors import InputError
from ssvep_speller.core.events import Cue, Flicker, Stop
from ssvep_speller.formats.importers.sample_times import FileClock, sample_period
from tests.formats.importers.written import (
    EVENTS,
    LENGTH,
    NOISE,
    ONSETS,
    RATE,
    check,
    eeg_stream,
    markers,
    trigger_channel,
    write_xdf,
)


def test_xdf_takes_jitter_units_and_the_right_marker_stream(imported, tmp_path):
    numeric = "codes", "Markers", 0, "", markers(EVENTS)[4], [[code] for _, code in EVENTS]
    for codes in (markers(EVENTS), numeric):
        path = write_xdf(tmp_path / "a.xdf", markers([(7, "1"), (9, "hello")], "keys"), eeg_stream(), codes)
        check(imported(path, "keypad12"))
        assert "stream 'codes'" in imported.said
    assert b"Ada" not in imported.stored_bytes()


def test_xdf_prefers_its_trigger_channel_and_asks_which_eeg(imported, tmp_path):
    late = markers([(at + 5, code) for at, code in EVENTS])
    path = write_xdf(tmp_path / "a.xdf", eeg_stream("one"), eeg_stream("two", trigger=trigger_channel()), late)
    with pytest.raises(InputError, match="--stream from: 'one', 'two'"):
        imported(path, "keypad12")
    check(imported(path, "keypad12", stream="two"))


def test_lost_eeg_in_xdf_ends_a_trial_and_shifts_no_other(imported, tmp_path):
    stream = eeg_stream(keep=np.r_[:1000, 1100:LENGTH])
    path = write_xdf(tmp_path / "a.xdf", stream, markers([(900, 1), (1050, 2), (1500, 3), (9000, 4)]))
    epochs = imported(path, "keypad12", flicker=1.0)
    np.testing.assert_allclose(epochs.eeg[:, 0, 75], [900, 1500], atol=0.01)
    assert (epochs.lengths - 75).tolist() == [100, 285]
    assert "Left out 2 trials" in imported.said


def test_the_spellers_own_markers_give_each_trials_length(imported, tmp_path):
    events = [
        (100, Flicker(trial=0, code=4)),
        (200, Stop(trial=0)),
        (600, Flicker(trial=1, code=5)),
        (750, Stop(trial=1)),
    ]
    path = write_xdf(tmp_path / "a.xdf", eeg_stream(), markers([(at, event.to_json()) for at, event in events]))
    epochs = imported(path, "keypad12")
    assert (epochs.labels.tolist(), (epochs.lengths - epochs.start).tolist()) == ([3, 4], [100, 150])


def stamped(style, true_times, random):
    """As senders stamp: exactly, each sample on arrival, a chunk by its last sample, or a whole burst at once."""
    size = {"exact": 1, "arrival": 1, "chunks": 10, "bursts": 120}[style]
    last = np.minimum((np.arange(len(true_times)) // size + 1) * size, len(true_times)) - 1
    delays = random.exponential({"exact": 0, "arrival": 0.001}.get(style, 0.003), len(true_times))
    back = (last - np.arange(len(true_times))) / RATE if style == "chunks" else 0
    return true_times[last] + delays[last] - back


@given(
    style=st.sampled_from(["exact", "arrival", "chunks", "bursts"]),
    lost=st.sampled_from([0, 5, 12, 24, 100, 5000]),
    where=st.integers(8, 72),
    rate=st.sampled_from([250, 250.5, 254]),
    seed=st.integers(0, 1000),
)
def test_no_gap_shifts_an_onset(style, lost, where, rate, seed):
    random, gap = np.random.default_rng(seed), 120 * where
    true_times = 1000 + np.delete(np.arange(10_000 + lost), np.s_[gap : gap + lost]) / rate
    stamps = stamped(style, true_times, random)
    onsets = np.arange(130, 9900, 97)
    clock = FileClock(stamps, sample_period(stamps), [])
    found = clock.samples_at(true_times[onsets])
    assert np.abs(found - onsets)[found >= 0].max() <= (0 if style == "exact" else 1)
    # Only near the gap may it be unknown on which side a sample lies.
    assert np.all(np.abs(onsets[found < 0] - gap) <= 360 * bool(lost))
    assert clock.rate == pytest.approx(rate, rel=5e-4)


def test_bursts_lose_no_trial(imported, tmp_path):
    stream = list(eeg_stream())
    stream[4] = 50 + np.minimum(np.arange(LENGTH) // 120 * 120 + 119, LENGTH - 1) / RATE
    check(imported(write_xdf(tmp_path / "a.xdf", stream, markers(EVENTS)), "keypad12"))


@pytest.mark.parametrize("shown_by", ["stamps", "counter"])
def test_a_few_lost_samples_keep_their_places(imported, tmp_path, shown_by):
    keep = np.r_[:400, 407:LENGTH]
    gravity = np.random.default_rng(0).normal([[0.1], [0.98], [0]], 0.01, (3, LENGTH))
    rows = np.vstack([NOISE, gravity, NOISE[:1], np.arange(LENGTH) % 256 * (shown_by == "counter")])
    times = 50 + np.arange(LENGTH) / RATE if shown_by == "stamps" else eeg_stream()[4]
    stream = "amp", "Data", RATE, "", times[keep], rows.T[keep]
    epochs = imported(write_xdf(tmp_path / "a.xdf", stream, markers(EVENTS)), "keypad12", flicker=0.5)
    expected = NOISE.copy()
    expected[:, 400:407] = np.nan
    assert epochs.channels == ("Ch1", "Ch2")
    np.testing.assert_allclose(epochs.eeg, [expected[:, at - 75 : at + 160] for at in ONSETS], rtol=1e-6)


def test_a_wrongly_stated_rate_is_corrected(imported, tmp_path):
    stream = list(eeg_stream())
    stream[2] = 256
    epochs = imported(write_xdf(tmp_path / "a.xdf", stream, markers(EVENTS)), "keypad12")
    assert epochs.sampling_rate == pytest.approx(RATE, rel=1e-3)
    assert "states 256 Hz" in imported.said


def test_a_packed_file_whose_triggers_are_a_signal_of_their_own(imported, tmp_path):
    triggers = "box", "Markers", RATE, "", 50 + np.arange(LENGTH) / RATE, trigger_channel(hold=3)[:, None]
    data = write_xdf(tmp_path / "a.xdf", triggers, eeg_stream()).read_bytes()
    (tmp_path / "a.xdfz").write_bytes(gzip.compress(data))
    check(imported(tmp_path / "a.xdfz", "keypad12"))


def test_the_spellers_own_markers_need_no_layout_and_ignore_its_codes(imported, tmp_path, layout_file):
    keys = {"labels": ("a", "b"), "flickering": (0, 1), "frequencies": (8, 8.2), "phases": (0, np.pi / 2)}
    events = [(50, Cue(trial=0, target=1, seconds=0.2, typed="", **keys)), (100, Flicker(trial=0, code=2))]
    path = write_xdf(tmp_path / "a.xdf", eeg_stream(), markers([(at, event.to_json()) for at, event in events]))
    for epochs in (imported(path), imported(path, layout_file([2, 1]))):
        assert epochs.frequencies[epochs.labels].tolist() == [8.2]


@pytest.mark.parametrize("fault", ["gaps in pairs", "noise"])
def test_close_gaps_and_noisy_stamps_shift_no_onset(fault):
    random, taken = np.random.default_rng(0), np.arange(20_000)
    if fault == "noise":
        errors = random.normal(0, 0.002, len(taken))
    else:
        taken = taken[~np.isin(taken % 1010, np.r_[500:510, 530:540])]
        errors = random.exponential(0.001, len(taken))
    stamps, onsets = taken / RATE + errors, np.arange(100, 19_000, 97)
    found = FileClock(stamps, sample_period(stamps), []).samples_at(taken[onsets] / RATE)
    assert np.mean(found >= 0) > 0.95
    np.testing.assert_array_equal(found[found >= 0], onsets[found >= 0])

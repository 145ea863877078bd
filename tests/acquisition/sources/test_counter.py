import numpy as np
import pytest
from brainflow.board_shim import BoardIds
from hypothesis import given, settings
from hypothesis import strategies as st

from ssvep_speller.acquisition.sources.arrivals import Arrivals
from ssvep_speller.acquisition.sources.brainflow.boards import counting_of
from ssvep_speller.acquisition.sources.counter import Counting, SampleCounter, fingerprints, judge_file
from ssvep_speller.acquisition.sources.trigger_codes import TriggerInput

COUNTERS = {
    "7 bit": lambda n: n % 128,
    "to 128": lambda n: n % 129,
    "from 1": lambda n: n % 256 + 1,
    "each second": lambda n: n % 250,
    "even": lambda n: 2 * n % 256,
    "wide": lambda n: n + 70_000,
}


RATE = 250
BOARDS = {
    "CYTON": lambda n: n % 256,
    "CYTON_DAISY": lambda n: 2 * n % 256,
    "GANGLION": lambda n: n // 2 % 100 + 100,
    "GANGLION_NATIVE": lambda n: np.where(n % 201, (n % 201 + 1) // 2 + 100, 0),
    "MUSE_2016": lambda n: (n // 12 + 65500) % 2**16,
    "MUSE_S_ATHENA": lambda n: (n // 22 << 8) | (n // 2 % 256),
    "UNICORN": lambda n: n + 70_000,
}


def heard(counts, numbers, how=None, size=10, jitter=0.02, rate=RATE):
    """What is lost and dropped of the samples with these true numbers: live, or in a `file`."""
    counts, random = np.asarray(counts), np.random.default_rng(0)
    counts = counts if counts.dtype == np.float32 else counts.astype(float)
    prints = fingerprints(random.normal(0, 10, (4, numbers.max() + 1))[:, numbers])
    ends = np.minimum(np.arange(len(counts)) // size * size + size, len(counts)) - 1
    times = np.maximum.accumulate(
        np.maximum.accumulate(numbers)[ends] / rate + random.uniform(0, jitter, len(ends))[ends]
    )
    if how == "file":
        found = judge_file(counts, prints, times, RATE)
        return found.lost, sorted(found.repeats)
    counter, lost, repeats = SampleCounter(Arrivals(RATE), how or Counting()), {}, []
    counter.learn(counts[:150], prints[:150])
    for start in range(0, len(counts), size):
        found = counter.follow(counts[start : start + size], prints[start : start + size], times[start])
        lost |= {start + at: missing for at, missing in found.lost.items()}
        repeats += [start + at for at in sorted(found.repeats)]
    return lost, repeats


def ways(board):
    return counting_of(BoardIds[f"{board}_BOARD"]), None, "file"


@pytest.mark.parametrize("counts", COUNTERS.values(), ids=COUNTERS)
@settings(max_examples=25, derandomize=True)
@given(st.sets(st.integers(300, 998), max_size=20), st.integers(1, 50))
def test_every_loss_is_counted_however_the_counter_wraps(counts, lost, size):
    numbers = np.delete(np.arange(1000), sorted(lost))
    found, repeats = heard(counts(numbers), numbers, size=size)
    assert (sum(found.values()), repeats) == (len(lost), [])


@pytest.mark.parametrize(("modulus", "lost"), [(128, 90), (256, 170), (256, 240)])
def test_a_dropout_of_most_of_a_round_is_counted(modulus, lost):
    numbers = np.r_[:500, 500 + lost : 1000]
    assert heard(numbers % modulus, numbers) == heard(numbers % modulus, numbers, "file") == ({500: lost}, [])


@pytest.mark.parametrize("board", BOARDS)
def test_a_board_loses_just_what_it_loses_whether_it_is_known_learned_or_filed(board):
    for how in ways(board):
        assert heard(BOARDS[board](whole := np.arange(2000)), whole, how) == ({}, [])
        numbers = np.r_[:612, 636:1596, 1608:2000]
        assert heard(BOARDS[board](numbers), numbers, how) == ({612: 24, 1572: 12}, [])


def test_a_ganglion_that_loses_its_single_sample_or_sends_it_twice():
    counts, numbers = BOARDS["GANGLION_NATIVE"], np.r_[:402, 403:800]
    twice = np.arange(800) - np.arange(800) // 201
    for how in ways("GANGLION"):
        assert heard(counts(numbers), numbers, how) == ({402: 1}, [])
        assert heard(counts(np.arange(800)), twice, how) == ({}, [201, 402, 603])


@pytest.mark.parametrize("board", ["CYTON", "CYTON_DAISY", "MUSE_2016", "UNICORN"])
@settings(max_examples=6, derandomize=True)
@given(st.dictionaries(st.integers(5, 80), st.tuples(st.integers(1, 5), st.integers(1, 5)), min_size=1))
def test_packets_that_come_again_are_dropped_however_old(board, again):
    packets = [np.arange(12 * k, 12 * k + 12) for k in range(82)]
    sent = [
        [packet, *packets[max(k + 1 - again[k][0], 0) : k + 1][: again[k][1]]] if k in again else [packet]
        for k, packet in enumerate(packets)
    ]
    numbers = np.concatenate([packet for some in sent for packet in some])
    for how in ways(board):
        lost, repeats = heard(BOARDS[board](numbers), numbers, how)
        assert (lost, np.delete(numbers, repeats).tolist()) == ({}, list(range(984)))


def test_a_stream_of_which_every_sample_comes_twice():
    numbers = np.arange(2000) // 2
    for how in ways("CYTON"):
        lost, repeats = heard(numbers % 256, numbers, how)
        assert (lost, np.delete(numbers, repeats)[-990:].tolist()) == ({}, list(range(10, 1000)))


@pytest.mark.parametrize("count", [20, 150, 250])
def test_one_garbled_count_moves_no_later_sample(count):
    numbers = np.arange(1500)
    counts = np.where(numbers == 700, count, numbers % 256)
    for how in ways("CYTON"):
        found = heard(counts, numbers, how)
        assert sum(found[0].values()) == len(found[1]) <= 1


@pytest.mark.parametrize("jitter", [0.005, 0.1])
def test_a_counter_that_other_packets_share_is_refuted_by_the_times_of_arrival(jitter):
    numbers = np.arange(8000)
    counts = (numbers // 16 + numbers // 64) % 256
    assert counting_of(BoardIds.EXPLORE_8_CHAN_BOARD) is None
    assert heard(counts, numbers, "file", 16, jitter) == ({}, [])
    lost, repeats = heard(counts, numbers, None, 16, jitter)
    assert (max(lost) < 3 * RATE, repeats) == (True, [])


@pytest.mark.parametrize("rate", [200, 256, 500])
@pytest.mark.parametrize("size", [4, 120])
def test_true_losses_are_believed_in_bursts_and_at_a_wrongly_stated_rate(rate, size):
    kept = np.repeat(np.random.default_rng(1).random(1000) > 0.2, 5) | (np.abs(np.arange(5000) - 2500) > 2200)
    numbers = np.flatnonzero(kept)
    for how in ways("CYTON"):
        assert sum(heard(numbers % 256, numbers, how, size, 0.05, rate)[0].values()) == 5000 - len(numbers)


def test_a_flat_signal_is_no_repeat():
    counts = np.r_[:600, 603:900] % 256.0
    found = SampleCounter(Arrivals(RATE)).follow(counts, fingerprints(np.zeros((4, len(counts)))), None)
    assert (found.lost, found.repeats) == ({600: 3}, set())


@pytest.mark.parametrize(
    "counts",
    [
        np.r_[0, 7000:7100],
        np.r_[7000:7100, 1:100],
        np.r_[50:100, 99, 100:120],
        np.r_[:500] % 100 + 101,
        np.zeros(99),
        np.float32(np.r_[:99] + 2**24),
    ],
    ids=["first packet", "reset", "standing", "from 101", "idle", "beyond float32"],
)
def test_no_loss_is_made_up(counts):
    assert heard(counts, np.arange(len(counts))) == ({}, [])


@pytest.mark.parametrize(
    ("words", "triggers"),
    [
        ([0, 7, 7, 0, 7], [(1, 7), (4, 7)]),
        ([255, 7, 255, 255, 9], [(1, 7), (4, 9)]),
        ([128, 135, 128, 137], [(1, 7), (3, 9)]),
        ([5, 5, 0, 5], [(0, 5), (3, 5)]),
    ],
)
def test_a_resting_word_is_no_trigger(words, triggers):
    read = TriggerInput()
    assert [(at + index, code) for at, word in enumerate(words) for index, code in read(np.array([word]))] == triggers

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from ssvep_speller.acquisition.ring import RingBuffer
from tests.acquisition.fakes import ramp


@given(
    sizes=st.lists(st.integers(0, 50), max_size=12),
    first=st.integers(0, 99),
    back=st.integers(-5, 60),
    length=st.integers(0, 70),
    rows=st.sampled_from([None, [2, 0]]),
)
def test_a_read_gives_the_latest_samples_and_nan_for_all_others(sizes, first, back, length, rows):
    ring = RingBuffer(3, 20, first)
    for size in sizes:
        ring.append(ramp(ring.count, ring.count + size))
    assert ring.count == first + sum(sizes)
    start = ring.count - back
    columns = np.arange(start, start + length)
    held = (columns >= max(first, ring.count - 20)) & (columns < ring.count)
    expected = np.where(held, ramp(start, start + length), np.nan)
    np.testing.assert_array_equal(ring.read(start, start + length, rows), expected[rows or slice(None)])

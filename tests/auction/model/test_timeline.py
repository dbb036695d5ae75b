from fractions import Fraction
from itertools import pairwise

import numpy as np
from hypothesis import example, given
from hypothesis import strategies as st

from auction.model.timeline import Timeline

LENGTH = 12
AMOUNTS = st.sampled_from([0, 0.01, 0.07, 19.99, 1e9, 2.0**53, 1e23, 1e100, 5e-324]) | st.floats(
    -1e100, 1e100
)
INTERVALS = st.sets(st.integers(0, LENGTH)).map(lambda ends: list(pairwise(sorted(ends)))[::2])


@given(st.lists(st.tuples(AMOUNTS, INTERVALS), max_size=20))
@example([])
@example([(1e100, [(0, 1)]), (0.01, [(0, 3)]), (1e23, [(0, 2)])])
@example([(2.0**53, [(0, 1)]), (1.0, [(0, 2)]), (2.0**-60, [(0, 3)])])
def test_each_total_is_the_exact_sum_rounded_once(edges):
    timeline = Timeline.from_lists(LENGTH, [spans for _, spans in edges])
    cuts, sums = timeline.totals(np.array([amount for amount, _ in edges], dtype=float))
    exact = [
        sum(Fraction(amount) for amount, spans in edges for start, end in spans if start <= t < end)
        for t in range(LENGTH)
    ]
    assert sums.dtype == float
    assert np.repeat(sums, np.diff(cuts)).tolist() == list(map(float, exact))

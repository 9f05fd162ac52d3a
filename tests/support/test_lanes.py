"""The instructions of each operation on lanes give what its plain Python gives, on which bounds rest."""

import numba
import numpy as np
import pytest

from truefront.support import lanes
from truefront.support.compiled import KERNEL_OPTIONS

WHOLE_ROWS = 13


def every_operation(rows, mask, number, lane, out):
    a, b = lanes.row(rows, 0), lanes.row(rows, 1)
    lanes.put(out, 0, a + b)
    lanes.put(out, 1, a - b)
    lanes.put(out, 2, a * b)
    lanes.put(out, 3, number - a)
    lanes.put(out, 4, (a + number) * 3)
    lanes.put(out, 5, lanes.minimum(a, b))
    lanes.put(out, 6, lanes.maximum(a, b))
    lanes.put(out, 7, lanes.maximum(lanes.minimum(a, number), -2))
    lanes.put(out, 8, lanes.only(mask, a))
    lanes.put(out, 9, lanes.barred(mask, a))
    lanes.put(out, 10, lanes.flipped(a))
    lanes.put(out, 11, lanes.running_minimum(a))
    lanes.put(out, 12, lanes.last_in_all(a))
    barred = lanes.barred(mask, b)
    masks = lanes.above(a, b), lanes.above(a, number), lanes.above(barred, barred)
    numbers = lanes.total(a), lanes.least(barred), lanes.entry(rows, 1, lane)
    return masks, numbers, lanes.lane_of_least(barred), lanes.lowest_lane(mask | 1 << lane)


def shift_a_block(values, source, target):
    lanes.put_block(values, target, lanes.block_at(values, source) + 1)


compiled = numba.njit(**KERNEL_OPTIONS)
in_machine_code = compiled(every_operation)


@pytest.mark.parametrize("kind", [np.float32, np.float64])
@pytest.mark.parametrize(("used", "width"), [(1, 8), (8, 8), (9, 16), (16, 16), (17, 32), (32, 32)])
def test_machine_code_agrees_with_plain_python(kind, used, width):
    rng = np.random.default_rng(used)
    everything = (1 << width) - 1
    for mask in [0, 1, everything, 1 << width - 1, *rng.integers(everything, size=100).tolist()]:
        # Quarters add up exactly in any order, and so few of them make ties common.
        values = rng.integers(-12, 13, (2, used)) / 4
        rows = lanes.as_rows(values, kind)
        assert rows.reshape(2, -1).tolist() == [[*row, *[0] * (width - used)] for row in values]
        given = rows, mask, float(rng.integers(-4, 5) / 4), int(rng.integers(width))
        expected, found = (lanes.as_rows(np.zeros((WHOLE_ROWS, used)), kind) for _ in range(2))
        assert in_machine_code(*given, found) == every_operation(*given, expected)
        assert found.tolist() == expected.tolist()


def test_plain_python_means_what_it_says():
    rows = lanes.as_rows(np.array([[3, 1, 4, 1, 5, 9, 2, 6], [2, 7, 1, 8, 2, 1, 2, 1]]), float)
    out = np.zeros((WHOLE_ROWS, 8))
    masks, numbers, first_least, lowest = every_operation(rows, 0b10100110, 3.0, 3, out)
    assert (masks, numbers) == ((0b10110101, 0b10110100, 0), (31, 1, 8))
    assert (first_least, lowest) == (2, 1)
    assert out[8].tolist() == [0, 1, 4, 0, 0, 9, 0, 6]
    assert out[9].tolist() == [np.inf, 1, 4, np.inf, np.inf, 9, np.inf, 6]
    assert out[11].tolist() == [3, 1, 1, 1, 1, 1, 1, 1]


@pytest.mark.parametrize("kind", [np.float32, np.float64])
def test_a_block_may_begin_anywhere_and_touches_nothing_else(kind):
    shift = compiled(shift_a_block)
    for source, target in np.ndindex(9, 9):
        values, expected = np.arange(16, dtype=kind), list(range(16))
        expected[target : target + 8] = range(source + 1, source + 9)
        shift(values, source, target)
        assert values.tolist() == expected

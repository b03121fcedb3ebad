import numpy as np
import pytest
from dikelens.core.terrain import windows
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage


@pytest.mark.parametrize("window", [(1, 1), (1, 41), (3, 3), (7, 13), (2, 5), (4, 6), (31, 61)])
@pytest.mark.parametrize("dtype", [np.float32, np.int32, np.uint8])
def test_sliding_windows_are_those_of_scipy(window, dtype):
    values = np.random.default_rng(1).uniform(0, 100, (23, 50)).astype(dtype)
    assert_array_equal(windows.highest(values, window), ndimage.maximum_filter(values, window, mode="nearest"))
    assert_array_equal(windows.lowest(values, window), ndimage.minimum_filter(values, window, mode="nearest"))
    expected = ndimage.uniform_filter(values.astype(float), window, mode="constant") * np.prod(window)
    assert_allclose(windows.summed(values.astype(float), window), expected, atol=1e-8)


def test_a_window_may_lie_to_one_side():
    row = np.array([[1.0, 5, 2, 0, 0, 3]])
    assert windows.highest(row, (1, 3), (0, 2)).tolist() == [[1, 5, 5, 5, 2, 3]]
    assert windows.highest(row, (1, 3), (0, 0)).tolist() == [[5, 5, 2, 3, 3, 3]]

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from exactcorr._numerics.arrays import blockwise, quiet
from exactcorr._numerics.search import find_root

find_root = quiet(find_root)


@pytest.mark.parametrize("newton", [True, False])
def test_roots_from_starts_where_newton_alone_diverges(newton):
    roots = np.array([-300.0, -1e-3, 0.0, 7.0, 650.0])

    def func(x, root):
        value = np.arctan(x - root)
        return (value, 1 / (1 + (x - root) ** 2)) if newton else value

    probe = None if newton else 1.0
    found = find_root(func, np.full(5, 50.0), -700, 700, (roots,), tolerance=1e-12, probe=probe)
    assert_allclose(found, roots, atol=1e-11, rtol=0)


def test_root_outside_the_limits_gives_the_limit_and_nan_gives_nan():
    roots = np.array([-5.0, 5.0, np.nan])
    found = find_root(lambda x, r: x - r, np.zeros(3), -1, 1, (roots,), tolerance=1e-12, probe=0.1)
    assert_array_equal(found, [-1, 1, np.nan])


def test_a_jump_is_located():
    def step(x):
        return np.sign(x - 0.3)

    found = find_root(step, np.float64(0), -9, 9, tolerance=1e-9, probe=1.0)
    assert found == pytest.approx(0.3, abs=1e-14)


def test_a_search_that_cannot_finish_raises():
    def creeping(x):
        creeping.value *= 0.4
        return creeping.value, -creeping.value * 1e3

    creeping.value = np.float64(-1)
    with pytest.raises(RuntimeError, match="did not converge"):
        find_root(creeping, np.float64(0), -9, 9, tolerance=0.0)


def test_blockwise_bounds_the_size_of_a_call():
    sizes = []

    def add(a, b):
        sizes.append(len(a))
        return a + b, a - b

    a, b = np.arange(7.0)[:, None], np.arange(5.0)
    assert_array_equal(blockwise(add, a, b, size=8), (a + b, a - b))
    assert sizes == [8, 8, 8, 8, 3]


@pytest.mark.parametrize("count", range(6))
def test_blockwise_on_few_elements(count):
    x = np.arange(float(count))[:, None]
    doubled, positive = blockwise(lambda x: (2 * x, x > 0), x, size=4)
    assert_array_equal(doubled, 2 * x, strict=True)
    assert_array_equal(positive, x > 0, strict=True)


def test_a_step_that_is_known_to_land_is_not_checked():
    tried = []

    def line(x):
        tried.append(x)
        return x - 3, 1.0, np.True_

    assert find_root(line, np.float64(0), -9, 9, tolerance=1e-9) == 3
    assert tried == [0]

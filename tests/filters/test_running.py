"""The results and the theorems of Gil and Kimmel."""

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from morphokit.filters import running

from ..inputs import DTYPES, assert_same, extreme_image, pick, random_image


@pytest.mark.parametrize("dtype", DTYPES, ids=str)
def test_every_variant_equals_brute_force(dtype, regime, rng):
    for size in [*range(1, 13), 31, 40]:
        image = pick(rng, [extreme_image, random_image])(rng, (40, 5), dtype)
        windows = sliding_window_view(image, size, axis=0)
        lows = windows.min(axis=-1)
        highs = windows.max(axis=-1)
        for method in "gil-werman", "gil-kimmel", "early-stop":
            assert_same(running.maximum(image, size, axis=0, method=method), highs)
            assert_same(running.minimum(image, size, axis=0, method=method, rng=rng), lows)
        assert_same(running.extrema(image, size, axis=0), (lows, highs))
        holders = [slice(max(i - size + 1, 0), i + 1) for i in range(len(image))]
        assert_same(
            running.opening(image, size, axis=0), np.array([lows[h].max(0) for h in holders])
        )
        assert_same(
            running.closing(image, size, axis=0), np.array([highs[h].min(0) for h in holders])
        )


def test_a_window_longer_than_the_signal():
    assert running.maximum([1, 2], 10**12).size == 0
    assert running.opening([3, 1, 2], 10**12).tolist() == [1, 1, 1]


def per_sample(function, signal, size, **options):
    return function(signal, size, return_comparisons=True, **options)[-1] / signal.size


@pytest.mark.parametrize("p", [16, 128, 1024])
def test_comparisons_follow_the_theorems(p, rng):
    noise = rng.random(1 << 20)
    ramp = np.arange(1 << 20)
    extra = np.log2(p) / p
    assert per_sample(running.maximum, noise, p, method="gil-werman") == pytest.approx(
        3 - 4 / p, abs=0.01
    )
    for signal in noise, ramp:
        assert 1.5 < per_sample(running.maximum, signal, p, method="gil-kimmel") < 1.51 + extra
    alone = per_sample(running.minimum, noise, p, rng=0)
    assert 1.24 < alone < 1.27 + extra
    assert per_sample(running.maximum, ramp, p, rng=0) > 1.49
    assert 1.98 < per_sample(running.extrema, noise, p) < 2.02 + 2 * (np.log(p) + np.log2(p)) / p
    assert 0 < per_sample(running.opening, noise, p) - alone < np.log2(p) * extra

import numpy as np
import pytest

from morphokit import measure, morphology
from morphokit.morphology import fuzzy

NORMS = {
    "min": min,
    "product": lambda a, b: a * b,
    "lukasiewicz": lambda a, b: max(a + b - 1, 0),
}


def eighths(rng, shape):
    return rng.integers(0, 9, shape) / 8


@pytest.mark.parametrize("norm", NORMS)
def test_dilation_is_the_sup_convolution(norm, rng):
    image, membership = eighths(rng, (5, 6)), eighths(rng, (3, 5))
    expected = np.zeros((7, 10))
    for p in np.ndindex(image.shape):
        for q in np.ndindex(membership.shape):
            at = tuple(np.add(p, q))
            expected[at] = max(expected[at], NORMS[norm](image[p], membership[q]))
    np.testing.assert_allclose(fuzzy.dilation(image, membership, norm=norm), expected[1:-1, 2:-2])
    dual = fuzzy.erosion(1 - image, membership[::-1, ::-1], norm=norm, adjoint=False)
    np.testing.assert_allclose(1 - dual, expected[1:-1, 2:-2])


@pytest.mark.parametrize("norm", NORMS)
def test_adjunction_and_filters(norm, rng):
    for _ in range(60):
        low, high, membership = eighths(rng, 3) / 2, eighths(rng, 3), eighths(rng, 3)
        assert (fuzzy.dilation(low, membership, norm=norm) <= high).all() == (
            low <= fuzzy.erosion(high, membership, norm=norm)
        ).all()
    image, membership = rng.random((6, 5, 4)), rng.random((3, 1, 3))
    for operator, sign in ((fuzzy.opening, 1), (fuzzy.closing, -1)):
        once = operator(image, membership, norm=norm)
        assert (sign * (image - once) > -1e-12).all()
        np.testing.assert_allclose(operator(once, membership, norm=norm), once, atol=1e-12)


def test_the_werman_peleg_pair_is_no_adjunction():
    opened = fuzzy.dilation(fuzzy.erosion([0.1], [0.5], adjoint=False), [0.5])
    assert opened[0] == 0.5


def test_cuts_commute_with_dilation(rng):
    image, membership = eighths(rng, (8, 9)), eighths(rng, (3, 3))
    cut = morphology.dilation(image >= 0.5, membership >= 0.5, mode="ignore", mirror=True)
    np.testing.assert_array_equal(fuzzy.dilation(image, membership) >= 0.5, cut)


def test_dilation_raises_the_degree_of_connectivity():
    assert measure.connectivity.degree([1, 0.3, 1]) == 0.3
    assert measure.connectivity.degree(fuzzy.dilation([1, 0.3, 1], [0, 1, 1])) == 1


@pytest.mark.parametrize(
    ("image", "membership", "options", "message"),
    [
        ([0, 255], [1], {}, "between 0 and 1"),
        ([0, np.nan], [1], {}, "NaN"),
        ([0, 1], [1, 1], {}, "odd"),
        ([0, 1], [[1]], {}, "dimensions"),
        ([0, 1], [1], {"norm": "sum"}, "norm"),
    ],
)
def test_bad_input(image, membership, options, message):
    with pytest.raises(ValueError, match=message):
        fuzzy.opening(image, membership, **options)

import itertools
import pickle

import numpy as np
import pytest

from morphokit import morphology
from morphokit.morphology import bases
from morphokit.morphology.bases import Basis

PATTERNS = np.array(list(itertools.product((False, True), repeat=5)))


def sets(basis):
    return {frozenset(np.flatnonzero(hit) - len(hit) // 2) for hit in basis.hits}


def random_basis(rng, shape=(5,)):
    signs = rng.integers(-1, 2, (4, *shape))
    return Basis(signs > 0, signs < 0)


def compose(steps, ndim=1):
    basis = Basis(np.ones((1,) * (ndim + 1)))
    for name, footprint in steps:
        basis = basis.erode(footprint) if name == "erosion" else basis.dilate(footprint)
    return basis


def test_the_opening_by_three_points():
    opening = compose([("erosion", [1, 1, 1]), ("dilation", [1, 1, 1])])
    assert sets(opening) == set(map(frozenset, [(-2, -1, 0), (-1, 0, 1), (0, 1, 2)]))
    assert sets(opening.dual()) == set(map(frozenset, [(0,), (-2, 1), (-1, 1), (-1, 2)]))


def test_intervals_are_the_maximal_ones(rng):
    for _ in range(10):
        basis = random_basis(rng)
        kernel = basis(PATTERNS.ravel())[2::5]
        inside = [
            signs
            for signs in map(np.array, itertools.product((-1, 0, 1), repeat=5))
            if kernel[(signs * (2 * PATTERNS - 1) >= 0).all(axis=1)].all()
        ]
        largest = [a for a in inside if sum(((b == a) | (b == 0)).all() for b in inside) == 1]
        assert len(basis) == len(largest)
        assert Basis.from_function(basis, np.ones(5)) == basis
        assert pickle.loads(pickle.dumps(basis)) == basis


def test_algebra_matches_filtering(rng):
    a, b = random_basis(rng, (1, 3)), random_basis(rng, (3, 1))
    image, footprint = rng.random((30, 30)) < 0.5, np.array([[1, 0, 0], [0, 1, 1], [0, 0, 0]])
    for basis, expected in [
        (a | b, a(image) | b(image)),
        (a & b, a(image) & b(image)),
        (a.dual(), ~a(~image)),
        (a.erode(footprint), morphology.erosion(a(image), footprint)),
        (a.dilate(footprint), morphology.dilation(a(image), footprint, mirror=True)),
    ]:
        np.testing.assert_array_equal(basis(image)[2:-2, 2:-2], expected[2:-2, 2:-2])
        assert basis.dual().dual() == basis


def test_factors_match_exhaustive_search():
    # Every increasing operator on three pixels, dilated by two.
    subsets = list(itertools.product((0, 1), repeat=3))[1:]
    operators = {Basis(hits) for n in (1, 2, 3) for hits in itertools.combinations(subsets, n)}
    assert len(operators) == 18
    for inner in operators:
        if (
            inner.hits.shape[1] == 3
            and (target := inner.dilate([1, 0, 1])).hits.any(0)[[0, -1]].all()
        ):
            window = target.hits.shape[1] - 2
            solutions = {x for x in operators if x.dilate([1, 0, 1]) == target}
            expected = {x for x in solutions if x.hits.shape[1] <= window}
            assert {x for x, _ in bases.factor_dilation(target, [1, 0, 1])} == expected
    target = compose([("erosion", [1, 1, 0]), ("dilation", [1, 1, 1])])
    factors = bases.factor_dilation(target)
    assert {footprint.sum() for _, footprint in factors} == {2, 3}
    assert all(inner.dilate(footprint) == target for inner, footprint in factors)


@pytest.mark.parametrize("shape", [(3,), (5,), (3, 3)])
def test_random_sequences_are_recovered(shape, rng):
    for _ in range(12):
        footprints = np.zeros((3, np.prod(shape)), bool)
        footprints[:, :2] = True
        footprints = rng.permuted(footprints, axis=1).reshape(3, *shape)
        names = ["erosion", "dilation"] * 2
        basis = compose(zip(names[rng.integers(2) :], footprints, strict=False), len(shape))
        assert compose(bases.sequential_decomposition(basis), len(shape)) == basis


def test_trivial_and_impossible_operators():
    assert bases.sequential_decomposition(Basis([[1]])) == []
    assert compose(bases.sequential_decomposition(Basis([[0, 0, 1]]))) == Basis([[0, 0, 1]])
    median = Basis([[1, 1, 0], [1, 0, 1], [0, 1, 1]])
    assert median.dual() == median
    for basis in (median, Basis([[0]]), Basis(np.zeros((0, 1)))):
        assert bases.sequential_decomposition(basis) is None


def test_limits():
    with pytest.raises(ValueError, match="max_nodes"):
        bases.factor_dilation(Basis(np.eye(25)), max_nodes=500)
    with pytest.raises(ValueError, match="too large"):
        Basis(np.eye(20).repeat(2, axis=1)[:, 1:]).dual()
    with pytest.raises(ValueError, match="16 pixels"):
        Basis.from_function(morphology.erosion, np.ones((5, 5)))
    with pytest.raises(ValueError, match="increasing"):
        bases.sequential_decomposition(Basis([[0]], [[1]]))

import numpy as np
import pytest
from scipy import spatial
from scipy.spatial.transform import Rotation

from morphokit.measure import polyhedra

CUBE = np.array(list(np.ndindex(2, 2, 2)))
PYRAMID = np.array([[1, 1, 0], [1, -1, 0], [-1, 1, 0], [-1, -1, 0], [0, 0, 1]])


def sum_volume(p, q):
    return spatial.ConvexHull((p[:, np.newaxis] + q).reshape(-1, 3)).volume


def test_the_papers_tables():
    assert polyhedra.volume(CUBE) == pytest.approx(1)
    assert polyhedra.volume(PYRAMID) == pytest.approx(1.333, abs=5e-4)
    rotation, value = polyhedra.align(CUBE, PYRAMID)
    assert value == pytest.approx(13.333, abs=5e-4)
    np.testing.assert_allclose(rotation, np.eye(3), atol=1e-7)


def test_the_volume_polynomial(rng):
    p, q = rng.normal(size=(2, 9, 3))
    ppq, pqq = polyhedra.mixed_volume(q, p), polyhedra.mixed_volume(p, q)
    vp, vq = polyhedra.volume(p), polyhedra.volume(q)
    total = polyhedra.volume(polyhedra.minkowski_sum(2 * p, 3 * q))
    assert total == pytest.approx(8 * vp + 36 * ppq + 54 * pqq + 27 * vq)
    assert polyhedra.mixed_volume(p, p) == pytest.approx(vp)
    assert ppq**3 > vp**2 * vq


def test_coplanar_triangles_are_one_facet():
    diagram = polyhedra.slope_diagram(Rotation.from_rotvec([1, 2, 3]).apply(CUBE * [1, 2, 3]))
    np.testing.assert_allclose(np.sort(diagram.areas), [2, 2, 3, 3, 6, 6])
    np.testing.assert_allclose(np.sort(diagram.lengths), np.repeat([1, 2, 3], 4))


@pytest.mark.parametrize(
    ("functional", "measure"), [("volume", sum_volume), ("mixed", polyhedra.mixed_volume)]
)
def test_concave_between_critical_angles(functional, measure, rng):
    for p, q, axis in [(*rng.normal(size=(2, 6, 3)), [0.6, 0, 0.8]), (CUBE, PYRAMID, [0, 0, 1])]:
        angles = polyhedra.critical_angles(p, q, axis, functional=functional)
        sweep = np.linspace(angles, [*angles[1:], angles[0] + 360], 6)
        turns = Rotation.from_rotvec(np.outer(sweep, axis), degrees=True).as_matrix()
        values = np.reshape([measure(p, q @ turn.T) for turn in turns], sweep.shape)
        assert (np.diff(values, 2, axis=0) < 1e-9).all()
        rotation, least = polyhedra.align(p, q, axis=axis, functional=functional)
        assert least == pytest.approx(values.min())
        assert least == pytest.approx(measure(p, q @ rotation.T))


def test_the_pose_of_a_copy(rng):
    p, turn = rng.normal(size=(7, 3)), Rotation.from_rotvec([0.3, -2, 1]).as_matrix()
    rotation, value = polyhedra.align(p, p @ turn + 5)
    np.testing.assert_allclose(rotation, turn, atol=1e-6)
    assert value == pytest.approx(8 * polyhedra.volume(p))


def test_random_starts_reach_other_minima():
    pairs = np.random.default_rng(0).normal(size=(6, 2, 4, 3))
    gains = [polyhedra.align(p, q)[1] - polyhedra.align(p, q, n_starts=4)[1] for p, q in pairs]
    assert min(gains) >= 0
    assert max(gains) > 1e-3


def test_bad_input(rng):
    with pytest.raises(ValueError, match="plane"):
        polyhedra.volume(PYRAMID[:4])
    with pytest.raises(ValueError, match="shape"):
        polyhedra.volume([[0, 1]])
    with pytest.raises(ValueError, match="axis"):
        polyhedra.align(CUBE, CUBE, axis=[0, 0, 0])
    with pytest.raises(ValueError, match="pairs of facets"):
        polyhedra.align(*rng.normal(size=(2, 5000, 3)))

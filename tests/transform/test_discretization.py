import itertools

import numpy as np
import pytest
from scipy import spatial
from skimage import measure

from morphokit.transform import discretization as dz

ORDERS = {"euclidean": 2, "cityblock": 1, "chessboard": np.inf}
PIXELS = np.argwhere(np.ones((8, 8)))


def random_geometry(rng, closed):
    vertices = rng.uniform(1, 6, 2) + rng.uniform(-1, 1, (4, 2)) * rng.choice([0.3, 1])
    return np.vstack([vertices, vertices[:1]]) if closed else vertices


def sampled(vertices, closed):
    points = np.linspace(vertices[:-1], vertices[1:], 700).reshape(-1, 2)
    grid = np.argwhere(np.ones((160, 160))) / 20
    return np.vstack([points, grid[measure.points_in_poly(grid, vertices) & closed]])


@pytest.mark.parametrize("metric", ORDERS)
@pytest.mark.parametrize("closed", [False, True])
def test_against_dense_samples(metric, closed, rng):
    p = ORDERS[metric]
    for _ in range(12):
        vertices = random_geometry(rng, closed)
        points, radius = sampled(vertices, closed), dz.hausdorff_radius(vertices, metric=metric)
        assert radius == pytest.approx(spatial.KDTree(PIXELS).query(points, p=p)[0].max(), abs=0.01)
        mask = dz.hausdorff(vertices, (8, 8), metric=metric)
        distances = spatial.KDTree(points).query(PIXELS, p=p)[0].reshape(8, 8)
        assert mask[distances < radius].all()
        assert not mask[distances > radius + 0.04].any()
        assert measure.label(mask, connectivity=1).max() == 1
        for solution in (mask, dz.supercover(vertices, (8, 8))):
            assert dz.is_hausdorff(solution, vertices, metric=metric)
        for _ in range(6):
            part = mask & (rng.random((8, 8)) < 0.8)
            gap = spatial.KDTree(np.argwhere(part)).query(points, p=p)[0].max() - radius
            if gap > 1e-9:
                assert not dz.is_hausdorff(part, vertices, metric=metric)
            elif dz.is_hausdorff(part, vertices, metric=metric):
                assert measure.label(part).max() == 1


def test_a_cell_corner_has_fifteen_solutions():
    assert dz.hausdorff_radius([[0.5, 0.5]]) == pytest.approx(0.5**0.5)
    masks = np.reshape(list(itertools.product((0, 1), repeat=4)), (16, 2, 2))
    assert sum(dz.is_hausdorff(mask, [[0.5, 0.5]]) for mask in masks) == 15


@pytest.mark.parametrize(("metric", "one_missing"), [("euclidean", False), ("cityblock", True)])
def test_holes_inside_an_area(metric, one_missing):
    square = [[1, 1], [1, 6], [6, 6], [6, 1], [1, 1]]
    mask = dz.supercover(square, (8, 8))
    mask[3, 3] = False
    assert dz.is_hausdorff(mask, square, metric=metric) == one_missing
    mask[3, 4] = False
    assert not dz.is_hausdorff(mask, square, metric=metric)
    assert dz.supercover(square, (8, 8), fill=False).sum() == 20


def test_a_regular_ring_keeps_its_topology(rng):
    turn = np.exp(2j * np.pi * (np.arange(201) % 200) / 200)
    for spacing in (0.5, 0.31, 0.1):
        circles = [z * turn + complex(*c) for c in [4 + rng.random(2)] for z in (1, 3)]
        rings = [np.column_stack([circle.real, circle.imag]) for circle in circles]
        mask = dz.hausdorff(rings, (int(9 / spacing),) * 2, spacing=spacing)
        assert dz.is_well_composed(mask)
        assert (measure.label(mask).max(), measure.label(~mask).max()) == (1, 2)


def test_cropping_and_bad_input():
    triangle = np.array([[-9, -9], [30, 2], [2, 30], [-9, -9]])
    whole = dz.supercover(triangle + 10, (50, 50))
    np.testing.assert_array_equal(dz.supercover(triangle, (20, 20)), whole[10:30, 10:30])
    for geometry in ([], [[1, 2, 3]], [[0, np.nan]], [[0, 0], [0, 1e12]]):
        with pytest.raises(ValueError, match="geometry"):
            dz.supercover(geometry, (3, 3))

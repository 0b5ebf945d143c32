import itertools

import numpy as np
import pytest
from scipy import ndimage, sparse

from morphokit import morphology
from morphokit.morphology import khalimsky


@pytest.mark.parametrize("shape", [(9,), (7, 8), (4, 5, 4)])
def test_expansions_have_the_components_of_both_connectivities(shape, rng):
    for density in (0.2, 0.4, 0.6):
        mask = rng.random(shape) < density
        for method, connectivity in (("dilation", len(shape)), ("erosion", 1)):
            cells = khalimsky.expand(mask, method=method)
            expected = ndimage.label(
                mask, ndimage.generate_binary_structure(mask.ndim, connectivity)
            )
            labels = khalimsky.contract(khalimsky.label(cells))
            assert (
                labels.max()
                == expected[1]
                == len(set(zip(labels[mask], expected[0][mask], strict=True)))
            )
            np.testing.assert_array_equal(labels > 0, mask)
        inner = (slice(1, -1),) * mask.ndim
        np.testing.assert_array_equal(cells[inner], ~khalimsky.expand(~mask)[inner])


@pytest.mark.parametrize("shape", [(7, 8), (4, 5, 6)])
def test_label_follows_the_face_relation(shape, rng):
    cells = rng.random(shape) < 0.35
    at = np.argwhere(cells)
    is_face = ((at[:, None] == at) | (abs(at[:, None] - at) == 1) & (at % 2 == 1)).all(axis=2)
    expected = sparse.csgraph.connected_components(is_face, directed=False)[1]
    np.testing.assert_array_equal(khalimsky.label(cells)[cells], expected + 1)


def test_the_diamond_of_figure_1():
    diamond = np.pad([[0, 1, 0], [1, 0, 1], [0, 1, 0]], 1)
    for method, counts in (("dilation", (32, 1, 2)), ("erosion", (4, 4, 1))):
        cells = khalimsky.expand(diamond, method=method)
        assert (cells.sum(), khalimsky.label(cells).max(), khalimsky.label(~cells).max()) == counts


def test_the_bounded_space_gives_the_same_connectivity():
    masks = np.reshape(list(itertools.product((0, 1), repeat=6)), (-1, 2, 3))
    family = [khalimsky.expand(mask) for mask in masks]
    for mask, method in itertools.product(masks, ("dilation", "erosion")):
        cells = khalimsky.expand(mask, method=method)
        assert khalimsky.is_connected(cells, family) == (khalimsky.label(cells).max() <= 1)


def test_pseudo_convex_hull():
    once = morphology.pseudo_convex_hull(np.eye(20), 2)
    assert (once.sum(), morphology.pseudo_convex_hull(once, 2).sum()) == (94, 160)
    box = morphology.pseudo_convex_hull(np.pad(np.eye(20), 5), 40)
    np.testing.assert_array_equal(box, np.pad(np.ones((20, 20)), 5))

import numpy as np
import pytest
from scipy import ndimage as ndi

from morphokit import graph, morphology
from morphokit.measure import connectivity

from ..inputs import assert_same, random_shape
from ..reference.partitions import canonical


@pytest.mark.parametrize("metric", ["euclidean", "cityblock", "chessboard"])
def test_clusters_are_the_components_of_the_dilations(metric, regime, rng):
    for _ in range(8):
        mask = rng.random(random_shape(rng)) < 0.06
        links, spacing = int(rng.integers(1, mask.ndim + 1)), rng.integers(1, 3, mask.ndim)
        tree = graph.cluster_tree(mask, metric=metric, spacing=spacing, connectivity=links)
        reach = morphology.distance_transform(~mask, metric=metric, spacing=spacing)
        radii = [0, 1, 1.5, 2, 3, 5]
        labels = [
            ndi.label(reach <= r, ndi.generate_binary_structure(mask.ndim, links)) for r in radii
        ]
        for radius, (expected, _) in zip(radii, labels, strict=True):
            assert_same(tree.cut(threshold=radius), canonical(expected * mask, tree.node_map.dtype))
        _, counts, spectrum = connectivity.clustering_curve(tree, radii)
        assert counts.tolist() == [count for _, count in labels]
        assert spectrum.sum() == counts[0] - counts[-1]


def test_label_clusters(rng):
    mask = rng.random((40, 40)) < 0.02
    labels = connectivity.label_clusters(mask, morphology.disk(3))
    assert_same(canonical(labels), graph.cluster_tree(mask).cut(threshold=3))
    assert np.unique(labels).size == labels.max() + 1


def test_sampling_follows_its_definition(rng):
    for _ in range(5):
        mask = rng.random(random_shape(rng, 2)) < 0.03
        tree, pixels = graph.cluster_tree(mask, method="sampling"), np.argwhere(mask | True)
        for step in 2, 4, 8:
            samples = np.argwhere(np.ones((32 // step + 1,) * 2)) * step
            near = (np.abs(samples[:, None] - pixels) < step).all(axis=-1)
            closed = ~near[~near[:, mask.ravel()].any(axis=1)].any(axis=0)
            expected = ndi.label(closed.reshape(mask.shape), np.ones((3, 3)))[0] * mask
            assert_same(tree.cut(threshold=step), canonical(expected))


@pytest.mark.parametrize("gap", [2, 3, 8, 9])
def test_two_pixels_merge_at_half_their_distance(gap):
    mask = np.zeros((12, 12), bool)
    mask[0, 1] = mask[gap, 2] = True
    tree = graph.cluster_tree(mask, metric="chessboard")
    assert connectivity.resolution(tree, 3) == max(3 - gap // 2, 0)


def test_the_pyramid_follows_equation_7(rng):
    mask = rng.random((40, 40)) < 0.03
    markers = mask & (rng.random(mask.shape) < 0.1)
    layers, left = connectivity.pyramid(graph.cluster_tree(mask), markers, [4, 3, 1]), mask
    for detail, radius in zip(layers, [4, 3, 1], strict=False):
        clusters = connectivity.label_clusters(left, morphology.disk(radius))
        stays = np.isin(clusters, clusters[markers])
        assert_same(detail, left & ~stays)
        left = stays
    assert_same(layers.sum(axis=0), mask.astype(int))


def test_degree_is_the_level_up_to_which_cuts_are_connected(rng):
    for _ in range(20):
        image = ndi.gaussian_filter(rng.random((6, 6)), 1).round(2)
        whole = [ndi.label(image > level)[1] <= 1 for level in np.unique(image)]
        expected = 1 if all(whole) else np.unique(image)[whole.index(False)]
        assert connectivity.degree(image) == expected
    assert connectivity.degree([1, 0.3, 1], mask=[1, 1, 0]) == 1
    with pytest.raises(ValueError, match="from 0 to 1"):
        connectivity.degree([2])

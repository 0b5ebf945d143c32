import numpy as np
import pytest
from scipy import ndimage as ndi

from morphokit import data, filters, graph, measure, morphology
from morphokit import segmentation as s

from ..inputs import assert_same, pick
from ..reference.partitions import all_paths, both_ways, canonical, overlap, pixel_edges

ift = s.image_foresting_transform
SHAPES = [(30,), (6, 7), (6, 7), (3, 4, 4)]


def digits(rows):
    return np.array([list(map(int, row)) for row in rows.split()])


def scatter(rng, shape, count=3):
    markers = np.zeros(shape, np.int16)
    markers.flat[rng.choice(markers.size, count, replace=False)] = np.arange(1, count + 1)
    return markers


def test_figure_1_of_lotufo_and_falcao():
    image, markers = digits("333333 344443 222222 111111 011110"), digits("000000 " * 4 + "100002")
    labels, costs, before = ift(image, markers, return_paths=True)
    assert_same(costs, image.astype(float))
    assert labels.tolist() == [[1, 1, 1, 2, 2, 2]] * 5

    def along_plateau(p):
        q = before.flat[p]
        return 0 if q < 0 or costs.flat[q] < costs.flat[p] else 1 + along_plateau(q)

    expected = digits("123321 000000 000000 012210 001100")
    assert [along_plateau(p) for p in range(30)] == expected.ravel().tolist()


def test_figure_3_of_lotufo_and_falcao():
    image = digits("000000000 011000110 011000110 011111110 011000110 011000110 000000000")
    markers = np.zeros_like(image)
    markers[3, 1], markers[5, 4] = 1, 2
    assert_same(ift(image, markers, weight="cityblock"), 2 - image)
    assert_same(
        ift(image, markers, weight="cityblock", relabel=False),
        digits("111222222 111122222 111122222 111122222 111222222 112222222 112222222"),
    )
    assert_same(
        ift(filters.morphological_gradient(image, kind="internal"), markers),
        digits("111111112 111111122 111111122 111122222 111222222 112222222 122222222"),
    )


@pytest.mark.parametrize("path_cost", ["max", "sum"])
@pytest.mark.parametrize("weight", ["value", "euclidean", "cityblock"])
def test_costs_are_those_of_the_best_paths(weight, path_cost, regime, rng):
    extend = np.maximum if path_cost == "max" else np.add
    for shape in SHAPES:
        links, markers, mask = (
            int(rng.integers(1, len(shape) + 1)),
            scatter(rng, shape),
            rng.random(shape) < 0.9,
        )
        image = rng.integers(0, 9, (*shape, 1 if weight == "value" else 3)).astype(
            pick(rng, ["u1", "i8", "f4"])
        )
        image.flat[0] = 0
        colors, edges = image.reshape(mask.size, -1).astype(float), pixel_edges(shape, links)
        edges = edges[mask.take(edges).all(axis=1)]
        steps = np.linalg.norm(
            colors[edges[:, 0]] - colors[edges[:, 1]], 1 + (weight == "euclidean"), 1
        )
        arcs = [
            (a, b, colors[b, 0] if weight == "value" else w) for a, b, w in both_ways(edges, steps)
        ]
        best, seeds = all_paths(mask.size, arcs, extend), (markers * mask).ravel()
        channels = (
            {"image": image[..., 0]} if weight == "value" else {"image": image, "channel_axis": -1}
        )
        options = {"weight": weight, "path_cost": path_cost, "connectivity": links, "mask": mask}
        labels, costs, before = (
            a.ravel() for a in ift(markers=markers, return_paths=True, **channels, **options)
        )
        np.testing.assert_allclose(costs, best[seeds > 0].min(axis=0, initial=np.inf))
        assert_same(labels > 0, costs < np.inf)
        for p in np.flatnonzero(labels):
            assert costs[p] == pytest.approx(best[seeds == labels[p], p].min())
            assert labels[p] == (seeds[p] if before[p] < 0 else labels[before[p]])
        if weight != "value":
            np.testing.assert_allclose(
                graph.shortest_path_forest(edges, steps, seeds, path_cost=path_cost)[1], costs
            )


def test_from_the_minima_all_floods_agree(rng):
    image = rng.permutation(400).reshape(20, 20) - 200
    markers = morphology.label(morphology.local_minima(image, connectivity=1), connectivity=1)
    assert_same(ift(image, markers, path_cost="last"), s.watershed(image, markers))
    assert_same(ift(image, markers, relabel=False), ift(image, markers))


@pytest.mark.parametrize("metric", ["cityblock", "chessboard"])
def test_geodesic_distance_counts_conditional_dilations(metric, regime, rng):
    for shape in SHAPES:
        mask, markers = rng.random(shape) < 0.75, scatter(rng, shape)
        structure = ndi.generate_binary_structure(
            len(shape), 1 if metric == "cityblock" else len(shape)
        )
        expected, reached = np.full(shape, np.inf), (markers > 0) & mask
        for step in range(mask.size):
            expected[reached] = np.minimum(expected[reached], step)
            reached = ndi.binary_dilation(reached, structure) & mask
        assert_same(morphology.geodesic_distance(mask, markers, metric=metric), expected)
        zones = s.influence_zones(markers, mask=mask, metric=metric)
        for label in 1, 2, 3:
            own = morphology.geodesic_distance(mask, markers == label, metric=metric)
            assert_same(own[zones == label], expected[zones == label])
        assert_same(zones > 0, expected < np.inf)


@pytest.mark.parametrize(("ndim", "excess"), [(1, 0), (2, 0.028), (3, 0.05)])
def test_euclidean_paths_are_nearly_straight(ndim, excess):
    markers = np.zeros((24,) * ndim, bool)
    markers.flat[0] = True
    exact = morphology.distance_transform(~markers, spacing=2)
    found = morphology.geodesic_distance(markers | True, markers, spacing=2)
    assert ((exact - 1e-9 <= found) & (found <= exact * (1 + excess) + 1e-9)).all()


def test_a_long_step_does_not_jump_a_wall():
    mask = np.ones((5, 5), bool)
    mask[:, 2] = False
    assert np.isinf(
        morphology.geodesic_distance(mask, np.eye(5)[:, [0]] * np.eye(5)[0])[:, 2:]
    ).all()


def test_influence_zones_and_their_skeleton(rng):
    markers = np.kron(scatter(rng, (10, 10), 6), np.pad([[1]], 1))
    far = np.array([ndi.distance_transform_edt(markers != k, sampling=(1, 2)) for k in range(1, 7)])
    zones, apart = (
        s.influence_zones(markers, spacing=(1, 2), lines=flag) for flag in (False, True)
    )
    assert_same(np.take_along_axis(far, zones[None] - 1, 0)[0], far.min(axis=0))
    assert ((apart == zones) | (apart == 0) & s.find_boundaries(zones, 2)).all()
    assert_same(measure.label(apart > 0), canonical(measure.label(apart)))


def immerse(image, structure):
    """Follow the definition: each level's pixels go to the one basin that is nearest."""
    labels, count = np.zeros(image.shape, np.int32), 0
    for level in np.unique(image):
        water, new = image <= level, image == level
        metric = "cityblock" if structure.sum() < structure.size else "chessboard"
        far = [
            morphology.geodesic_distance(water, labels == k, metric=metric)
            for k in range(1, count + 1)
        ]
        far = np.array([np.full(image.shape, np.inf), *far])
        alone = (far == far.min(axis=0)).sum(axis=0) == 1
        labels[new & alone] = far.argmin(axis=0)[new & alone]
        minima, more = ndi.label(new & np.isinf(far.min(axis=0)), structure)
        labels[minima > 0], count = minima[minima > 0] + count, count + more
    return labels


def test_immersion_follows_its_definition(regime, rng):
    for shape in [(40,), (9, 10), (12, 9), (4, 5, 4)] * 3:
        image, links = rng.integers(0, pick(rng, [2, 4, 12]), shape), pick(rng, [1, len(shape)])
        expected = immerse(image, ndi.generate_binary_structure(len(shape), links))
        np.testing.assert_array_equal(s.immersion_watershed(image, connectivity=links), expected)


def grow(image, markers, rate):
    """Seeded region growing with a plain list, whose first least entry is served."""
    labels, pixels, edges = (
        markers.ravel().copy(),
        image.reshape(markers.size, -1),
        pixel_edges(markers.shape),
    )

    def offers(p):
        around = sorted(edges[(edges == p).any(axis=1)].sum(axis=1) - p)
        return [(rate(pixels[labels == labels[p]], pixels[q]), q, labels[p]) for q in around]

    waiting = [offer for p in np.flatnonzero(labels) for offer in offers(p)]
    while waiting := [offer for offer in waiting if not labels[offer[1]]]:
        _, p, label = min(waiting, key=lambda offer: offer[0])
        labels[p] = label
        waiting += offers(p)
    return labels.reshape(markers.shape)


@pytest.mark.parametrize("model", ["mean", "cost"])
def test_region_growing_follows_its_definition(model, regime, rng):
    rates = {
        "mean": lambda region, pixel: np.linalg.norm(pixel - region.mean(axis=0)),
        "cost": lambda region, pixel: pixel[region.sum(axis=0).argmin()],
    }
    for shape in SHAPES:
        image, markers = rng.random((*shape, 3)), scatter(rng, shape, 4).clip(max=3)
        grown = s.seeded_region_growing(image, markers, model=model, channel_axis=-1)
        assert_same(grown, grow(image, markers, rates[model]))


def test_motion_alone_finds_a_square_in_noise(rng):
    ground, square = rng.integers(0, 256, (64, 64)), rng.integers(0, 256, (24, 24))
    before, after = ground.copy(), np.roll(ground, -1, 0)
    before[18:42, 19:43] = after[20:44, 20:44] = square
    markers = np.pad(np.zeros((62, 62), int), 1, constant_values=1)
    markers[30:34, 30:34] = 2
    costs, shifts = measure.motion.displacement_costs(after, before, 3)
    labels = s.seeded_region_growing(costs, markers, model="cost", channel_axis=-1)
    assert [shifts[costs[labels == k].sum(axis=0).argmin()].tolist() for k in (1, 2)] == [
        [-1, 0],
        [2, 1],
    ]
    assert overlap(labels == 2, np.pad(np.ones((24, 24), bool), 20)) > 0.9
    assert_same(s.seeded_region_growing(4 * costs, markers, model="cost", channel_axis=-1), labels)


def test_merging_recovers_the_facets():
    image, truth = data.polycrystal(96, 5)
    basins = s.watershed(filters.morphological_gradient(image))
    merged = s.merge_regions(image, basins, 20)
    assert s.lattice.is_finer(basins, merged)
    assert basins.max() > 100
    assert (s.assign_regions(merged, truth) == truth).mean() > 0.97
    assert graph.region_graph(image, merged)[1].min() > 20

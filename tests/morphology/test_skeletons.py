"""The invertible skeletons, against the theorems of Kresch's thesis."""

import itertools
import pickle
from pathlib import Path

import numpy as np
import pytest
from scipy import ndimage as ndi

from morphokit import filters, morphology
from morphokit.morphology import skeleton_decomposition, skeletons

from ..inputs import assert_same, extreme_image, pick, random_footprint, random_image, random_shape

SQUARE, CROSS = np.ones((3, 3), bool), ndi.generate_binary_structure(2, 1)
TALL, WIDE = np.ones((2, 1), bool), np.ones((1, 2), bool)


def blobs(rng, shape=(14, 15)):
    return ndi.gaussian_filter(rng.normal(size=shape), 1.3) > -0.08


def opened(image, sides):
    margin = int(np.max(sides))
    padded = np.pad(image, margin, constant_values=image.min(initial=0))
    return ndi.grey_opening(padded, sides)[(slice(margin, -margin),) * image.ndim]


def elements(skeleton):
    """Give the pixels of each element, from the reconstruction of its point alone."""
    alone = np.eye(len(skeleton), dtype=bool)
    return [frozenset(map(tuple, np.argwhere(skeleton.reconstruct(one)).tolist())) for one in alone]


def maximal(mask, shapes):
    pixels, found = set(map(tuple, np.argwhere(mask).tolist())), set()
    for shape, corner in itertools.product(shapes, np.ndindex(mask.shape)):
        found.add(frozenset(map(tuple, (np.argwhere(shape) + corner).tolist())))
    found = {element for element in found if element <= pixels}
    return {element for element in found if not any(element < other for other in found)}


def boxes(sides):
    return [np.ones(pair, bool) for pair in sides]


def test_theorem_1_points_are_the_maximal_elements(rng):
    for _ in range(4):
        mask = blobs(rng, (9, 10))
        hybrid = [WIDE, TALL, CROSS, np.ones((1, 6)), SQUARE, np.ones((3, 5))]
        for skeleton, shapes in (
            (skeleton_decomposition(mask), boxes((n, n) for n in (1, 3, 5, 7, 9))),
            (
                skeleton_decomposition(mask, np.ones((2, 2)), growth="doubling"),
                boxes((n, n) for n in (1, 2, 3, 5, 9)),
            ),
            (
                skeleton_decomposition(mask, [WIDE, TALL]),
                boxes((n // 2, (n + 1) // 2) for n in range(2, 20)),
            ),
            (
                skeletons.multiparameter(mask, [TALL, WIDE]),
                boxes(itertools.product(range(1, 11), repeat=2)),
            ),
            (skeletons.from_elements(mask, hybrid), [[[1]], *hybrid]),
        ):
            found = elements(skeleton)
            assert (set(found), len(found)) == (maximal(mask, shapes), len(set(found)))


@pytest.mark.parametrize("residue", ["umbra", "difference"])
def test_theorem_2_every_family_rebuilds_the_image(rng, residue):
    for _ in range(25):
        shape = tuple(min(side, 12) for side in random_shape(rng, int(rng.integers(1, 4))))
        image = extreme_image(rng, shape, pick(rng, ["?", "u1", "i1", "i8", "u8"]))
        image = pick(rng, [image, random_image(rng, shape, pick(rng, ["?", "i2", "f4"]))])
        steps = [random_footprint(rng, image.ndim, 3) for _ in range(9)]
        steps = sorted([x for x in steps if x.sum() > 1][:2], key=np.sum) or [
            np.ones((2,) * image.ndim)
        ]
        for skeleton in (
            skeleton_decomposition(image, steps, residue=residue, max_order=pick(rng, [None, 1])),
            skeleton_decomposition(image, steps[0], residue=residue, growth="doubling"),
            skeletons.multiparameter(image, steps, residue=residue, max_order=pick(rng, [None, 2])),
            skeletons.from_elements(image, steps, residue=residue),
            skeletons.quadtree(image, residue=residue, anisotropic=pick(rng, [False, True])),
            skeletons.two_sided(image, steps[0], max_order=pick(rng, [None, 0, 2])),
        ):
            assert_same(skeleton.reconstruct(), image)


@pytest.mark.parametrize("residue", ["umbra", "difference"])
def test_theorem_2_high_orders_rebuild_openings(rng, residue):
    image = random_image(rng, (20, 22), "i2")
    skeleton = skeleton_decomposition(image, residue=residue)
    for k in range(5):
        assert_same(skeleton.reconstruct(min_order=k), opened(image, 2 * k + 1))
    rectangles = skeletons.multiparameter(image, [TALL, WIDE], residue=residue)
    assert_same(rectangles.reconstruct((rectangles.orders >= (2, 4)).all(1)), opened(image, (3, 5)))
    union = np.maximum(opened(image, (2, 1)), opened(image, (1, 2)))
    assert_same(rectangles.reconstruct(min_order=1), union)


def test_square_skeleton_is_the_ridge_of_the_chessboard_distance(rng):
    mask = blobs(rng, (40, 40))
    depth = ndi.distance_transform_cdt(np.pad(mask, 1))[1:-1, 1:-1]
    ridge = depth * (depth == ndi.maximum_filter(depth, 3))
    np.testing.assert_array_equal(skeleton_decomposition(mask).to_image(), ridge)
    ultimate = morphology.ultimate_erosion(mask)
    assert_same(morphology.ultimate_erosion(mask, SQUARE), ultimate)
    assert (ultimate <= (ridge > 0)).all()


def test_the_two_grey_residues():
    signal = [0, 1, 3, 3, 3, 5, 3, 2, 2, 0]
    for residue, values in ("difference", [2, 1, 1, 2]), ("umbra", [5, 3, 1, 2]):
        skeleton = skeleton_decomposition(signal, residue=residue)
        found = skeleton.orders.ravel(), skeleton.points.ravel(), skeleton.values
        np.testing.assert_array_equal(found, [[0, 2, 3, 3], [5, 4, 4, 5], values])


@pytest.mark.parametrize("residue", ["umbra", "difference"])
def test_non_flat_elements(rng, residue):
    options = {"heights": [0, 2, 0], "residue": residue}
    tent = skeleton_decomposition([0, 1, 3, 5, 3, 1, 0], [1, 1, 1], **options)
    assert (tent.points.tolist(), tent.orders.tolist()) == ([[3]], [[2]])
    signal = rng.integers(-100, 100, 60).astype(np.int8)
    assert_same(skeleton_decomposition(signal, [1, 1, 1], **options).reconstruct(), signal)


def test_a_cross_is_two_rectangles():
    mask = np.zeros((9, 9), bool)
    mask[3:5], mask[:, 2:5] = True, True
    skeleton = skeletons.multiparameter(mask, [TALL, WIDE])
    assert skeleton.orders.tolist() == [[1, 8], [8, 2]]
    np.testing.assert_allclose(skeleton.concentration[1], [0.8, 0.2])


def test_size_spectrum_is_what_the_next_openings_remove(rng):
    mask = blobs(rng, (10, 11))
    assert skeletons.size_spectrum(mask, [CROSS]).sum() == mask.sum()
    for (a, b), area in np.ndenumerate(skeletons.size_spectrum(mask, [TALL, WIDE])):
        larger = opened(mask, (a + 2, b + 1)) | opened(mask, (a + 1, b + 2))
        assert area == (opened(mask, (a + 1, b + 1)) > larger).sum()


def test_quadtree_is_the_recursive_split(rng):
    def leaves(block, i, j):
        if block.all() or not block.any():
            return {(i, j, len(block))} if block.all() else set()
        n = len(block) // 2
        return set().union(
            *(leaves(block[a : a + n, b : b + n], i + a, j + b) for a in (0, n) for b in (0, n))
        )

    mask = blobs(rng, (29, 32))
    skeleton = skeletons.quadtree(mask)
    found = set(map(tuple, np.column_stack([skeleton.points, 2**skeleton.orders]).tolist()))
    assert found == leaves(np.pad(mask, [(0, 3), (0, 0)]), 0, 0)
    assert skeletons.quadtree(mask, anisotropic=True).essential().all()


def test_bit_planes(rng):
    image = rng.integers(0, 256, (9, 7)).astype(np.uint8)
    skeleton = skeletons.bitplanes(image)
    for n in range(8):
        plane = skeleton[skeleton.orders[:, 0] == n]
        assert_same(plane.to_image(plane.values), image >> n & 1)
    for values in image, np.array([[1, 1], [1, 3]]):
        assert_same(skeletons.bitplanes(values, quadtree=True).reconstruct(), values)


def test_two_sided_levels_are_the_alternating_filter(rng):
    image = random_image(rng, (20, 21))
    skeleton = skeletons.two_sided(image)
    for k in 1, 2, 3:
        expected = filters.alternating_sequential_filter(
            image, boxes((2 * n + 3,) * 2 for n in range(k))
        )
        assert_same(skeleton.reconstruct(min_order=k), expected)


def test_a_hole_adds_one_negative_point():
    square = np.pad(np.ones((21, 21), bool), 12)
    assert skeletons.two_sided(square).orders.tolist() == [[10]]
    square[21:24, 21:24] = False
    skeleton = skeletons.two_sided(square)
    assert (skeleton.orders.tolist(), skeleton.negative.tolist()) == ([[1], [10]], [True, False])


@pytest.mark.parametrize(
    "make",
    [
        skeleton_decomposition,
        lambda mask: skeleton_decomposition(mask, [CROSS, np.tri(2)]),
        lambda mask: skeletons.multiparameter(mask, [CROSS, WIDE]),
        lambda mask: skeletons.from_elements(mask, [WIDE, CROSS, morphology.disk(2)]),
    ],
)
def test_redundancy_follows_its_definitions(rng, make):
    for _ in range(4):
        skeleton = make(mask := blobs(rng))
        shapes, orders = elements(skeleton), skeleton.orders

        def covered(relation, shapes=shapes):
            unions = [set().union(*itertools.compress(shapes, row)) for row in relation]
            return np.array([shape <= union for shape, union in zip(shapes, unions, strict=True)])

        high, low = (orders >= orders[:, None]).all(2), (orders <= orders[:, None]).all(2)
        others, flags = ~np.eye(len(shapes), dtype=bool), skeleton.redundancy()
        for name, relation in (
            ("higher", high > low),
            ("lower", low > high),
            ("either", high ^ low),
            ("interlevel", ~(high & low)),
        ):
            assert_same(flags[name], covered(relation))
        assert_same(skeleton.essential(), ~covered(others))
        assert_same(flags["intralevel"] | flags["interlevel"], covered(others))
        chain = [skeleton.reduce(method) for method in ("interlevel", "higher", "minimal")]
        for reduced in chain:
            assert_same(reduced.reconstruct(), mask)
        assert (
            set(elements(skeleton[skeleton.essential()]))
            <= set(elements(chain[0]))
            <= set(elements(chain[1]))
        )
        assert chain[2].essential().all()


def test_theorem_3_essential_points_are_in_every_minimal_skeleton(rng):
    for _ in range(10):
        skeleton = skeleton_decomposition(blobs(rng, (5, 5)), np.ones((2, 2)))
        shapes = elements(skeleton)
        choices = np.array(list(itertools.product((False, True), repeat=len(shapes))))
        whole = set().union(*shapes)
        covers = [set().union(*itertools.compress(shapes, row)) == whole for row in choices]
        np.testing.assert_array_equal(skeleton.essential(), choices[covers].all(0))


def test_rectangles_are_minimal_after_the_interlevel_reduction(rng):
    mask = blobs(rng, (25, 25))
    assert skeletons.multiparameter(mask, [TALL, WIDE]).reduce("interlevel").essential().all()
    assert skeleton_decomposition(mask, WIDE).essential().all()


def test_convex_reduction_keeps_the_openings(rng):
    mask = ndi.gaussian_filter(rng.normal(size=(60, 60)), 3) > -0.03
    skeleton = skeleton_decomposition(mask)
    for method, k in itertools.product(("convex", "higher", "thin"), range(5)):
        assert_same(skeleton.reduce(method).reconstruct(min_order=k), opened(mask, 2 * k + 1))
    assert len(skeleton.reduce("thin")) < len(skeleton)
    both = skeleton.reduce("convex-interlevel")
    assert_same(both.reconstruct(), mask)
    assert len(both) <= len(skeleton.reduce("convex")) < 0.8 * len(skeleton)
    local = skeleton[skeleton.essential("local")].to_image()
    for n in 1, 2, 3:  # Proposition 2
        extreme = skeletons.extreme_points(
            ndi.binary_erosion(mask, SQUARE, n), np.ones((2 * n + 1,) * 2)
        )
        assert_same(local == n + 1, extreme & (skeleton.to_image() == n + 1))


def test_an_extreme_point_is_one_that_the_closing_does_not_restore(rng):
    for _ in range(12):
        footprint = random_footprint(rng, 2, 3) | [[True], [False]][rng.integers(2)]
        footprint = footprint if footprint.sum() > 1 else WIDE
        mask = ndi.binary_closing(np.pad(rng.random((7, 7)) < 0.4, 4), footprint)
        expected = np.zeros_like(mask)
        for point in map(tuple, np.argwhere(mask)):
            without = mask.copy()
            without[point] = False
            expected[point] = not ndi.binary_closing(without, footprint)[point]
        assert_same(skeletons.extreme_points(mask, footprint), expected)


def test_methods_say_what_is_valid():
    grey, mask = skeleton_decomposition([1, 2]), skeleton_decomposition([True, False])
    for call, message in (
        (grey.reduce, "boolean `image`"),
        (lambda: mask.reduce("convex"), "3x3"),
        (lambda: mask.reduce("best"), "'minimal'"),
        (lambda: mask.reconstruct([1]), "`keep`"),
        (lambda: mask.to_image([1, 2]), "`values`"),
    ):
        with pytest.raises(ValueError, match=message):
            call()
    assert len(skeleton_decomposition(np.zeros((3, 3), bool)).reduce("convex-interlevel")) == 0


def test_pickles_of_format_1_open():
    sample = Path(__file__).parents[1] / "samples" / "skeletons-1.pickle"
    for skeleton in pickle.loads(sample.read_bytes()):
        for copy in skeleton, pickle.loads(pickle.dumps(skeleton)):
            assert_same(copy.reconstruct(), np.arange(42, dtype=np.uint8).reshape(6, 7) // 3)


def neighbors_at(offsets):
    return lambda pixels: pixels[:, None] + offsets


def widening(pixels):
    """A horizontal step that grows with the row, as in a perspective."""
    return pixels[:, None] + (1 + pixels[:, None, :1] // 3) * np.array([(0, 0), (0, 1)])


@pytest.mark.parametrize("residue", ["umbra", "difference"])
def test_an_invariant_structuring_function_is_a_footprint(rng, residue):
    functions = [neighbors_at(np.argwhere(step) - 1) for step in (SQUARE, CROSS)]
    for image in blobs(rng), random_image(rng, (12, 13), "i2"):
        found = skeletons.translation_variant(image, functions, residue=residue)
        expected = skeleton_decomposition(image, [SQUARE, CROSS], residue=residue)
        for name in "points", "orders", "values":
            assert_same(getattr(found, name), getattr(expected, name))


def test_doubling_the_coordinates_gives_the_quadtree(rng):
    mask = blobs(rng, (29, 32))
    found = skeletons.translation_variant(
        mask, lambda x: 2 * x[:, None] + np.argwhere(SQUARE[1:, 1:])
    )
    assert_same(found.points * 2**found.orders, skeletons.quadtree(mask).points)


def test_translation_variant_points_are_the_maximal_elements(rng):
    mask = blobs(rng, (9, 14))
    inside = set(map(tuple, np.argwhere(mask).tolist()))
    fitting = set()
    for row, column in inside:
        for order in range(14):
            element = frozenset((row, column + k * (1 + row // 3)) for k in range(order + 1))
            if element <= inside:
                fitting.add(element)
    skeleton = skeletons.translation_variant(mask, widening)
    expected = {each for each in fitting if not any(each < other for other in fitting)}
    assert (set(elements(skeleton)), len(skeleton)) == (expected, len(expected))
    large = set().union(*(each for each in fitting if len(each) > 2))
    assert set(map(tuple, np.argwhere(skeleton.reconstruct(min_order=2)).tolist())) == large


@pytest.mark.parametrize("residue", ["umbra", "difference"])
def test_any_structuring_function_rebuilds_the_image(rng, residue):
    def anywhere(pixels):
        return rng.integers(-1, 5, (len(pixels), rng.integers(1, 4), pixels.shape[1]))

    for _ in range(20):
        image = extreme_image(rng, (4,) * rng.integers(1, 4), pick(rng, ["?", "i1", "u8"]))
        for function in anywhere, [anywhere, anywhere], lambda x: (x[:, None] + 1) % 4:
            skeleton = skeletons.translation_variant(image, function, residue=residue)
            assert_same(skeleton.reconstruct(), image)


def test_elements_that_never_grow_stop_at_the_last_order():
    for max_order, last in (None, 3), (7, 7):
        found = skeletons.translation_variant([1, 0, 1], neighbors_at([[0]]), max_order=max_order)
        assert found.orders.ravel().tolist() == [last, last]


@pytest.mark.parametrize(
    ("function", "error", "message"),
    [
        (SQUARE, TypeError, "`function` must be callable"),
        ([], ValueError, "`function` must be callable"),
        (lambda x: x, ValueError, r"shape \(9, k, 2\)"),
        (lambda x: x[:, None, :1], ValueError, r"shape \(9, k, 2\)"),
        (lambda x: x[:, None][:, :0], ValueError, "k at least 1"),
        (lambda x: x[:, None] / 2, TypeError, "integer coordinates"),
    ],
)
def test_a_bad_structuring_function_is_refused(function, error, message):
    with pytest.raises(error, match=message):
        skeletons.translation_variant(SQUARE, function)


def test_pickles_of_format_2_open():
    image = np.arange(42).reshape(6, 7) % 5 > 0
    stored = pickle.loads((Path(__file__).parents[1] / "samples/skeletons-2.pickle").read_bytes())
    fresh = pickle.loads(pickle.dumps(skeletons.translation_variant(image, widening)))
    assert_same(stored.reconstruct(), image)
    assert_same(stored.reconstruct(min_order=2), fresh.reconstruct(min_order=2))
    assert fresh.__getstate__()["version"] == 2
    assert skeleton_decomposition(image).__getstate__()["version"] == 1
    with pytest.raises(ValueError, match="translation-variant"):
        stored.reduce()

"""Each optional parameter that no other test varies changes the result."""

import operator
import pickle

import matplotlib.pyplot as plt
import numpy as np
import pytest
import skimage

import morphokit
from morphokit import graph, viz

from .operators import FOUR

GREY = skimage.data.camera()[100:228:2, 180:308:2].copy()
NOISE = np.random.default_rng(0).integers(0, 256, GREY.shape, np.uint8)
MASK, SPECKS, BOX = GREY > 100, NOISE > 150, np.ones((3, 3), bool)
RGB, CELLS = (
    np.dstack([GREY, NOISE, GREY.T]),
    skimage.measure.label(NOISE > 128, background=9, connectivity=1),
)
DISK = np.hypot(*np.indices(GREY.shape) - 30.0) < 16
SEEDS = np.eye(64, dtype=int) * (np.arange(64) % 9 == 0) * np.arange(64)
RING = [[1, 1], [1, 7.2], [7, 7], [1, 1]]
CURVE = skimage.measure.find_contours(skimage.filters.gaussian(~skimage.data.horse(), 4), 0.5)[0]
SEGMENTS = np.random.default_rng(0).uniform(0, 50, (60, 1, 2)) + np.array([[0, 0], [1, 9]])
TETRAHEDRA = np.random.default_rng(6).normal(size=(2, 4, 3))
FRAMES = np.array([CELLS, CELLS.T + 9999])
DIAGONAL, COLOR, SPACING = {"connectivity": 2}, {"channel_axis": -1}, {"spacing": (1, 2.5)}


def fitted(name, *args, image=NOISE, target=GREY, **fixed):
    def run(**options):
        kind = operator.attrgetter(name)(morphokit)
        return kind(*args, **fixed | options).fit(image, target).predict(image)

    run.__name__ = name
    return run


def document(**options):
    page = skimage.data.camera()[:192, 128:320] // 2 + np.kron(
        NOISE > 128, np.full((3, 3), 9, "u1")
    )
    return morphokit.coding.DocumentCoder(2, **options).fit([page]).encode(page)


def changes(**options):
    detector = morphokit.segmentation.LevelLineChangeDetector(2, 1, **options)
    detector.update(GREY)
    detector.update(GREY)
    return detector.detect(np.roll(GREY, 5, 0))


def extended(image=RGB[np.newaxis, ..., 1].repeat(2, 0), **options):  # noqa: B008
    return graph.extend_hierarchy(
        graph.region_hierarchy([NOISE], [CELLS]), image, FRAMES, **options
    )


def factors(**options):
    images = [GREY, GREY.T, NOISE, NOISE.T]
    return (
        morphokit.measure.texture.Classifier(4, **options)
        .fit(images, [0, 0, 1, 1])
        .transform(images)
    )


def slider(**options):
    view = viz.AttributeSlider(NOISE, **{"attribute": "elongation"} | options)
    view.threshold = 2
    return view.result


def grains(**options):
    return morphokit.data.granulometric_texture(MASK, **options)


# A function, its arguments, and the options to try one at a time. A tuple's last dict is fixed.
CASES = [
    (document, (), {"text": (2, (4, 4)), "halftone": (5, (32, 32)), "dither": 1, "rng": 1}),
    ("coding.skeleton_encode", (MASK,), {"orders": [0, 1]}),
    ("data.boolean_pyramids", (40,), {"density": 0.02}),
    ("data.bubbles", (), {"size": 150, "count": 3, "noise": 5, "rng": 1}),
    ("data.gel", (), {"size": 150, "count": 3, "noise": 5, "rng": 1}),
    ("data.polycrystal", (40,), {"noise": 5, "rng": 1}),
    ("data.film_dirt", ([GREY],), {"radius": 3}),
    ("data.moving_objects", (2,), {"pan": 2, "rng": 1}),
    (grains, (), {"shape": (50, 70), "tolerance": 0.5, "rng": 1, "return_shortfall": True}),
    ("filters.blur_minimum_edges", (GREY,), {"size": 5}),
    ("filters.detail_map", (GREY,), {"footprint": np.ones((7, 7))}),
    (fitted("filters.learned.ApertureFilter", BOX, 20, max_samples=999), (),
     {"k_out": 3, "min_samples_leaf": 2, "max_samples": 99, "rng": 1}),
    (fitted("filters.learned.SoftFilter", (3, 3), n_generations=1, population=6), (),
     {"max_weight": 60, "population": 30, "rng": 1}),
    ("filters.line_response", (GREY, 5, 9), {"angles": [0]}),
    ("filters.motion_filter", ([GREY, NOISE, GREY], 90), {"structures": "dark", **DIAGONAL}),
    ("filters.running.closing", (GREY, 3), {"return_comparisons": True}),
    ("graph.binary_partition_tree", (GREY,), DIAGONAL),
    ("graph.combine_hierarchies", (graph.alpha_tree, graph.alpha_tree), DIAGONAL),
    (extended, (), {"attribute": "area", "weight": "pass", **DIAGONAL}),
    ("graph.min_tree", (GREY, {"split": BOX}), {"split_method": "gradient"}),
    ("graph.region_graph", (GREY, CELLS), DIAGONAL),
    ("graph.region_hierarchy", (GREY, CELLS), {"strengths": MASK / 2, **DIAGONAL}),
    ("graph.select_cut", (graph.alpha_tree, GREY, {"return_scores": True}), DIAGONAL),
    ("measure.connectivity.degree", (np.eye(3) * 0.5 + 0.2,), DIAGONAL),
    ("measure.connectivity.label_clusters", (NOISE > 240,), {"connectivity": 1}),
    ("measure.contours.level_line_directions", (GREY,), {"n_directions": 16, "min_length": 6}),
    ("measure.contours.shape_elements", (CURVE,), {"n_points": 5, "min_area": 900}),
    ("measure.granulometry", (NOISE > 60, [1, 2], {"weight": "number"}),
     {"connectivity": 1, **SPACING}),
    ("measure.mean_shape", ([MASK, DISK, np.tri(40)],), {"reference": "centroid"}),
    ("measure.pattern_spectrum", (NOISE,), DIAGONAL),
    ("measure.polyhedra.align", (*TETRAHEDRA, {"n_starts": 4}), {"rng": 1}),
    ("measure.rose_of_directions", (GREY,), SPACING),
    ("measure.segmentation_quality", (NOISE, CELLS), DIAGONAL),
    (factors, (), {"n_components": 1}),
    ("morphology.activity.dilation", (GREY, NOISE), {"footprint": np.ones((5, 5))}),
    ("morphology.activity.opening", (GREY, NOISE), {"footprint": np.ones((5, 5))}),
    ("morphology.activity.closing", (GREY, NOISE), {"footprint": np.ones((5, 5))}),
    ("morphology.activity.is_leveling", (np.ones((3, 2)) * [1, 2], np.ones((3, 2)) * [5, 6]),
      COLOR),
    ("morphology.attribute_profile", (NOISE, "elongation", [2]), {"rule": "min", **DIAGONAL}),
    ("morphology.binary_erosion", (MASK,), {"out": np.zeros(MASK.shape)}),
    ("morphology.binary_opening", (MASK,), {"out": np.zeros(MASK.shape)}),
    ("morphology.closing_by_reconstruction", (NOISE,), DIAGONAL),
    ("morphology.fill_shallow_minima", (NOISE, 9), {"footprint": BOX, "connectivity": 1}),
    ("morphology.footprint_line", (5,), {"dtype": bool}),
    ("morphology.grain_filter", (NOISE,), {"cval": 255}),
    ("morphology.hexagonal.from_square", (GREY,), {"order": 0}),
    ("morphology.hexagonal.thinning", (MASK,), {"max_num_iter": 1}),
    ("morphology.hexagonal.thickening", (MASK,), {"max_num_iter": 1}),
    ("morphology.keep_maxima", (NOISE, 3), DIAGONAL),
    ("morphology.keep_minima", (NOISE, 3), DIAGONAL),
    ("morphology.line_opening", (GREY, 9), {"directions": [(1, 0)], **SPACING}),
    ("morphology.line_closing", (GREY, 9),
     {"directions": [(1, 0)], "return_orientation": True, **SPACING}),
    ("morphology.medial_surface", (MASK,), {"return_distance": True}),
    ("morphology.morphological_profile", (NOISE, [BOX]), DIAGONAL),
    ("morphology.multilabel.distance_transform", (CELLS,), {"dtype": np.float32}),
    ("morphology.remove_objects_by_distance", (SEEDS, 20), {"out": np.zeros(SEEDS.shape, "i2")}),
    ("morphology.skeletons.size_spectrum", (MASK, [BOX]), {"max_order": 1}),
    ("morphology.ultimate_erosion", (MASK,), {"connectivity": 1}),
    ("restoration.remove_background", (GREY, 5), {"sigma": 1, **SPACING}),
    (changes, (), {"min_lines": 9, "min_size": 4000, "tolerance": 0, "n_directions": 8,
      "min_length": 6, "step": 20}),
    ("segmentation.halftone_mask", (GREY, {"threshold": 100, "size": 2}),
     {"threshold": 30, "ranks": (4,) * 7, "size": 99}),
    ("segmentation.lines.link", (SEGMENTS, GREY, 0 * GREY),
     {"max_distance": 9, "max_angle": 9, "junction_cost": 2, "rng": 1}),
    ("segmentation.merge_regions", (NOISE, CELLS, 40), DIAGONAL),
    ("segmentation.profile_characteristic", (NOISE, [BOX]), DIAGONAL),
    ("segmentation.seeded_region_growing", (GREY, SEEDS), {"mask": MASK, **DIAGONAL}),
    ("segmentation.snap_outline", (NOISE // 2 + GREY // 2, DISK),
     {"min_radius": 14, "n_scales": 1, "h": 99, **DIAGONAL}),
    ("transform.discretization.supercover", (RING, (9, 9)), {"spacing": 2}),
    ("transform.discretization.hausdorff", (RING, (9, 9)), {"fill": False}),
    ("transform.discretization.hausdorff_radius", ([[0, 0], [0, 1], [1, 1], [1, 0], [0, 0]],),
     {"spacing": 4, "fill": False}),
    ("transform.discretization.is_hausdorff", (BOX, [[0, 0], [0, 2], [2, 2], [2, 0], [0, 0]]),
     {"spacing": 2, "fill": False}),
    ("transform.interpolate_sets", (MASK, DISK), SPACING),
    ("transform.interpolate_slices", ([MASK, MASK & False, DISK],), {"spacing": (1, 1, 3)}),
    ("transform.quincunx.unpack", (GREY,), {"parity": 1, "fill": 7}),
    ("transform.semilattice.deconvolve", (GREY, BOX), {"tolerance": 0.1}),
    ("transform.semilattice.infimum", ([GREY, NOISE],), {"tolerance": 0.1}),
    (slider, (), {"attribute": "area", "rule": "min", **DIAGONAL}),
]  # fmt: skip


@pytest.mark.parametrize(
    ("function", "arguments", "change"),
    [
        pytest.param(f, arguments, {name: value}, id=f"{getattr(f, '__name__', f)}-{name}")
        for f, arguments, options in CASES
        for name, value in options.items()
    ],
)
def test_the_option_has_an_effect(function, arguments, change):
    function = operator.attrgetter(function)(morphokit) if isinstance(function, str) else function
    fixed = arguments[-1] if arguments and isinstance(arguments[-1], dict) else {}
    given = [x(GREY) if callable(x) else x for x in arguments if x is not fixed]
    usual, again, changed = (pickle.dumps(function(*given, **fixed | x)) for x in ({}, {}, change))
    assert usual == again
    assert usual != changed


@pytest.mark.parametrize(
    ("name", "call"),
    [
        ("graph.region_graph", lambda f, x, **axis: f(x, CELLS, **axis)[1]),
        ("graph.region_hierarchy", lambda f, x, **axis: f(x, CELLS, **axis).level),
        (
            "graph.select_cut",
            lambda f, x, **axis: f(graph.alpha_tree(GREY), x, return_scores=True, **axis)[2],
        ),
        ("measure.motion.displacement_costs", lambda f, x, **axis: f(x, 255 - x, 1, **axis)[0]),
        ("measure.motion.region_shifts", lambda f, x, **axis: f(x, 255 - x, CELLS, 1, **axis)[0]),
        ("measure.segmentation_quality", lambda f, x, **axis: f(x, CELLS, **axis)),
        ("segmentation.merge_regions", lambda f, x, **axis: f(x, CELLS, 90, **axis)),
        ("transform.downscale_weighted", lambda f, x, **axis: f(x, GREY, **axis)),
        ("transform.pyramid_mipmap", lambda f, x, **axis: f(x, 1, **axis)[-1]),
        ("viz.OutlineSnapper", lambda f, x, **axis: f(x, **axis).widget.children[1].png),
        *[
            (f"morphology.{name}", lambda f, x, **axis: f(x, 255 - x, **axis))
            for name in ["flattening", *(f"activity.{name}" for name in FOUR.split())]
        ],
    ],
)
def test_the_channel_axis_may_come_first(name, call):
    function = operator.attrgetter(name)(morphokit)
    first = call(function, np.moveaxis(RGB, -1, 0), channel_axis=0)
    if np.ndim(first) == 3 and len(first) == 3:
        first = np.moveaxis(first, 0, -1)
    np.testing.assert_array_equal(first, call(function, RGB, channel_axis=-1))


def test_a_block_of_colour_frames_extends_as_one_of_grey():
    grey = np.array([NOISE, NOISE])
    np.testing.assert_allclose(
        extended(np.array([grey, 0 * grey]), channel_axis=0).level, extended(grey).level
    )


def test_plots_draw_where_they_are_told():
    axes, tree = plt.subplots(3)[1], graph.alpha_tree(GREY[:5, :5])
    viz.plot_tree(tree, ax=axes[0])
    viz.plot_saliency(tree, ax=axes[1])
    viz.plot_spectrum(GREY, "height", 5, ax=axes[2])
    assert all(ax.has_data() for ax in axes)
    assert (axes[2].get_xlabel(), axes[2].patches[0].get_data().values.size) == ("height", 5)


def test_a_budget_of_nodes_stops_the_search():
    basis = morphokit.morphology.bases.Basis([[1]]).erode([1, 1, 1]).dilate([1, 1, 1])
    with pytest.raises(ValueError, match="max_nodes"):
        morphokit.morphology.bases.sequential_decomposition(basis, max_nodes=1)

"""Each mistake gets an error that names the argument; in the contract, of scikit-image's type."""

import operator

import numpy as np
import pytest
import skimage

import morphokit

from .inputs import quietly

GREY = np.arange(20, dtype=np.uint8).reshape(4, 5)
MASK = GREY > 6
NO, YES = False, True

# Function, arguments, keywords, the argument to name, and whether scikit-image refuses it too.
MISTAKES = [
    ("morphology.erosion", (GREY, np.ones(3)), {}, "footprint", YES),
    ("morphology.erosion", (GREY, np.zeros((3, 3))), {}, "footprint", YES),
    ("morphology.erosion", (GREY, np.ones((0, 3))), {}, "footprint", YES),
    ("morphology.erosion", (GREY, 3), {}, "footprint", YES),
    ("morphology.erosion", (GREY, [(MASK, 1), MASK]), {}, "footprint", YES),
    ("morphology.erosion", (GREY, [(MASK, -1)]), {}, "footprint", NO),
    ("morphology.erosion", (GREY, [[1, np.nan]]), {}, "footprint", YES),
    ("morphology.erosion", (GREY, [[1, 1], [1]]), {}, "footprint", YES),
    ("morphology.erosion", (GREY + 0j,), {}, "image", YES),
    ("morphology.erosion", (5,), {}, "image", NO),
    ("morphology.erosion", ([[1, 2], [3]],), {}, "image", NO),
    ("morphology.erosion", (np.ones((1,) * 20),), {}, "image", NO),
    ("morphology.dilation", (GREY,), {"mode": "edge"}, "mode", YES),
    ("morphology.dilation", (GREY,), {"mode": "constant", "cval": np.nan}, "cval", NO),
    ("morphology.dilation", (GREY,), {"channel_axis": 2}, "channel_axis", NO),
    ("morphology.opening", (GREY,), {"out": np.empty(3)}, "out", YES),
    ("morphology.opening", (GREY,), {"out": np.broadcast_to(0, (4, 5))}, "out", NO),
    ("morphology.white_tophat", (GREY,), {"out": []}, "out", NO),
    ("morphology.binary_erosion", (MASK,), {"mode": "reflect"}, "mode", YES),
    ("morphology.binary_dilation", (MASK, np.ones(3)), {}, "footprint", YES),
    ("morphology.isotropic_erosion", (MASK, 1), {"spacing": (1, 2, 3)}, "spacing", YES),
    ("morphology.isotropic_erosion", (MASK, "1"), {}, "radius", NO),
    ("morphology.reconstruction", (GREY + 1, GREY), {}, "seed", YES),
    ("morphology.reconstruction", (GREY, GREY + 1, "erosion"), {}, "seed", YES),
    ("morphology.reconstruction", (GREY[1:], GREY), {}, "seed", YES),
    ("morphology.reconstruction", (GREY, GREY, "opening"), {}, "method", YES),
    ("morphology.reconstruction", (GREY, GREY), {"footprint": np.ones((2, 2))}, "footprint", YES),
    ("morphology.reconstruction", (GREY, GREY), {"offset": np.array([1, 3])}, "offset", YES),
    ("morphology.reconstruction", (GREY, GREY), {"dtype": "colour"}, "dtype", NO),
    ("morphology.fill_holes", (GREY,), {"connectivity": 4}, "connectivity", NO),
    ("morphology.fill_holes", (GREY,), {"connectivity": 1.5}, "connectivity", NO),
    ("morphology.impose_minima", (GREY, GREY * 0), {}, "markers", NO),
    ("morphology.impose_minima", (GREY, MASK.T), {}, "markers", NO),
    ("morphology.local_maxima", (GREY, np.ones((5, 5))), {}, "footprint", YES),
    ("morphology.local_minima", (GREY, np.ones(3)), {}, "footprint", YES),
    ("morphology.h_maxima", (GREY, 0), {}, "h", YES),
    ("morphology.h_minima", (GREY / 1, -1), {}, "h", YES),
    ("morphology.h_maxima_transform", (GREY, 0.5), {}, "h", NO),
    ("morphology.extended_minima", (GREY / 1, np.inf), {}, "h", NO),
    ("morphology.area_opening", (GREY, np.nan), {}, "area_threshold", NO),
    ("morphology.area_opening", (GREY, 2, -1), {}, "connectivity", NO),
    ("morphology.area_opening", (GREY, 2, 1, GREY + 9, GREY), {}, "parent", NO),
    ("morphology.diameter_closing", (GREY, "2"), {}, "diameter_threshold", YES),
    ("morphology.distance_transform", (MASK,), {"metric": "taxicab"}, "metric", NO),
    ("morphology.distance_transform", (MASK,), {"spacing": (1, 0)}, "spacing", NO),
    ("morphology.distance_transform", (MASK,), {"spacing": (1, 1e-20)}, "spacing", NO),
    ("morphology.distance_transform", (MASK,), {"dtype": int}, "dtype", NO),
    ("morphology.flood", (GREY, (0, 9)), {}, "seed_point", YES),
    ("morphology.flood", (GREY, (0,)), {}, "seed_point", YES),
    ("morphology.flood", (GREY, (0, 1.0)), {}, "seed_point", YES),
    ("morphology.flood", (GREY * np.nan, (0, 1)), {}, "seed_point", NO),
    ("morphology.flood", (GREY, (0, 0)), {"footprint": np.ones((2, 3))}, "footprint", YES),
    ("morphology.flood_fill", (GREY, (0, 0), 300), {}, "new_value", YES),
    ("morphology.flood_fill", ([1], 0, 3), {"in_place": True}, "image", YES),
    ("morphology.remove_small_objects", (GREY / 1,), {}, "ar", YES),
    ("morphology.remove_small_objects", (-GREY.astype(int),), {}, "ar", YES),
    ("morphology.remove_small_objects", (MASK, 3), {"max_size": 2}, "min_size", YES),
    ("morphology.remove_small_holes", (MASK,), {"out": GREY.copy()}, "out", YES),
    ("morphology.remove_objects_by_distance", (GREY, -1), {}, "min_distance", YES),
    ("morphology.remove_objects_by_distance", (MASK, 1), {}, "label_image", YES),
    ("morphology.remove_objects_by_distance", (GREY, 1), {"priority": np.ones(3)}, "priority", YES),
    ("morphology.remove_objects_by_distance", (GREY, 1), {"spacing": (1, -1)}, "spacing", YES),
    ("morphology.thin", (MASK[0],), {}, "image", YES),
    ("morphology.medial_axis", (MASK[0],), {}, "image", YES),
    ("morphology.footprint_ball", (-1,), {}, "radius", NO),
    ("morphology.footprint_ball", (5,), {"spacing": 1e-6}, "radius", NO),
    ("morphology.footprint_line", (5, 10), {"direction": (1, 1)}, "angle", NO),
    ("morphology.footprint_line", (5,), {"direction": (0, 0)}, "direction", NO),
    ("morphology.footprint_line", (np.inf,), {}, "length", NO),
    ("graph.max_tree", (GREY,), {"connectivity": 0}, "connectivity", NO),
    ("morphology.attribute_opening", (GREY, "elongation", 2), {}, "attribute", NO),
    ("morphology.attribute_opening", (GREY, "area", 2), {"method": "queue"}, "method", NO),
    ("morphology.attribute_filter", (GREY, "bbox", 2), {}, "attribute", NO),
    ("morphology.attribute_filter", (GREY, 5, 2), {}, "attribute", NO),
    ("morphology.attribute_filter", (GREY, "area"), {}, "low", NO),
    ("morphology.attribute_filter", (GREY, "area", 3, 2), {}, "high", NO),
    ("morphology.attribute_filter", (GREY, "area", 3), {"spcing": 2}, "spcing", NO),
    ("morphology.attribute_filter", (GREY, "area", 3), {"structures": "max"}, "structures", NO),
    ("morphology.attribute_profile", (GREY, "area", [3, 2]), {}, "thresholds", NO),
    ("morphology.morphological_profile", (GREY, MASK), {}, "footprints", NO),
    ("morphology.keep_maxima", (GREY, 0), {}, "n", NO),
    ("morphology.leveling", (GREY, GREY.T), {}, "marker", NO),
    ("morphology.leveling", (GREY, GREY), {"geometry": "disk"}, "geometry", NO),
    ("morphology.flattening", (GREY, GREY), {"channel_axis": 2}, "channel_axis", NO),
    ("filters.motion_filter", ([GREY, GREY], 1, (1, 2, 3)), {}, "shift", NO),
    ("filters.motion_filter", ([GREY, GREY], 1), {"memory": 2}, "memory", NO),
    ("measure.pattern_spectrum", (GREY, "area", [3, 2]), {}, "bins", NO),
    ("graph.max_tree", (GREY,), {"cluster": MASK, "split": MASK}, "split", NO),
    ("graph.max_tree", (GREY,), {"split_method": "opening"}, "split_method", NO),
    ("graph.max_tree", (np.arange(5000),), {"split": [1, 1]}, "split", NO),
    ("graph.max_tree", (GREY,), {"cluster": [1]}, "cluster", NO),
    ("graph.max_tree", (GREY,), {"tolerance": -1}, "tolerance", NO),
    ("graph.tree_of_shapes", (GREY,), {"cval": 300}, "cval", NO),
    ("graph.tree_of_shapes", (np.ones((2,) * 5),), {}, "image", NO),
    ("graph.cluster_tree", (MASK,), {"method": "sampling", "spacing": 2}, "spacing", NO),
    ("graph.Hierarchy", ([0, 2], [(0, 2)], [1]), {}, "regions", NO),
    ("graph.Hierarchy", ([0, 1, 2], [(0, 2)], [1]), {}, "edges", NO),
    ("graph.Hierarchy", ([0, 1], [(0, 2)], [1]), {}, "edges", NO),
    ("graph.Hierarchy", ([0, 1], [(0, 1)], [-1]), {}, "weights", NO),
    ("graph.Tree", ([0, 2, 1], [1, 2, 3], [0]), {}, "parent", NO),
    ("graph.Tree", ([0, 0], [1, 2], [2]), {}, "node_map", NO),
    ("graph.Tree", ([0, 0], [1], [0]), {}, "level", NO),
    ("measure.label", (MASK,), {"connectivity": 3}, "connectivity", YES),
    ("measure.label", (GREY,), {"connectivity": 0}, "connectivity", YES),
    ("measure.label", (GREY,), {"periodic": (True,)}, "periodic", NO),
    ("measure.euler_number", (MASK[np.newaxis], 2), {}, "connectivity", YES),
    ("segmentation.watershed", (GREY, GREY / 1), {}, "markers", YES),
    ("segmentation.watershed", (GREY, GREY[1:]), {}, "markers", YES),
    ("segmentation.watershed", (GREY, 0), {}, "markers", NO),
    ("segmentation.watershed", (GREY, GREY), {"mask": MASK[1:]}, "mask", YES),
    ("segmentation.watershed", (GREY, GREY, np.ones(3)), {}, "connectivity", YES),
    ("segmentation.watershed", (GREY, GREY, np.ones((2, 2))), {}, "connectivity", YES),
    ("segmentation.watershed", (GREY, GREY, "full"), {}, "connectivity", YES),
    ("segmentation.watershed", (GREY, GREY), {"compactness": np.inf}, "compactness", NO),
    ("segmentation.find_boundaries", (GREY,), {"mode": "thin"}, "mode", NO),
    ("segmentation.clear_border", (GREY, 4), {}, "buffer_size", YES),
    ("segmentation.clear_border", (GREY,), {"mask": GREY}, "mask", YES),
    ("segmentation.relabel_sequential", (GREY, 0), {}, "offset", YES),
    ("segmentation.relabel_sequential", (GREY / 1,), {}, "label_field", YES),
    ("segmentation.relabel_sequential", (-GREY.astype(int),), {}, "label_field", YES),
    ("segmentation.join_segmentations", (GREY, GREY.T), {}, "s2", YES),
    ("restoration.rolling_ball", (GREY,), {"radius": -1}, "radius", NO),
    ("restoration.rolling_ball", (GREY,), {"kernel": np.ones(3)}, "kernel", NO),
    ("restoration.rolling_ball", (GREY,), {"kernel": np.full((3, 3), np.inf)}, "kernel", NO),
    ("restoration.remove_background", (GREY, -1), {}, "radius", NO),
    ("restoration.remove_background", (GREY,), {"shape": "cube"}, "shape", NO),
    ("morphology.nonflat.erosion", (GREY, [0, 0, 0]), {}, "structure", NO),
    ("morphology.nonflat.erosion", (GREY, [[np.nan]]), {}, "structure", NO),
    ("morphology.nonflat.erosion", (GREY, [[-np.inf]]), {}, "structure", NO),
    ("morphology.nonflat.hit_or_miss", (GREY, GREY), {"method": "sum"}, "method", NO),
    ("morphology.nonflat.split_concave", ([-1, -3, 0, -1, -4],), {}, "profile", NO),
    ("morphology.nonflat.decompose_concave", ([[0], [0]],), {"directions": [[1, 1], [1, -1]]},
     "directions", NO),
    ("morphology.parabolic_erosion", (GREY, 0), {}, "scale", NO),
    ("morphology.cone_erosion", (GREY, -1), {}, "slope", NO),
    ("morphology.scale_space.stack", (GREY, [1]), {"degree": 0.5}, "degree", NO),
    ("morphology.scale_space.stack", (GREY, [1]), {"alpha": 0.2}, "alpha", NO),
    ("morphology.path_opening", (GREY, 0), {}, "length", NO),
    ("morphology.path_opening", (GREY, 3), {"max_missing": 3}, "max_missing", NO),
    ("morphology.path_opening", (GREY, 3), {"directions": [[2, 1]]}, "directions", NO),
    ("morphology.line_opening", (GREY, 3), {"angles": 0}, "angles", NO),
    ("morphology.hit_or_miss", (GREY, MASK, MASK), {}, "miss", NO),
    ("morphology.golay.thinning", (GREY, "Q"), {}, "patterns", NO),
    ("morphology.hexagonal.erosion", (GREY, -1), {}, "radius", NO),
    ("morphology.vector.erosion", (GREY,), {"order": "hue"}, "order", NO),
    ("morphology.soft.erosion", (GREY, MASK, ~MASK, 1), {}, "core", NO),
    ("morphology.soft.erosion", (GREY, MASK, None, 99), {}, "rank", NO),
    ("filters.folded.closing", (GREY / 2,), {}, "crease", NO),
    ("filters.folded.closing", (GREY,), {"ties": 3}, "ties", NO),
    ("filters.folded.erosion", (GREY, GREY), {}, "signs", NO),
    ("filters.alternating_sequential_filter", (GREY, 3), {}, "footprints", NO),
    ("filters.line_response", (GREY, 0, 5), {}, "max_width", NO),
    ("graph.minimal_path_map", (-1.0 * GREY, MASK, MASK), {}, "cost", NO),
    ("measure.granulometry", (GREY, [np.nan]), {}, "sizes", NO),
    ("measure.granulometry", (GREY, [1]), {"footprint": "star"}, "footprint", NO),
    ("measure.covariance", (GREY, [[0, 5]]), {}, "offsets", NO),
    ("measure.variogram", (GREY, [[0.5, 0]]), {}, "offsets", NO),
    ("measure.rose_of_directions", (GREY[0],), {}, "image", NO),
    ("measure.mean_shape", ([GREY < 0],), {}, "masks", NO),
    ("measure.texture.correspondence_analysis", (GREY - 1.0,), {}, "table", NO),
    ("transform.max_lifting", (GREY, -1), {}, "n_levels", NO),
    ("transform.inverse_adjunction_pyramid", ([GREY, GREY.T],), {}, "pyramid", NO),
    ("transform.downscale_weighted", (GREY, GREY - 1.0), {}, "weights", NO),
    ("transform.pyramid_mipmap", (GREY,), {"reference": "sobel"}, "reference", NO),
    ("transform.threshold_superposition", ([MASK], [1, 2]), {}, "stack", NO),
    ("transform.legendre_transform", (GREY, [2, 1]), {}, "slopes", NO),
    ("data.granulometric_texture", (GREY >= 0,), {}, "example", NO),
    ("data.film_dirt", ([GREY],), {"coverage": 2}, "coverage", NO),
]  # fmt: skip


def resolve(package, name):
    return operator.attrgetter(name)(package)


@pytest.mark.parametrize(
    ("name", "args", "kwargs", "argument", "shared"),
    MISTAKES,
    ids=[f"{row[0]}-{row[3]}" for row in MISTAKES],
)
def test_mistakes(name, args, kwargs, argument, shared):
    with pytest.raises((ValueError, TypeError), match=f"`{argument}`") as ours:
        resolve(morphokit, name)(*args, **kwargs)
    if shared:
        with pytest.raises(Exception) as theirs:
            quietly(resolve(skimage, name), *args, **kwargs)
        assert isinstance(ours.value, theirs.type)


def test_tree_methods_say_what_is_valid():
    tree = morphokit.graph.max_tree(GREY)
    with pytest.raises(ValueError, match="'area'"):
        tree.attribute("size")
    with pytest.raises(ValueError, match="20 nodes"):
        tree.filter([True])
    with pytest.raises(ValueError, match="20 nodes"):
        tree.reconstruct([1])
    with pytest.raises(TypeError, match="booleans"):
        tree.filter(tree.attribute("area"))
    with pytest.raises(ValueError, match="'direct'"):
        tree.filter(tree.level > 0, rule="all")

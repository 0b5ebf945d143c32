"""Every operator once on a megapixel, and how its time grows from a quarter of that."""

import operator
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import ndimage as ndi

import morphokit
from morphokit import coding, filters, graph, morphology, segmentation

from . import images
from .clock import time_alone
from .harness import Row, figure

_FOUR = "erosion dilation opening closing"


def _calls(side: int) -> Iterator[tuple[str, str, tuple[Any, ...]]]:
    """List modules, their functions, and the arguments of those; a last dict holds keywords."""
    grey = images.grey("uint8", side)
    mask = images.binary(side=side)
    cells = images.cells(side=side)
    real = images.grey("float32", side)
    disk = morphology.disk(5)
    box = np.ones((3, 3), bool)
    disks = [morphology.disk(r) for r in (2, 4, 8)]
    blurred = ndi.gaussian_filter(grey, 4)
    moved = np.roll(grey, 2, 1)
    dome = -((np.indices((9, 9)) - 4) ** 2).sum(axis=0)
    markers = images.markers(grey.shape, side**2 // 2000)
    gradient = filters.morphological_gradient(grey)
    regions = segmentation.watershed(gradient, markers)
    colors = np.dstack([grey, moved, grey.T])
    blob = np.hypot(*np.indices(grey.shape) - side / 2) < side / 3
    lines = morphology.thin(mask)
    basins = graph.watershed_hierarchy(gradient)
    tree = graph.max_tree(grey)
    cut = basins.cut(n_regions=50)
    area = basins.attribute("area")
    response, angles = filters.line_response(grey, 7, 15, return_orientation=True)
    outline = side * (0.5 + 0.4 * np.sin(np.outer(np.linspace(0, 2 * np.pi, 999), [5, 7])))

    def each(prefix: str) -> str:
        return " ".join(prefix + name for name in _FOUR.split())

    table = {
        "morphology": {
            f"{_FOUR} white_tophat black_tophat": (grey, disk),
            "opening_by_reconstruction closing_by_reconstruction": (grey, disk),
            each("binary_"): (mask, disk),
            f"{each('isotropic_')} pseudo_convex_hull": (mask, 8),
            f"{each('parabolic_')} cone_erosion cone_dilation": (grey, 4),
            "h_maxima h_minima extended_maxima extended_minima fill_shallow_minima": (grey, 10),
            "h_maxima_transform h_minima_transform keep_maxima keep_minima": (grey, 10),
            "area_opening area_closing diameter_opening diameter_closing grain_filter": (grey, 50),
            "attribute_opening attribute_closing attribute_filter": (grey, "inertia", 500),
            "attribute_profile": (grey, "area", [10, 100, 1000]),
            "morphological_profile": (grey, disks),
            "path_opening path_closing line_opening line_closing": (grey, 21),
            "fill_holes local_maxima local_minima max_tree max_tree_local_maxima": (grey,),
            "distance_transform label remove_small_objects remove_small_holes": (mask,),
            "thin skeletonize medial_axis medial_surface ultimate_erosion": (mask,),
            "skeleton_decomposition": (mask,),
            "prune_skeleton": (lines, 10),
            "remove_objects_by_distance": (cells, 10),
            "leveling flattening": (grey, blurred),
            "reconstruction": (images.lowered(grey), grey),
            "impose_minima": (grey, markers),
            "geodesic_distance": (mask, markers),
            "adaptive_erosion adaptive_dilation": (grey, blurred // 32),
            "hit_or_miss": (mask, box),
            "flood": (grey, (0, 0), {"tolerance": 90}),
            "flood_fill": (grey, (0, 0), 0, {"tolerance": 90}),
        },
        "morphology.activity": {
            f"{_FOUR} is_leveling": (grey, blurred),
            "infimum supremum": ([grey, grey], blurred),
        },
        "morphology.affine": {"erosion dilation": (mask, 30)},
        "morphology.fuzzy": {_FOUR: (real / 256, 1 + dome / 32)},
        "morphology.golay": {"thinning thickening": (mask,)},
        "morphology.hexagonal": {
            _FOUR: (grey, 5),
            "thinning thickening from_square to_square": (mask,),
        },
        "morphology.khalimsky": {"expand label": (mask,)},
        "morphology.multilabel": {_FOUR: (cells, disk), "fill_holes distance_transform": (cells,)},
        "morphology.nonflat": {f"{_FOUR} hit_or_miss": (grey, dome)},
        "morphology.scale_space": {
            "dilation_erosion extrema": (grey, -4),
            "stack fingerprint legendre_transform": (grey, [-8, 8]),
        },
        "morphology.skeletons": {
            "quadtree extreme_points wavefront": (mask,),
            "two_sided": (mask, {"max_order": 10}),
            "bitplanes": (grey,),
            "from_elements": (mask, disks),
            "multiparameter size_spectrum": (mask, [box[:1], box[:, :1]], {"max_order": 10}),
        },
        "morphology.soft": {
            _FOUR: (grey, disk, None, 5),
            "rank_opening rank_closing": (grey, disk, 5),
        },
        "morphology.vector": {_FOUR: (colors, disk)},
        "graph": {
            "max_tree min_tree tree_of_shapes alpha_tree binary_partition_tree": (grey,),
            "watershed_hierarchy": (gradient,),
            "cluster_tree": (mask,),
            "region_graph region_hierarchy": (grey, regions),
            "saliency_map": (basins,),
            "combine_hierarchies": (basins, basins),
            "select_cut hotelling_levels": (basins, grey),
            "optimal_cut": (basins, area**2.0, np.ones(len(basins)), {"budget": 100}),
            "refine coarsen": (basins, cut, (5, 5)),
            "minimal_path_map": (grey, markers == 1, markers == 2),
            "Tree.filter": (tree, tree.attribute("area") > 50, {"rule": "viterbi"}),
            "Tree.reduce": (tree, grey),
            "Tree.extinction": (tree, "volume"),
            "Tree.table": (tree, ["perimeter", "elongation", "entropy", "variance", "diagonal"]),
            "Hierarchy.cut": (basins, {"markers": cut * (markers > 0)}),
        },
        "measure": {
            "euler_number local_thickness longest_intercept": (mask,),
            "granulometry": (grey, range(10)),
            "covariance variogram": (grey, [(0, n) for n in range(50)]),
            "rose_of_directions pattern_spectrum texture.features": (grey,),
            "segmentation_quality": (grey, regions),
            "mean_shape": ([blob] * 4,),
            "connectivity.label_clusters": (mask, disk),
            "connectivity.degree": (real / 256,),
            "contours.level_line_directions": (grey,),
            "contours.level_lines": (real, [100]),
            "motion.displacement_costs": (grey, moved, 2),
            "motion.region_shifts": (grey, moved, regions, 2),
        },
        "filters": {
            "morphological_gradient morphological_center morphological_laplace": (grey, disk),
            "toggle_contrast detail_map folded.opening folded.closing": (grey, disk),
            "multiscale_gradient di_zenzo_gradient blur_minimum_edges multiscale_edges": (grey,),
            "alternating_sequential_filter": (grey, disks),
            "line_response": (grey, 7, 15),
            "motion_filter": ([grey, moved], 1),
            "local_minimal_path running.maximum running.minimum running.extrema": (grey, 21),
            "running.opening running.closing": (grey, 21),
            "learned.aperture_features": (grey, box, 10),
        },
        "segmentation": {
            "watershed image_foresting_transform seeded_region_growing": (grey, markers),
            "immersion_watershed quasi_flat_zones halftone_mask": (grey,),
            "find_boundaries clear_border relabel_sequential": (cells,),
            "expand_labels": (cells, 5),
            "influence_zones": (markers,),
            "join_segmentations assign_regions": (regions, cells),
            "lattice.infimum lattice.supremum lattice.is_finer": (regions, cells),
            "mosaic": (grey, regions),
            "merge_regions": (grey, regions, 10),
            "profile_characteristic": (grey, disks),
            "snap_outline": (grey, blob),
            "track_outline": ([grey, moved], blob),
            "adaptive_band": (blob, gradient),
            "lines.trace": (lines, angles),
            "lines.link": (segmentation.lines.trace(lines, angles), response, angles),
        },
        "restoration": {"rolling_ball remove_background pyramid_flatten": (grey,)},
        "transform": {
            "interpolate_sets morph_shapes": (blob, np.roll(blob, side // 8, 0)),
            "interpolate_slices": (np.array([cells, 0 * cells, np.roll(cells, 3, 0)]),),
            "anchor_objects": (cells, 4),
            "downscale_weighted": (grey, gradient),
            "pyramid_mipmap threshold_decomposition": (grey,),
            "threshold_reduce discretization.is_well_composed": (mask,),
            "quincunx.adjunction_pyramid quincunx.max_lifting quincunx.unpack": (grey,),
            "semilattice.decimate semilattice.interpolate semilattice.quantize": (grey, 2),
            "semilattice.convolve semilattice.deconvolve": (grey, disk),
            "discretization.supercover discretization.hausdorff": (outline, grey.shape),
        },
        "coding": {"skeleton_encode": (mask,), "skeleton_decode": (coding.skeleton_encode(mask),)},
    }  # fmt: skip
    for module, entries in table.items():
        for names, arguments in entries.items():
            yield from ((module, name, arguments) for name in names.split())


def _seconds(name: str, arguments: tuple[Any, ...]) -> float:
    options = arguments[-1] if isinstance(arguments[-1], dict) else {}
    function = operator.attrgetter(name)(morphokit)
    given = arguments[: len(arguments) - bool(options)]
    return time_alone(lambda: function(*given, **options), 0.03).seconds


def rows(pattern: str) -> Iterator[Row]:
    """Time the operators; without a pattern, give only the twenty slowest."""
    found = []
    for (module, function, small), (*_, large) in zip(_calls(512), _calls(1024), strict=True):
        name = f"{module}.{function}"
        if re.search(pattern, name):
            found.append((_seconds(name, large), _seconds(name, small), name))
    for large, small, name in sorted(found, reverse=True)[: None if pattern else 20]:
        yield {
            "Operator": f"``{name}``",
            "ms": figure(1e3 * large),
            "Growth": figure(large / small),
        }

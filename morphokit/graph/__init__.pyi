from . import control
from ._best_cuts import hotelling_levels, optimal_cut, select_cut
from ._cluster_tree import cluster_tree
from ._component_trees import max_tree, min_tree
from ._editing import coarsen, refine
from ._forest import shortest_path_forest
from ._hierarchy import Hierarchy
from ._partition_tree import binary_partition_tree
from ._path_map import minimal_path_map
from ._pixel_hierarchies import alpha_tree, watershed_hierarchy
from ._region_hierarchies import extend_hierarchy, region_graph, region_hierarchy
from ._tree import Tree
from ._tree_of_shapes import tree_of_shapes
from ._ultrametrics import combine_hierarchies, saliency_map

__all__ = [
    "Hierarchy",
    "Tree",
    "alpha_tree",
    "binary_partition_tree",
    "cluster_tree",
    "coarsen",
    "combine_hierarchies",
    "control",
    "extend_hierarchy",
    "hotelling_levels",
    "max_tree",
    "min_tree",
    "minimal_path_map",
    "optimal_cut",
    "refine",
    "region_graph",
    "region_hierarchy",
    "saliency_map",
    "select_cut",
    "shortest_path_forest",
    "tree_of_shapes",
    "watershed_hierarchy",
]

from ._cluster_tree import cluster_tree
from ._component_trees import max_tree, min_tree
from ._hierarchy import Hierarchy
from ._tree import Tree
from ._tree_of_shapes import tree_of_shapes

__all__ = ["Hierarchy", "Tree", "cluster_tree", "max_tree", "min_tree", "tree_of_shapes"]

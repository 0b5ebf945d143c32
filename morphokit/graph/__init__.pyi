from ._component_trees import max_tree, min_tree
from ._tree import Tree

__all__ = ["Tree", "max_tree", "min_tree"]

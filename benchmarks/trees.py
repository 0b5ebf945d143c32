"""The tree of shapes of floats, and whole filters on a tree, beside Higra."""

from collections.abc import Iterator

import higra as hg
import numpy as np

from morphokit import graph

from . import images
from .harness import Job, Peer, Row, race
from .jobs import AREA, higra_graph, tree_of_shapes


def _filter(kind: str, attribute: str, threshold: float) -> Job:
    image = images.grey(kind)
    grid = higra_graph(image)

    def ours() -> np.ndarray:
        tree = graph.max_tree(image)
        return tree.filter(tree.attribute(attribute) >= threshold)

    def higra() -> np.ndarray:
        tree, levels = hg.component_tree_max_tree(grid, image)
        values = (
            hg.attribute_area(tree) if attribute == "area" else hg.attribute_height(tree, levels)
        )
        return hg.reconstruct_leaf_data(tree, levels, values < threshold)

    return Job(f"max-tree, {attribute}, filter {kind}", image, ours, {"Higra": Peer(higra)})


def _jobs() -> Iterator[Job]:
    yield tree_of_shapes("float32")
    for kind in "uint8", "float32":
        yield _filter(kind, "area", AREA)
        yield _filter(kind, "height", 20)


def rows(pattern: str) -> Iterator[Row]:
    """Race the jobs."""
    return race(_jobs(), pattern)

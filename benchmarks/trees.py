"""The tree of shapes, and whole filters on a tree, beside Pylene and Higra."""

from collections.abc import Iterator

import higra as hg
import numpy as np
import pylena as pln

from morphokit import graph

from . import images
from .engines import AREA, higra_graph
from .harness import Job, Peer, Row, race, same_partition


def _shapes(kind: str) -> Job:
    # A frame of one value, so that all libraries agree on the outside.
    image = images.grey(kind, 1024).copy()
    image[[0, -1]] = image[:, [0, -1]] = 100
    peers = {
        "Higra": Peer(
            lambda: hg.component_tree_tree_of_shapes_image2d(image, padding="none"),
            lambda built: built[0].parents()[: image.size],
        )
    }
    if kind == "uint8":
        peers["Pylene"] = Peer(
            lambda: pln.morpho.tos(image, root=(0, 0)), lambda tree: tree.nodemap
        )
    return Job(
        f"tree of shapes {kind}, 1024x1024",
        image.size,
        lambda: graph.tree_of_shapes(image),
        peers,
        target=1.5,
        compare=lambda tree, nodes: same_partition(tree.node_map, nodes),
    )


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

    return Job(
        f"max-tree, {attribute}, filter {kind}", image.size, ours, {"Higra": Peer(higra)}, target=4
    )


def _jobs() -> Iterator[Job]:
    for kind in "uint8", "float32":
        yield _shapes(kind)
        yield _filter(kind, "area", AREA)
        yield _filter(kind, "height", 20)


def rows(pattern: str) -> Iterator[Row]:
    """Race the jobs."""
    return race(_jobs(), pattern)

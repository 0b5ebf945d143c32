"""Trees and attributes as the one-call operators name them."""

from typing import Any

from ._core.checks import check_choice
from ._core.gaps import NO_GAPS, Gaps
from ._core.tree_terms import INCREASING, OF_VALUES
from ._core.typing import Array
from .graph import Tree, max_tree, min_tree, tree_of_shapes

_COMPONENT_OPTIONS = "tolerance", "cluster", "split", "split_method"


def structure_tree(
    image: Array, structures: str, connectivity: int, options: dict[str, Any], gaps: Gaps = NO_GAPS
) -> tuple[Tree, dict[str, Any]]:
    """Build the tree of the bright, the dark or both structures; give the options left.

    The tree of both cannot honour `gaps`.
    """
    check_choice(structures, "structures", ("bright", "dark", "both"))
    own = ("cval",) if structures == "both" else _COMPONENT_OPTIONS
    taken = {name: value for name, value in options.items() if name in own}
    left = {name: value for name, value in options.items() if name not in own}
    if structures != "both":
        build = max_tree if structures == "bright" else min_tree
        present = ~gaps.absent if gaps else None
        return build(image, connectivity=connectivity, mask=present, **taken), left
    if connectivity != 1:
        raise ValueError(f"`connectivity` must be 1 for both structures, got {connectivity}")
    return tree_of_shapes(image, **taken), left


def node_values(tree: Tree, image: Array, attribute: Any, options: dict[str, Any]) -> Array:
    """Measure the nodes of an image's tree by a name or a function."""
    if isinstance(attribute, str):
        options = {"image": image, **options} if attribute in OF_VALUES else options
    elif not callable(attribute):
        raise TypeError(f"`attribute` must be a name or a function of the tree, got {attribute!r}")
    return tree._values(attribute, options)


def check_increasing(attribute: Any) -> None:
    """Refuse a named attribute that can grow as a structure shrinks."""
    if isinstance(attribute, str):
        try:
            check_choice(attribute, "attribute", INCREASING)
        except ValueError as error:
            raise ValueError(f"{error}. Only attribute_filter takes the others") from None

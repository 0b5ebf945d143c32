"""Pattern spectra from one tree."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import as_scalar, check_finite, check_ordered
from .._core.typing import Array
from .._structures import node_values, structure_tree
from ..graph import Tree

_Attribute = str | Callable[[Tree], ArrayLike]


def pattern_spectrum(
    image: ArrayLike,
    attribute: _Attribute | Sequence[_Attribute] = "area",
    bins: Any = 10,
    *,
    structures: str = "bright",
    connectivity: int = 1,
    **options: Any,
) -> tuple[Array, Any]:
    """Compute the pattern spectrum: an image's grey volume by the size or shape of structures.

    Each structure adds its area times its step in level to the bin of its
    attribute. For an increasing attribute, a bin holds what the opening at its upper
    edge removes beyond the one at its lower edge. It costs one tree, however many
    bins there are.

    Parameters
    ----------
    image : array_like
        Boolean, integer or float image with finite values.
    attribute : str, callable or list of them, optional
        As for `morphokit.morphology.attribute_filter`. A list gives a joint
        spectrum, such as of size and shape; all of them then get the `options`.
    bins : int or array_like, optional
        The number or the edges of the bins, as for `numpy.histogram`; for a list of
        attributes, as for `numpy.histogramdd`.
    structures, connectivity, **options
        As for `morphokit.morphology.attribute_filter`. With `spacing`, the volume
        is in its units.

    Returns
    -------
    spectrum : ndarray of float64
        With one axis per attribute.
    edges : ndarray or list of them
        Of the bins.

    Examples
    --------
    >>> pattern_spectrum([0, 5, 0, 3, 4, 3], "area", [1, 2, 4])
    (array([6., 9.]), array([1., 2., 4.]))
    """
    image = check_finite(check_ordered(image), "image")
    is_joint = isinstance(attribute, list | tuple)
    attributes = list(attribute) if isinstance(attribute, list | tuple) else [attribute]
    if not attributes:
        raise ValueError("`attribute` must name at least one attribute, got an empty list")
    tree, left = structure_tree(image, structures, connectivity, options)
    # The root is no structure: it is the level on which all the others stand.
    values = np.array([node_values(tree, image, one, left)[1:] for one in attributes], float).T
    volumes = tree.attribute("area", spacing=left.get("spacing")) * tree.attribute("contrast")
    bins = as_scalar(bins)
    try:
        spectrum, edges = np.histogramdd(values, bins if is_joint else [bins], weights=volumes[1:])
    except (ValueError, TypeError) as error:
        raise ValueError(f"`bins` must be a count or rising edges, got {bins!r}: {error}") from None
    limits = [np.asarray(axis, float) for axis in edges]
    return spectrum, limits if is_joint else limits[0]

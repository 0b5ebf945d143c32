"""Panels of images, and drawings of trees, hierarchies and spectra."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import as_numbers, check_instance, check_integer, check_planar
from .._core.estimator import require
from .._core.typing import Array
from .._kernels.tree_walks import SUM, accumulate, branch_tops, child_counts, lay_out
from ..graph import Hierarchy, Tree, saliency_map
from ..measure import pattern_spectrum

_MAX_NODES, _MAX_LABELLED = 100_000, 40


def _pyplot() -> Any:
    return require("matplotlib.pyplot", "viz")


def _axes(ax: Any) -> Any:
    return _pyplot().subplots(layout="constrained")[1] if ax is None else ax


def panels(
    images: Mapping[str, ArrayLike], *, ncols: int | None = None, width: float = 10, **style: Any
) -> Array:
    """Show images side by side under their titles.

    Parameters
    ----------
    images : dict
        Grey or RGB images by title. Titles are shown as they are, never as formulas.
    ncols : int, optional
        Panels per row; by default up to four, in rows that are about equally full.
    width : float, optional
        Of the figure, in inches.
    **style
        Passed to Matplotlib's ``imshow``, such as `vmin` and `vmax`. The default
        colour map is grey.

    Returns
    -------
    axes : ndarray
        The Matplotlib axes of each image, in a new figure.

    Examples
    --------
    >>> [ax.get_title() for ax in panels({"before": [[0, 1]], "after": [[1, 1]]})]
    ['before', 'after']
    """
    if not isinstance(images, Mapping) or not images:
        raise TypeError(f"`images` must be a non-empty dict, got {type(images).__name__}")
    arrays = [as_numbers(image, "images") for image in images.values()]
    for title, array in zip(images, arrays, strict=True):
        if array.size == 0 or array.ndim < 2 or array.shape[2:] not in ((), (3,), (4,)):
            raise ValueError(f"`images` must be grey or RGB, got shape {array.shape} for {title!r}")
    count = len(arrays)
    ncols = (
        -(-count // -(-count // 4)) if ncols is None else check_integer(ncols, "ncols", minimum=1)
    )
    nrows, aspect = -(-count // ncols), min(max(a.shape[0] / a.shape[1] for a in arrays), 2)
    size = width, nrows * (width / ncols * aspect + 0.35)
    figure = _pyplot().figure(figsize=size, layout="constrained")
    axes = np.array([figure.add_subplot(nrows, ncols, k + 1) for k in range(count)])
    for ax, title, array in zip(axes, images, arrays, strict=True):
        limits = {"vmin": 0, "vmax": 1} if array.dtype == bool and "norm" not in style else {}
        ax.imshow(array, **{"cmap": "gray", **limits, **style})
        ax.set_title(str(title), fontsize=10, parse_math=False)
        ax.set(xticks=[], yticks=[])
    return axes


def plot_tree(tree: Tree, values: ArrayLike | None = None, *, ax: Any = None, **style: Any) -> Any:
    """Draw a tree with each node at its level.

    Parameters
    ----------
    tree : morphokit.graph.Tree
        Of at most 100,000 nodes. Those of a small one are numbered.
    values : array_like, optional
        One per node to colour it by, such as an attribute or a decision.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default, a new figure.
    **style
        Passed to Matplotlib's ``scatter``.

    Returns
    -------
    ax : matplotlib.axes.Axes
        With the drawing.

    Examples
    --------
    >>> from morphokit import graph
    >>> plot_tree(graph.max_tree([0, 2, 1, 3])).get_ylabel()
    'level'
    """
    if not isinstance(tree, Tree):
        raise TypeError(f"`tree` must be a morphokit.graph.Tree, got {type(tree).__name__}")
    if len(tree) > _MAX_NODES:
        raise ValueError(
            f"`tree` may have {_MAX_NODES} nodes here, got {len(tree)}; filter it first"
        )
    colors = "lightsteelblue" if values is None else tree._per_node(values, "values").astype(float)
    ax = _axes(ax)
    parent, is_small = tree.parent, len(tree) <= _MAX_LABELLED
    leaves = accumulate(parent, (child_counts(parent) == 0).astype(np.int64), SUM)
    x = lay_out(parent, branch_tops(parent, np.zeros(len(tree))), leaves)[0] + leaves / 2
    y, gaps = tree.level.astype(float), np.full(len(tree), np.nan)
    finite = y[np.isfinite(y)]
    y = y.clip(finite.min(initial=0) - 1, finite.max(initial=0) * 1.1 + 1)
    lines = (np.column_stack([at, at[parent], gaps]).ravel() for at in (x, y))
    ax.plot(*lines, color="0.5", linewidth=1 if is_small else 0.3, zorder=1)
    ax.scatter(x, y, **{"c": colors, "s": 240 if is_small else 4, "zorder": 2, **style})
    for node in range(len(tree) if is_small else 0):
        ax.annotate(str(node), (x[node], y[node]), ha="center", va="center", fontsize=8)
    ax.set(xticks=[], ylabel="level")
    ax.margins(0.12)
    return ax


def plot_saliency(
    hierarchy: Hierarchy, *, n_regions: int = 100, ax: Any = None, **style: Any
) -> Any:
    """Draw the borders of a 2-D hierarchy, darker the longer they last.

    Parameters
    ----------
    hierarchy : morphokit.graph.Hierarchy
    n_regions : int, optional
        Draw about as many borders as part this many regions. Shades follow the ranks of their
        levels, since a few levels would outshine the rest.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default, a new figure.
    **style
        Passed to Matplotlib's ``imshow``.

    Returns
    -------
    ax : matplotlib.axes.Axes
        With the drawing.

    Examples
    --------
    >>> from morphokit import graph
    >>> plot_saliency(graph.alpha_tree([[0, 0, 1, 1, 9]])).images[0].get_array().data
    array([[0, 1, 1, 2, 2]])
    """
    check_planar(check_instance(hierarchy, "hierarchy", Hierarchy).node_map, "hierarchy")
    count = check_integer(n_regions, "n_regions", minimum=1)
    levels = np.unique(hierarchy.level[hierarchy.merges[: count - 1]])
    ranks = np.searchsorted(levels[levels > 0], saliency_map(hierarchy), "right")
    ax = _axes(ax)
    ax.imshow(ranks, **{"cmap": "gray_r", **style})
    ax.set(xticks=[], yticks=[])
    return ax


def plot_spectrum(
    image: ArrayLike, attribute: Any = "area", bins: Any = 30, *, ax: Any = None, **options: Any
) -> Any:
    """Draw how much of an image's grey volume lies in structures of each size or shape.

    Parameters
    ----------
    image, attribute, **options
        As for `morphokit.measure.pattern_spectrum`, with one attribute.
    bins : int or array_like, optional
        Their number or their edges. A positive attribute that spans more than a hundredfold gets
        a logarithmic axis, on which a number of bins are equally wide.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default, a new figure.

    Returns
    -------
    ax : matplotlib.axes.Axes
        With the drawing.

    Examples
    --------
    >>> plot_spectrum([0, 5, 0, 3, 4, 3], "area", [1, 2, 4]).patches[0].get_data().values
    array([6., 9.])
    """
    if isinstance(attribute, list | tuple):
        raise TypeError(f"`attribute` must be one name or function, got {attribute!r}")
    spectrum, edges = pattern_spectrum(image, attribute, bins, **options)
    is_wide = 0 < 100 * edges[0] < edges[-1]
    if is_wide and np.ndim(bins) == 0:
        edges = np.geomspace(edges[0], edges[-1], len(edges))
        spectrum, _ = pattern_spectrum(image, attribute, edges, **options)
    ax = _axes(ax)
    ax.stairs(spectrum, edges, fill=True)
    ax.set(xscale="log" if is_wide else "linear", ylabel="grey volume")
    ax.set_xlabel(attribute if isinstance(attribute, str) else "attribute")
    return ax

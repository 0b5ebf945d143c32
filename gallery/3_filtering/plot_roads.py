"""
Road extraction from an aerial photograph
=========================================

A line detector finds a road only where it stands out, and it also fires on furrows and trees. A.
Katartzis, V. Pizurica and H. Sahli, "Application of mathematical morphology and Markov random field
theory to the automatic extraction of linear features in airborne images" (ISMM 2000), cut the
detector's response into straight segments. A Markov random field then keeps those that join into
long, smooth lines, and bridges the gaps between them.

The paper's photograph was not available to us, and it gives no score.
"""

# sphinx_gallery_thumbnail_number = 5

import matplotlib.pyplot as plt
import numpy as np
import sample_data
from matplotlib.collections import LineCollection

from morphokit import filters, morphology, segmentation, viz
from morphokit.segmentation import lines
from morphokit.transform import discretization

MAX_WIDTH = 9  # of a road, in pixels
MIN_LENGTH = 31  # over which a road is straight

# %%
# Detect lines
# ------------
# Openings keep what is bright and long, and a top-hat what is narrow. Look at the road that comes
# from the right: it fades where it crosses the pale field in the middle, and a threshold cuts it.

image = sample_data.aerial()[340:, 100:]
response, orientation = filters.line_response(image, MAX_WIDTH, MIN_LENGTH, return_orientation=True)
thresholded = response > 12
viz.panels(
    {
        "Fig. 1a: aerial photograph": image,
        "1b: response, dark where high": response.max() - response,
        "The baseline: response above 12": ~thresholded,
    },
    ncols=1,
    width=7,
)

# %%
# Trace segments
# --------------
# The watershed lines of the response run along every crest, however faint. A segment follows them
# while the orientation of the best opening stays within 10 degrees.

crests = segmentation.watershed(response, watershed_line=True) == 0
viz.panels(
    {"Fig. 2a: watershed lines": ~crests, "2b: orientation, white 0° to black 180°": -orientation},
    ncols=1,
    width=7,
)

# %%
# Segments shorter than a fifth of ``MIN_LENGTH`` are dropped. Any two ends that face each other
# could be linked. The paper leaves the limits open; ours are 30 pixels and 30 degrees.


def possible_links(segments: np.ndarray) -> np.ndarray:
    """List the pairs of ends that are near and face each other, to draw them."""
    ends = segments.reshape(-1, 2)
    outward = (segments - segments[:, ::-1]).reshape(-1, 2)
    outward = outward / np.linalg.norm(outward, axis=1, keepdims=True)
    gaps = ends - ends[:, np.newaxis]
    distances = np.linalg.norm(gaps, axis=2)
    ahead = (gaps * outward[:, np.newaxis]).sum(axis=2) > distances * np.cos(np.radians(30))
    return ends[np.argwhere(np.triu(ahead & ahead.T & (distances <= 30)))]


def draw(networks: dict[str, np.ndarray], segments: np.ndarray) -> None:
    """Draw each network on the photograph: traced segments in red, and links in blue."""
    axes = viz.panels(dict.fromkeys(networks, image), ncols=1, width=8)
    for ax, network in zip(axes, networks.values(), strict=True):
        is_traced = (network[:, np.newaxis] == segments).all(axis=(2, 3)).any(axis=1)
        colors = np.where(is_traced, "red", "blue")
        ax.add_collection(LineCollection(network[..., ::-1], colors=colors, linewidths=1.2))


def pieces(network: np.ndarray) -> np.ndarray:
    """Label the connected pieces of a network."""
    return morphology.label(discretization.supercover(list(network), image.shape), connectivity=2)


segments = lines.trace(crests, orientation, max_angle=10, min_length=MIN_LENGTH / 5)
links = possible_links(segments)
draw(
    {
        f"Fig. 3a: {len(segments)} segments in {pieces(segments).max()} pieces": segments,
        f"3b: with {len(links)} possible links (blue)": np.concatenate([segments, links]),
    },
    segments,
)

# %%
# Link them
# ---------
# The parameters are the paper's: t = 0.15, K2 = 0.1, and two values of K1, the cost of a loose end.
# Most stray segments go, and the rest join up. The road now crosses the pale field. The furrows
# of the large field stay, because they too are long and straight, and a few links are wrong.
#
# One result does not reproduce. In the paper, K1 = 0.3 recovers only part of the roads. Here it
# recovers the same roads, and keeps a little more clutter.

networks = {}
for panel, end_cost in ("Fig. 5a", 0.5), ("5b", 0.3):
    network = lines.link(
        segments, response, orientation, threshold=0.15, end_cost=end_cost, junction_cost=0.1
    )
    n_pieces = pieces(network).max()
    assert n_pieces < pieces(segments).max() / 3
    networks[f"{panel}: K1 = {end_cost}, {n_pieces} pieces"] = network
draw(networks, segments)

# %%
# Fewer furrows
# -------------
# This step is ours: ignore crests of under 9 grey levels. The road still crosses the pale field,
# which it does not in the thresholded response. But it breaks at the fork on the right, where the
# threshold does not: the long segment there runs beside the road and joins the side track.


def crosses_field(mask: np.ndarray) -> bool:
    """Tell whether a mask runs unbroken through the pale field, where the road does."""
    labels = morphology.label(mask[90:120, 170:225], connectivity=2)
    return bool(np.intersect1d(labels[:, 0], labels[:, -1]).any())


segments = lines.trace(crests & (response > 8), orientation, min_length=MIN_LENGTH / 5)
network = lines.link(segments, response, orientation)
assert crosses_field(pieces(network) > 0)
assert not crosses_field(thresholded)
draw({"Roads and tracks: traced in red, bridged in blue": network}, segments)
plt.show()

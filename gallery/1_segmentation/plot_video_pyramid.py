"""
One hierarchy through a video
=============================

After F. Zanoguera, B. Marcotegui and F. Meyer, "A segmentation pyramid for the interactive
segmentation of 3-D images and video sequences" (ISMM 2000), on a synthetic sequence. It is cut into
blocks of five frames that overlap by one. The yellow disk enters in the second block. To keep
regions from leaking through time, the paper intersects a watershed of each channel; cheapest paths
by colour do that in one step.
"""

import matplotlib.pyplot as plt
import numpy as np
import skimage

from morphokit import data, graph, measure, morphology, segmentation, viz

frames, _ = data.moving_objects(
    13,
    background=skimage.data.coffee()[::4, ::4],
    masks=[skimage.morphology.star(10), skimage.morphology.disk(11)],
    positions=[(55, 5), (8, 175)],
    velocities=[(0, 2), (1, -5)],
    colors=[(40, 90, 220), (240, 230, 40)],
    texture=1,
)


def fine_partition(block: np.ndarray, first: np.ndarray | None) -> np.ndarray:
    """Level the block, and grow its large flat zones by small steps in colour."""
    blurred = skimage.filters.gaussian(block, (0, 1.5, 1.5, 0), preserve_range=True)
    simple = morphology.leveling(block, blurred.astype(np.uint8), channel_axis=-1)
    zones = segmentation.quasi_flat_zones(simple, 3, channel_axis=-1)
    markers = morphology.remove_small_objects(zones, max_size=12)
    if first is not None:  # a zone that reaches the shared frame continues a region there
        names = markers[0].ravel(), first.ravel()
        known = np.arange(zones.max() + 1) + first.max()
        known[names[0]], known[0] = names[1], 0
        markers = np.concatenate([[first], known[markers[1:]]])
    return segmentation.image_foresting_transform(
        simple, markers, weight="euclidean", channel_axis=-1
    )


labels = fine_partition(frames[:5], None)
start = tree = graph.region_hierarchy(frames[:5], labels, channel_axis=-1)
for t in 4, 8:
    labels = fine_partition(frames[t : t + 5], labels[-1])
    tree = graph.extend_hierarchy(tree, frames[t : t + 5], labels, channel_axis=-1)


def mosaic(labels: np.ndarray) -> np.ndarray:
    """Give each region its mean colour over all frames."""
    return skimage.color.label2rgb(measure.label(labels), frames[: len(labels)], kind="avg")


for figure, hierarchy, times in ("Fig. 2", start, (0, 1, 2, 3)), ("Fig. 3", tree, (0, 4, 8, 12)):
    levels = {n: mosaic(hierarchy.cut(n_regions=n)) for n in (40, 15, 6)}
    viz.panels({f"{figure}: {n} regions, frame {t}": levels[n][t] for n in levels for t in times})

# %%
# Fig. 4: a click in one frame splits a region in all frames. The paper's Fig. 1 is in the example
# of the watershed hierarchy.

cuts = {"10 regions": tree.cut(n_regions=10)}
cuts["cup refined"] = graph.refine(tree, cuts["10 regions"], (0, 15, 70), 4)
cuts["saucer refined"] = graph.refine(tree, cuts["cup refined"], (0, 60, 105), 6)
viz.panels({f"Fig. 4: {name}, frame {t}": mosaic(cuts[name])[t] for t in (0, 12) for name in cuts})
plt.show()

"""
Interactive video segmentation with one hierarchy
=================================================

To cut an object out of a video by hand, one should not have to click in every frame. F. Zanoguera,
B. Marcotegui and F. Meyer, "A segmentation pyramid for the interactive segmentation of 3-D images
and video sequences" (ISMM 2000), treat the video as a volume. They cut it into small regions that
last through time, and rank the borders between them once. A slider then sets the number of regions,
and a click that splits a region in one frame splits it in all.

The paper's clips were not available to us, and it gives no thresholds and no scores.
"""

# sphinx_gallery_thumbnail_number = 4

from itertools import pairwise

import matplotlib.pyplot as plt
import numpy as np
import sample_data
from matplotlib.animation import FuncAnimation
from skimage import metrics

from morphokit import graph, segmentation, viz

frames = sample_data.carphone()[:101, :, 2:]  # without the black rim on the left


def fine_partition(block: np.ndarray, first_frame: np.ndarray | None = None) -> np.ndarray:
    """Cut a block of frames into small regions, by the paper's method."""
    return segmentation.fine_partition(
        block, 3, method="watershed", first_frame=first_frame, channel_axis=-1
    )


def paint(labels: np.ndarray, frame: np.ndarray) -> np.ndarray:
    """Tint each region by its number, and draw its border."""
    tinted = viz.color_labels(labels + 1, frame, alpha=0.45)
    return viz.color_labels(labels + 1, tinted, outlines=True, color="white", alpha=0.7)


# %%
# Which borders matter?
# ---------------------
# Ranked by contrast alone (dynamics), stripes come first, and hair and jacket merge with the car.
# The paper ranks by volume, which is area times contrast, and so parts the jacket from the roof,
# though the hair still joins a dark part of the car.

block = frames[:5]
fine = fine_partition(block)
by_dynamics = graph.region_hierarchy(block, fine, "dynamics", channel_axis=-1)
pyramid = graph.region_hierarchy(block, fine, "prism", channel_axis=-1)
viz.panels(
    {
        "Fig. 1a: frame 1": frames[0],
        "1b: 15 regions by dynamics": paint(by_dynamics.cut(n_regions=15)[0], frames[0]),
        "1c: 15 regions by volume": paint(pyramid.cut(n_regions=15)[0], frames[0]),
    }
)

# %%
# One block of five frames
# ------------------------
# Each row is a level of the pyramid. A region has the same colour in every frame of its row.


def show_levels(figure: str, hierarchy: graph.Hierarchy, times: list[int]) -> None:
    """Draw three levels of a hierarchy, one in each row, at the given times."""
    panels = {}
    for n_regions in 40, 15, 6:
        labels = hierarchy.cut(n_regions=n_regions)
        for t in times:
            panels[f"{figure}: {n_regions} regions, frame {t + 1}"] = paint(labels[t], frames[t])
    viz.panels(panels, ncols=len(times), width=11)


show_levels("Fig. 2", pyramid, [0, 1, 2, 3])
first_pyramid = pyramid

# %%
# The whole clip
# --------------
# Each further block shares one frame with the last. Old regions keep their ranks, and new ones are
# fitted in. After 100 frames, in which the man leans over, face, jacket and window still have their
# labels. What he uncovers may get a wrong one: look at the small window beside his head.

for start in range(4, 100, 4):
    block = frames[start : start + 5]
    fine = fine_partition(block, first_frame=fine[-1])
    pyramid = graph.extend_hierarchy(pyramid, block, fine, channel_axis=-1)
show_levels("Fig. 3", pyramid, [0, 39, 99])

# %%
# Compare that with a hierarchy built anew for each frame, whose regions come and go. The score is
# the variation of information between successive pictures, which ignores the regions' numbers. It
# is 0 if nothing changes.


def segment_alone(frame: np.ndarray) -> np.ndarray:
    """Cut one frame into 15 regions, by the same steps."""
    block = frame[np.newaxis]
    hierarchy = graph.region_hierarchy(block, fine_partition(block), channel_axis=-1)
    return hierarchy.cut(n_regions=15)[0]


def flicker(labels: np.ndarray) -> float:
    """Give the mean change from one partition to the next, in bits a pixel."""
    changes = [metrics.variation_of_information(a, b).sum() for a, b in pairwise(labels)]
    return float(np.mean(changes))


shown = frames[::4]
alone = np.array([segment_alone(frame) for frame in shown])
together = pyramid.cut(n_regions=15)[::4]
assert flicker(together) < 0.75 * flicker(alone)

figure, axes = plt.subplots(1, 2, figsize=(7, 3.3), layout="constrained")
axes[0].set(title=f"Frame by frame: change {flicker(alone):.2f}", xticks=[], yticks=[])
axes[1].set(title=f"One pyramid: change {flicker(together):.2f}", xticks=[], yticks=[])
pictures = [ax.imshow(shown[0]) for ax in axes]


def draw(t: int) -> None:
    """Show both segmentations of one frame."""
    pictures[0].set_data(paint(alone[t], shown[t]))
    pictures[1].set_data(paint(together[t], shown[t]))


animation = FuncAnimation(figure, draw, len(shown), interval=200)

# %%
# Two clicks
# ----------
# With 10 regions, the hair and the face are each joined to a part of the car. One click on each,
# in the first frame only (the cross), separates them in the whole block. The face takes a split in
# two, and the dark hair one in six. The clicked regions are yellow and blue.

HAIR = (0, 28, 80)  # frame, row, column
FACE = (0, 70, 85)
automatic = first_pyramid.cut(n_regions=10)
hair_split = graph.refine(first_pyramid, automatic, HAIR, 6)
face_split = graph.refine(first_pyramid, hair_split, FACE, 2)

times = [0, 2, 4]
steps = {"10 regions": automatic, "hair split off": hair_split, "face split off": face_split}
panels = {f"Fig. 4: frame {t + 1}": frames[t] for t in times}
for name, labels in steps.items():
    painted = viz.color_labels(labels == labels[HAIR], frames[:5], color="yellow")
    painted = viz.color_labels(labels == labels[FACE], painted, color="deepskyblue")
    painted = viz.color_labels(labels + 1, painted, outlines=True, color="white", alpha=0.4)
    panels |= {f"{name}, frame {t + 1}": painted[t] for t in times}
axes = viz.panels(panels, ncols=3, width=9)
for ax, (_, row, column) in (axes[6], HAIR), (axes[9], FACE):
    ax.plot(column, row, "r+", markersize=14, markeredgewidth=2)
plt.show()

"""
Motion segmentation without optical flow
========================================

To cut a moving object out of a video, the usual way is to estimate a velocity at each pixel, and
then to group the velocities. But one pixel says little about its velocity. R. Beare and H. Talbot,
"Motion segmentation using seeded region growing" (ISMM 2000), put that choice off. Each pixel keeps
a cost for every small motion: its difference from the pixel that far away in the next frame. A
region adds up the costs of its pixels, and grows into the neighbours that suit its best motion.

The paper's traffic clips were not available to us, and it gives no parameters and no scores.
"""

# sphinx_gallery_thumbnail_number = 4

from itertools import pairwise

import matplotlib.pyplot as plt
import numpy as np
import sample_data
from matplotlib.animation import FuncAnimation
from scipy import ndimage
from skimage import transform

from morphokit import measure, morphology, segmentation, viz

BACKGROUND = 1
OBJECT = 2

# %%
# Which pixel comes next?
# -----------------------
# The left half of a random signal moves by 2. No single pixel shows that clearly, but a region of
# ten does. Pixel A costs less than pixel B at the region's motion, so the region takes A first.

signal = np.random.default_rng(2).random(40)
moved = np.append(np.roll(signal, 2)[:20], signal[20:])
moved += np.random.default_rng(0).normal(0, 0.04, 40)
costs, shifts = measure.motion.displacement_costs(moved, signal, 4)
order = shifts[:, 0].argsort()
curves = {"region (mean)": costs[5:15].mean(axis=0), "pixel A": costs[15], "pixel B": costs[28]}

_, ax = plt.subplots(figsize=(7, 3), layout="constrained")
for name, curve in curves.items():
    ax.plot(shifts[order, 0], curve[order], ".-", label=name)
ax.axvline(shifts[curves["region (mean)"].argmin(), 0], color="0.6", linestyle=":")
ax.set(title="Fig. 1: priority is the cost at the region's motion", xlabel="motion", ylabel="cost")
ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))

# %%
# An object that no single frame shows
# ------------------------------------
# A square of noise moves at random over the same kind of noise, which moves at random too. As in
# the paper, the frame's border seeds the background, and each result, eroded, seeds the next frame.


def track(frames: np.ndarray, seed: np.ndarray, border: np.ndarray, radius: int) -> np.ndarray:
    """Find the object in every colour frame but the last. It moves by at most `radius`."""
    masks = []
    for frame, following in pairwise(frames):
        costs, _ = measure.motion.displacement_costs(frame, following, radius, channel_axis=-1)
        markers = np.where(border, BACKGROUND, OBJECT * seed)
        labels = segmentation.seeded_region_growing(costs, markers, model="cost", channel_axis=-1)
        masks.append(labels == OBJECT)
        seed = morphology.erosion(masks[-1], morphology.disk(radius))
    return np.array(masks)


def box(shape: tuple[int, ...], *places: tuple[slice, slice]) -> np.ndarray:
    """Make a mask of one or more rectangles."""
    mask = np.zeros(shape, bool)
    for place in places:
        mask[place] = True
    return mask


def overlap(mask: np.ndarray, truth: np.ndarray) -> float:
    """Give the intersection over the union."""
    return (mask & truth).sum() / (mask | truth).sum()


rng = np.random.default_rng(0)
ground, pattern = rng.normal(128, 30, (2, 96, 96))
square = box((96, 96), np.s_[28:68, 28:68])
ground_path, square_path = rng.integers(-2, 3, (2, 9, 2)).cumsum(axis=1)
truth = np.array([np.roll(square, place, (0, 1)) for place in square_path])
grounds = [np.roll(ground, place, (0, 1)) for place in ground_path]
patterns = [np.roll(pattern, place, (0, 1)) for place in square_path]
frames = np.where(truth, patterns, grounds) + rng.normal(0, 2, truth.shape)

seed = box((96, 96), np.s_[42:54, 42:54])
border = ~box((96, 96), np.s_[1:-1, 1:-1])
masks = track(frames[..., np.newaxis], seed, border, radius=4)

# %%
# Below each result is the usual way at its simplest: give each pixel its cheapest motion, and keep
# the pixels that move like the square. A little sensor noise is enough to ruin that. Titles give
# the overlap with the true square. Averaging the costs over 5x5 windows first, which is block
# matching, does as well as region growing here. The paper shows only that one can do without it.

grown = {}
by_pixel = {}
for t in range(0, 8, 2):
    costs, shifts = measure.motion.displacement_costs(frames[t], frames[t + 1], 4)
    velocity = square_path[t] - square_path[t + 1]
    alike = (shifts[costs.argmin(axis=-1)] == velocity).all(axis=-1)
    score = overlap(masks[t], truth[t])
    rival_score = overlap(alike, truth[t])
    assert score > rival_score + 0.4
    block_velocities = shifts[ndimage.uniform_filter(costs, (5, 5, 1)).argmin(axis=-1)]
    block_score = overlap((block_velocities == velocity).all(axis=-1), truth[t])
    print(f"Frame {t}: region growing {score:.2f}, block matching {block_score:.2f}")
    outlined = viz.color_labels(masks[t], frames[t], outlines=True, color="yellow")
    grown[f"Fig. 2, frame {t}: {score:.2f}"] = outlined
    by_pixel[f"By pixel, frame {t}: {rival_score:.2f}"] = alike
viz.panels(grown | by_pixel, ncols=4, width=11)

# %%
# Real traffic
# ------------
# A taxi passes while the camera pans. Its roof is bright and its sign dark, like the cars behind
# it, yet one seed across both grows to their common outline. The car beyond it moves alike, and is
# taken too.
#
# These objects are cut by the frame, so only the sides that they do not touch seed the background.

clip = sample_data.traffic()[:76]
clip = np.array([transform.downscale_local_mean(frame, (4, 4, 1)) for frame in clip]).astype("u1")
shape = clip.shape[1:3]
top = box(shape, np.s_[:1, :])
sides = box(shape, np.s_[:, :1], np.s_[:, -1:])


def show(title: str, frames: np.ndarray, seed: np.ndarray, border: np.ndarray) -> np.ndarray:
    """Track an object, draw the seeds and every second frame, and return all painted frames."""
    masks = track(frames, seed, border, radius=7)
    painted = viz.color_labels(masks, frames[:-1], color="yellow", alpha=0.2)
    painted = viz.color_labels(masks, painted, outlines=True, color="yellow")
    seeds = viz.color_labels(seed, frames[0], color="yellow")
    seeds = viz.color_labels(border, seeds, color="cyan", alpha=1)
    results = {f"frame {t}": painted[t] for t in range(0, 10, 2)}
    viz.panels({f"{title}: seeds": seeds} | results, ncols=3, width=11)
    return painted


roof = box(shape, np.s_[52:66, 8:90], np.s_[32:60, 8:25])
taxi = show("Fig. 3", clip[63:76], roof, top)

# %%
# Here is every frame:

figure, ax = plt.subplots(figsize=(6.4, 3.1), layout="constrained")
ax.set(title="A taxi, segmented by its motion alone", xticks=[], yticks=[])
picture = ax.imshow(taxi[0])
animation = FuncAnimation(figure, picture.set_data, taxi, interval=250)

# %%
# A man in a dark suit passes dark cars. As the paper says of its highway scene, the object
# is held but its borders are not stable. The strip that he is about to cover matches no motion.

body = box(shape, np.s_[28:62, 55:80], np.s_[8:30, 68:74])
show("Fig. 4", clip[30:41], body, sides)

# %%
# Where it fails
# --------------
# A plain surface matches every motion. The roof of this bus is found at first, and then frays.

show("A bus from above", clip[:11], box(shape, np.s_[8:60, 62:100]), sides)
plt.show()

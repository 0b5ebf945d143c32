"""
Object tracking with superpixels
================================

A person is no region of one colour or one motion, so a user must outline them once. D.
Gatica-Perez, M.-T. Sun and C. Gu, "Partition lattice operators for extraction of semantic video
objects" (ISMM 2000), carry that outline through a video. Each frame is cut into small regions,
without regard to motion. Each region is then traced back to the frame before, and joins the object
that covered at least half of it. So the outline always lies on edges of the present frame, however
rough the motion is.

The paper's clips were not available to us. It only cites its partition and its post-processing: we
use a watershed of the colour gradient, and no post-processing.
"""

# sphinx_gallery_thumbnail_number = 3

from itertools import pairwise

import matplotlib.pyplot as plt
import numpy as np
import sample_data
from matplotlib.animation import FuncAnimation
from scipy import ndimage
from skimage import color, data, draw, transform

from morphokit import filters, measure, morphology, segmentation, viz


def partition(frame: np.ndarray) -> np.ndarray:
    """Cut a frame into the catchment basins of its colour gradient."""
    return segmentation.watershed(filters.morphological_gradient(frame, channel_axis=-1))


def track(frames: np.ndarray, first_objects: np.ndarray) -> np.ndarray:
    """Carry the objects of the first frame through all frames."""
    objects = [first_objects]
    for previous, frame in pairwise(frames):
        regions = partition(frame)
        shift = measure.motion.region_shifts(frame, previous, regions, 4, channel_axis=-1)
        objects.append(
            segmentation.assign_regions(regions, objects[-1], shift=shift, mode="nearest")
        )
    return np.array(objects)


def paint(objects: np.ndarray, frames: np.ndarray) -> np.ndarray:
    """Tint and outline the objects."""
    return viz.color_labels(objects, viz.color_labels(objects, frames, alpha=0.2), outlines=True)


# %%
# From regions to objects
# -----------------------
# Two rough polygons mark a head and a body. The paper's operator gives each region to one of them
# or to the background. It adds no contour: those of (c) are all in (b).

frames = sample_data.carphone()[:, :, 2:]  # without the black rim on the left
head_corners = [(13, 83), (22, 64), (40, 57), (62, 61), (82, 66), (98, 77), (108, 100), (98, 109)]
head_corners += [(75, 112), (55, 111), (35, 106), (20, 96)]
body_corners = [(144, 28), (124, 30), (116, 40), (98, 75), (93, 110), (90, 150), (106, 161)]
body_corners += [(114, 174), (144, 174)]
rough = 2 * draw.polygon2mask(frames.shape[1:3], body_corners)
rough[draw.polygon2mask(frames.shape[1:3], head_corners)] = 1

regions = partition(frames[0])
first_objects = segmentation.assign_regions(regions, rough)
mosaic = color.label2rgb(regions, frames[0], kind="avg")
viz.panels(
    {
        "Fig. 1a: a frame, and two polygons": viz.color_labels(rough, frames[0], outlines=True),
        f"1b: {regions.max()} regions, in their mean colours": mosaic,
        "1c: objects": paint(first_objects, frames[0]),
    },
    width=11,
)

# %%
# Through the clip
# ----------------
# Head and body hold for all 120 frames, although he leans over and opens his mouth. The paper names
# two limits: like colours, and newly uncovered ground, which has no match in the frame before. The
# second shows here: the small window that appears beside the head is taken for a part of it.

objects = track(frames, first_objects)
painted = paint(objects, frames)
viz.panels({f"Fig. 2: frame {t}": painted[t] for t in (10, 30, 50, 70, 90, 119)}, ncols=3)

figure, ax = plt.subplots(figsize=(4.4, 4), layout="constrained")
ax.set(title="Head and body, from one outline", xticks=[], yticks=[])
picture = ax.imshow(painted[0])
animation = FuncAnimation(figure, picture.set_data, painted[::4], interval=130)

# %%
# How exact is it?
# ----------------
# A score needs the true masks. The paper has them for a fish that turns in front of a moving
# background. We make such a clip: a textured fish turns and tilts in front of a panning
# photograph, with blur and sensor noise.

SHAPE = (150, 220)
skin = data.immunohistochemistry()[:140, :200]
silhouette = draw.polygon2mask((140, 200), [(70, 65), (38, 22), (70, 34), (102, 22)])
silhouette[draw.ellipse(70, 112, 34, 60)] = True
scenery = data.rocket()[::2, ::2]
rng = np.random.default_rng(0)

clip = []
truth = []
for t in range(25):
    to_center = transform.AffineTransform(translation=(-100, -70))
    pose = transform.AffineTransform(
        scale=(1 - 0.018 * t, 1), rotation=0.015 * t, translation=(100 + 1.3 * t, 75)
    )
    inverse = (to_center + pose).inverse
    mask = transform.warp(silhouette, inverse, output_shape=SHAPE)
    fish = transform.warp(skin, inverse, output_shape=SHAPE, preserve_range=True)
    frame = np.where(mask[..., np.newaxis], fish, scenery[50:200, t : t + 220])
    frame = ndimage.gaussian_filter(frame, (0.6, 0.6, 0)) + rng.normal(0, 3, frame.shape)
    clip.append(frame.clip(0, 255).astype(np.uint8))
    truth.append(mask)
clip = np.array(clip)
truth = np.array(truth)
tracked = track(clip, truth[0])

# %%
# The error is the wrongly labelled area over the true area. The paper's yardstick is the error of
# peeling one pixel off the truth. We add a tracker that moves the first mask as a rigid whole.

rigid = [truth[0]]
for previous, frame in pairwise(clip):
    shift = measure.motion.region_shifts(previous, frame, 1 * rigid[-1], 4, channel_axis=-1)
    rigid.append(np.roll(rigid[-1], -shift[:, rigid[-1]][:, 0], axis=(0, 1)))
masks = {
    "regions (the paper)": tracked,
    "rigid shift": np.array(rigid),
    "truth eroded by 3x3": morphology.erosion(truth, np.ones((1, 3, 3))),
}
errors = {
    name: (found != truth).sum(axis=(1, 2)) / truth.sum(axis=(1, 2))
    for name, found in masks.items()
}

mean_errors = {name: error.mean() for name, error in errors.items()}
assert mean_errors["regions (the paper)"] < mean_errors["truth eroded by 3x3"]
assert mean_errors["regions (the paper)"] < mean_errors["rigid shift"] / 3

figure, axes = plt.subplot_mosaic("abc;ddd", figsize=(10, 6), layout="constrained")
views = {
    "a": ("regions (the paper)", 0),
    "b": ("regions (the paper)", 24),
    "c": ("rigid shift", 24),
}
for key, (name, t) in views.items():
    axes[key].imshow(viz.color_labels(masks[name][t], clip[t], outlines=True, color="yellow"))
    axes[key].set(title=f"Frame {t}: {name}", xticks=[], yticks=[])
for name, error in errors.items():
    axes["d"].plot(error, ".-", label=f"{name}: mean {error.mean():.3f}")
axes["d"].set(title="Fig. 3: spatial distortion", xlabel="frame", ylabel="error")
axes["d"].legend()

# %%
# Why one half?
# -------------
# A region's overlap with the earlier object is nearly always close to 0 or to 1. The paper fits an
# exponential to each heap, with rates λ1 and λ2, and derives the best threshold from them and from
# the ratio k of background to object (eq. 9). Table I finds it near one half. Below are its rows,
# with eq. 9 worked out again, and our two clips. The man has no true masks, so his tracked ones
# stand in. Our heaps are narrower than the paper's and less equal, so our thresholds are lower, by
# far for the fish. We tracked both clips with one half all the same.


def best_threshold(rate_outside: float, rate_inside: float, area_ratio: float) -> float:
    """Give the overlap at which a region is as likely to be object as background."""
    log_odds = np.log(rate_inside / (area_ratio * rate_outside))
    return (rate_inside - log_odds) / (rate_outside + rate_inside)


def fit_rates(frames: np.ndarray, masks: np.ndarray) -> tuple[float, float, float]:
    """Estimate λ1, λ2 and k from every sixth frame."""
    outside = []
    inside = []
    for t in range(1, len(frames), 6):
        regions = partition(frames[t])
        shift = measure.motion.region_shifts(frames[t], frames[t - 1], regions, 4, channel_axis=-1)
        sources = np.indices(regions.shape) - shift
        was_object = ndimage.map_coordinates(masks[t - 1], sources, order=0, mode="nearest")
        numbers = np.unique(regions)
        overlaps = ndimage.mean(was_object, regions, numbers)
        is_object = ndimage.mean(masks[t], regions, numbers) >= 0.5
        outside.extend(overlaps[~is_object])
        inside.extend(overlaps[is_object])
    return 1 / np.mean(outside), 1 / (1 - np.mean(inside)), (~masks[0]).sum() / masks[0].sum()


table = {
    "Bream": ((142.21, 113.89, 2.44), "0.45"),
    "Foreman": ((75.17, 79.51, 1.94), "0.51"),
    "Hand": ((97.64, 78.83, 4.25), "0.44"),
    "our man": (fit_rates(frames, objects > 0), ""),
    "our fish": (fit_rates(clip, truth), ""),
}
print(f"{'Table I':10}{'λ1':>8}{'λ2':>8}{'k':>8}{'eq. 9':>8}{'paper':>8}")
for name, (fit, printed) in table.items():
    columns = "".join(f"{value:8.2f}" for value in (*fit, best_threshold(*fit)))
    print(f"{name:10}{columns}{printed:>8}")
plt.show()

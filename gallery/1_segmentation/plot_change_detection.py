"""
Change detection under changing light
=====================================

A surveillance camera should report people and cars, but not clouds or dusk. Differences of grey
levels report all of them. F. Guichard, S. Bouchafa and D. Aubert, "A change detector based on level
sets" (ISMM 2000), compare only the directions of the level lines, which a change of contrast does
not move. The background is the set of directions that each point has often had.

The paper's recordings were not available to us, so its detection rates are not checked. We use a
real street clip, and simulate the changes of light.
"""

# sphinx_gallery_thumbnail_number = 5

import matplotlib.pyplot as plt
import numpy as np
import sample_data
from matplotlib.animation import FuncAnimation
from scipy import ndimage
from skimage import color, exposure, registration, transform

from morphokit import data, measure, morphology, viz
from morphokit.segmentation import LevelLineChangeDetector

# %%
# Weak and strong detections
# --------------------------
# Red arrows are the level lines that leave a point, and grey ones those of the background. A new
# direction is a weak detection. One that crosses or reverses the old ones is also a strong one.


def draw_directions(ax: plt.Axes, image: np.ndarray, **style: object) -> None:
    """Draw the directions in which level lines leave the centre, bright side on the left."""
    counts = measure.contours.level_line_directions(image)[8, 8, 0]
    for angle in np.flatnonzero(counts) * np.pi / 16:
        ax.quiver(7.5, 7.5, np.cos(angle), np.sin(angle), **style)


row, column = np.indices((16, 16))
corner = 9 * (row > 7) + 9 * (row > column)
cases = {
    "Fig. 1: the directions": (corner, corner),
    "Fig. 2: new": (0 * row, 9 * row),
    "Fig. 2: crossing": (9 * row, 9 * column),
    "Fig. 2: reversed": (9 * row, -9 * row),
}
axes = viz.panels({title: frame for title, (_, frame) in cases.items()}, cmap="Blues_r")
for ax, (known, frame) in zip(axes, cases.values(), strict=True):
    detector = LevelLineChangeDetector(history=1, min_occurrence=0)
    detector.update(known)
    draw_directions(ax, known, color="0.6", width=0.04, scale=3)
    draw_directions(ax, frame, color="red", width=0.015, scale=4)
    kinds = [kind for kind in ("weak", "strong") if detector.detect(frame, kind=kind)[8, 8]]
    ax.set_xlabel(" and ".join(kinds) or "no change")

# %%
# A passer-by
# -----------
# The method needs a fixed camera, and this one glides sideways. So we align the frames on the wall,
# and keep a history of only six frames. Plain trousers have few level lines: their outline is
# found. As in the paper, strong detections are too few to be of use.
#
# The paper asks for 2 level lines in a new direction. On this clip that lets much noise through,
# so we ask for 6.

clip = 255 * color.rgb2gray(sample_data.traffic()[187:217])
frames = []
for frame in clip:
    drift = registration.phase_cross_correlation(
        clip[15, :, 420:], frame[:, 420:], upsample_factor=10
    )[0]
    aligned = ndimage.shift(frame, drift, order=1, mode="nearest")
    frames.append(transform.downscale_local_mean(aligned, 2).round())
WALKER = 12  # a frame in mid-stride
EMPTY = 28  # a frame after the walker has left


def trained(t: int, min_lines: int = 6) -> LevelLineChangeDetector:
    """Make a detector that has seen the six frames before frame `t`."""
    detector = LevelLineChangeDetector(history=6, min_occurrence=1, min_lines=min_lines)
    for frame in frames[t - 6 : t]:
        detector.update(frame)
    return detector


def marked(changed: np.ndarray, frame: np.ndarray) -> np.ndarray:
    """Paint the detections red."""
    return viz.color_labels(changed, frame, color="red", alpha=1, vmin=0, vmax=255)


detector = trained(WALKER)
day = frames[WALKER]
viz.panels(
    {
        "Figs. 3 and 4: a frame": day,
        "Fig. 4: background, darker for more directions": -1.0 * detector.background,
        "Fig. 4: black where it has any direction": detector.background == 0,
        "Figs. 3 and 4: weak detections": marked(detector.detect(day), day),
        "Fig. 3: strong detections": marked(detector.detect(day, kind="strong"), day),
        "Weak detections with the paper's 2 lines": marked(trained(WALKER, 2).detect(day), day),
    },
    ncols=2,
)

# %%
# Night, and light from one side
# ------------------------------
# The detector has seen only daylight. At night it still outlines the walker, though less fully,
# since a darker image has fewer level lines.

rng = np.random.default_rng(0)
night = np.round(110 * (day / 255) ** 1.2 + rng.normal(0, 1, day.shape)).clip(0)
viz.panels(
    {"Fig. 5: night": night, "Fig. 5: detections": marked(detector.detect(night), night)},
    vmin=0,
    vmax=255,
)

# %%
# The paper's rival matches the histogram to a reference image, and reports differences above 32.
# That undoes a global change, but not uneven light. This street is empty, so all red is false.


def side_lit(frame: np.ndarray, strength: float) -> np.ndarray:
    """Dim a frame smoothly, from not at all on the right to `strength` on the left."""
    return np.round(frame * np.linspace(1 - strength, 1, frame.shape[1]))


def grey_difference(frame: np.ndarray, reference: np.ndarray) -> np.ndarray:
    """Detect changes by grey levels, after matching the histograms."""
    return abs(exposure.match_histograms(frame, reference) - reference) > 32


evening = side_lit(frames[EMPTY], 0.7)
by_grey = grey_difference(evening, np.median(frames[EMPTY - 6 : EMPTY], axis=0))
by_lines = trained(EMPTY).detect(evening)
assert by_lines.mean() < by_grey.mean() / 10
viz.panels(
    {
        "The background by day": frames[EMPTY - 1],
        "Fig. 6: in other light": evening,
        f"Fig. 6: grey levels, {by_grey.mean():.1%} false": marked(by_grey, evening),
        f"Fig. 6: level lines, {by_lines.mean():.1%} false": marked(by_lines, evening),
    },
    ncols=2,
    vmin=0,
    vmax=255,
)

# %%
# Here the light swings to and fro while the walker passes. Each method learns from the six frames
# before the one that it judges. Level lines raise few false alarms, but in the dimmest frames they
# also find only parts of the walker.

lit = [side_lit(frame, 0.35 - 0.35 * np.cos(t / 2)) for t, frame in enumerate(frames)]
detector = LevelLineChangeDetector(history=6, min_occurrence=1, min_lines=6)
results = []
for t, frame in enumerate(lit):
    if t >= 6:
        by_grey = grey_difference(frame, np.median(lit[t - 6 : t], axis=0))
        results.append((marked(by_grey, frame), marked(detector.detect(frame), frame)))
    detector.update(frame)

figure, axes = plt.subplots(2, figsize=(5.4, 5.2), layout="constrained")
axes[0].set(title="Grey levels", xticks=[], yticks=[])
axes[1].set(title="Level lines", xticks=[], yticks=[])
pictures = [ax.imshow(results[0][0]) for ax in axes]


def draw(pair: tuple[np.ndarray, np.ndarray]) -> None:
    """Show both results for one frame."""
    pictures[0].set_data(pair[0])
    pictures[1].set_data(pair[1])


animation = FuncAnimation(figure, draw, results, interval=200)

# %%
# What has stopped?
# -----------------
# A detector with a long history sees all that is new, and one with a short history only what moves.
# The difference is what has stopped, such as abandoned luggage. The clip has nothing of the kind,
# so we paste a case and a ball into one of its frames, and add dusk and sensor noise.

street = frames[EMPTY]
case = np.ones((34, 46), bool)
case_frames, case_labels = data.moving_objects(
    40, background=street, masks=[case], positions=(95, -140), velocities=(0, 6), texture=40
)
ball = morphology.disk(16)
ball_frames, _ = data.moving_objects(
    40, background=street, masks=[ball], positions=(95, 500), velocities=(0, -7), texture=40
)
halting = np.minimum(np.arange(40), 30)  # the case stops at frame 30
scene = np.where(case_labels[halting] > 0, case_frames[halting], ball_frames)
dusk = np.linspace(1, 0.6, 40)[:, np.newaxis, np.newaxis]
scene = np.round(scene * dusk + rng.normal(0, 2, scene.shape))

long_history = LevelLineChangeDetector(history=39, min_occurrence=12, min_lines=6)
short_history = LevelLineChangeDetector(history=6, min_occurrence=1, min_lines=6)
for frame in scene[:-1]:
    long_history.update(frame)
for frame in scene[-7:-1]:
    short_history.update(frame)
last = scene[-1]
new = long_history.detect(last)
moving = short_history.detect(last)
stopped = new & ~morphology.dilation(moving, morphology.disk(4))

near_case = morphology.dilation(case_labels[30] > 0, morphology.disk(2))
on_case = near_case[stopped].mean()
assert on_case > 0.8
viz.panels(
    {
        "Fig. 7: the case has stopped, the ball moves": last,
        "New: long history": marked(new, last),
        "Moving: short history": marked(moving, last),
        f"Stopped: {on_case:.0%} of it on the case": marked(stopped, last),
    },
    ncols=2,
    vmin=0,
    vmax=255,
)
plt.show()

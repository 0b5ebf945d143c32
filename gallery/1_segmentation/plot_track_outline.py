"""
Track an outline through a video
================================

Section 4.6 of W.-C. Lin, "Mathematical morphology and its applications on image segmentation"
(2000), tracks an object without estimating its motion. The outline found in one frame is the rough
outline for the next, and :doc:`the adaptive band <plot_snap_and_track>` snaps it to the object
again. The thesis shows this on a news reader who hardly moves.
"""

# %%
# A talking head
# --------------
# Eight clicks in the first frame are enough to follow the head for a second. As the thesis warns,
# weak edges are the limit: the outline wanders where the hair meets the dark pillar of the car. It
# also takes in the bright gaps beside the ear and the neck, whose edges are stronger than the
# head's.

# sphinx_gallery_thumbnail_number = 2
import matplotlib.pyplot as plt
import numpy as np
import sample_data
import skimage
from matplotlib.animation import FuncAnimation

from morphokit import segmentation, viz

frames = sample_data.carphone()[:30]
clicks = [(13, 86), (28, 109), (65, 114), (92, 104), (98, 84), (82, 68), (50, 62), (25, 64)]
tracked = segmentation.track_outline(frames, clicks, h=3, channel_axis=-1)
pictures = [
    skimage.segmentation.mark_boundaries(frame, mask, (0, 1, 1))
    for frame, mask in zip(frames, tracked, strict=True)
]
viz.panels({f"Fig. 5.3: frame {t}": pictures[t - 1] for t in (1, 5, 10, 15, 20, 25, 30)}, width=11)

# %%
(screen,) = viz.panels({"The tracked outline": pictures[0]}, width=4.5)
animation = FuncAnimation(screen.figure, screen.images[0].set_data, pictures, interval=120)

# %%
# Against the truth
# -----------------
# The thesis gives no score. To get one, we let a patch of the cat's fur drift and change its shape
# over a photograph of gravel, by 3 to 4 pixels a frame. The fixed band of earlier work falls
# behind and loses it. The adaptive band follows, though a strong edge of the gravel can hold a
# scrap back. A least radius that exceeds the motion prevents that; this option is ours.

row, column = np.indices((150, 200))
fur = skimage.data.chelsea()[120:270, 200:400]
ground = skimage.color.gray2rgb(skimage.data.gravel()[:150, :200] // 3 + 90)
frames = []
truth = []
for time in range(30):
    center = 70 + 10 * np.sin(time / 5), 55 + 3 * time
    angle = np.arctan2(row - center[0], column - center[1])
    radius = 36 + 9 * np.sin(time / 3) * np.cos(3 * angle + time / 8)
    inside = np.hypot(row - center[0], column - center[1]) < radius
    moved = np.roll(fur, np.round(center).astype(int) - (75, 100), axis=(0, 1))
    frames.append(np.where(inside[..., np.newaxis], moved, ground))
    truth.append(inside)

bands = {
    "Fixed band of 2": {"min_radius": 2, "max_radius": 2},
    "Adaptive band": {},
    "Adaptive, at least 5": {"min_radius": 5},
}
panels = {}
overlaps = {}
for name, band in bands.items():
    tracked = segmentation.track_outline(frames, truth[0], h=3, channel_axis=-1, **band)
    overlaps[name] = (tracked & truth).sum(axis=(1, 2)) / (tracked | truth).sum(axis=(1, 2))
    picture = skimage.segmentation.mark_boundaries(frames[-1], tracked[-1], (0, 1, 1), mode="thick")
    panels[f"{name}, frame 30: {overlaps[name][-1]:.2f}"] = picture
viz.panels(panels)

_, ax = plt.subplots(figsize=(7, 2.8), layout="constrained")
for name, overlap in overlaps.items():
    ax.plot(range(1, 31), overlap, ".-", label=name)
ax.set(title="Overlap with the truth", xlabel="frame", ylabel="intersection over union")
ax.legend()
assert overlaps["Adaptive band"].mean() > overlaps["Fixed band of 2"].mean() + 0.4
assert overlaps["Adaptive, at least 5"].mean() > overlaps["Adaptive band"].mean()
plt.show()

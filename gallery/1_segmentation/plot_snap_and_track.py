"""
Snap a rough outline, then track it
===================================

After chapters 4 and 5 of W.-C. Lin, "Mathematical morphology and its applications on image
segmentation" (2000). A few clicks give a polygon. A band around it widens until it holds the
nearest edge, and the inside and the outside then share it out by colour.
"""

import matplotlib.pyplot as plt
import numpy as np
import skimage
from skimage.segmentation import mark_boundaries

from morphokit import data, filters, morphology, segmentation, viz

image = skimage.data.coffee()[:240, 150:440]
clicks = [(12, 140), (42, 228), (112, 266), (184, 228), (214, 140), (184, 52), (112, 16), (42, 52)]
rough = skimage.draw.polygon2mask(image.shape[:2], clicks)
gradient = morphology.fill_shallow_minima(filters.multiscale_gradient(image, channel_axis=-1), 3)
inner, outer = segmentation.adaptive_band(rough, gradient, min_radius=7)
masks = {"Figs. 4.2, 5.1C: eight clicks": rough, "Figs. 4.7, 5.1E: the band": outer & ~inner}
for title, method in ("Fig. 5.1F: by pixels", "pixel"), ("Fig. 5.2D: by regions", "region"):
    masks[title] = segmentation.snap_outline(
        image, clicks, method=method, min_radius=7, channel_axis=-1
    )
masks["Fig. 5.2A: the regions"] = segmentation.watershed(gradient)
viz.panels(
    {"Fig. 5.1D: gradient": gradient}
    | {k: mark_boundaries(image, v, (0, 1, 1), mode="thick") for k, v in masks.items()}
)

# %%
# Each result is the rough outline for the next frame. On a synthetic sequence, the overlap with the
# truth (intersection over union) is measured before and after each snap. The least radius of the
# band exceeds the motion, or edges of the background would hold it back.

frames, truth = data.moving_objects(
    30,
    background=skimage.data.coffee()[::3, ::3],
    masks=[skimage.morphology.star(22)],
    velocities=(1, 3),
    colors=(70, 130, 200),
    texture=8,
    noise=2,
)
corners = 53 + 30 * np.array([(np.sin(a), np.cos(a)) for a in np.arange(8) * np.pi / 4])
tracked = segmentation.track_outline(frames, corners, min_radius=5, max_radius=8, channel_axis=-1)
before = np.array([skimage.draw.polygon2mask(truth.shape[1:], corners), *tracked[:-1]])
viz.panels(
    {
        f"Fig. 5.3: frame {t}": mark_boundaries(frames[t - 1], tracked[t - 1])
        for t in (1, 5, 10, 15, 20, 25, 30)
    }
)
_, ax = plt.subplots(figsize=(7, 2.6), layout="constrained")
for name, found in ("before", before), ("after", tracked):
    overlap = (found & (truth > 0)).sum(axis=(1, 2)) / (found | (truth > 0)).sum(axis=(1, 2))
    ax.plot(range(1, 31), overlap, ".-", label=name)
    print(f"Overlap {name} snapping: first {overlap[0]:.3f}, mean {overlap.mean():.3f}")
ax.set(title="Overlap with the truth, before and after snapping", xlabel="frame", ylabel="overlap")
ax.legend()
plt.show()

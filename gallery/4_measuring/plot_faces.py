"""
Finding faces by templates and fingerprints
===========================================

B. Raducanu and M. Graña, "Testing some morphological approaches to face localization" (ISMM 2000),
describe a patch by how many extrema survive at each scale. Their photographs are gone; these are
scikit-image's crops of Labeled Faces in the Wild, by G. B. Huang and others, so the data differ.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import color, data

from morphokit import viz
from morphokit.morphology import nonflat, scale_space

face = color.rgb2gray(data.astronaut())[60:180, 165:285]
lit = {f"Fig. 1: gamma {gamma}": 255 * face**gamma for gamma in (2, 1, 0.5)}
for ax, image in zip(viz.panels(lit, width=8, vmin=0), lit.values(), strict=True):
    for marks, style in zip(scale_space.fingerprint(image, [16, -16]), ("r.", "c."), strict=True):
        ax.plot(*np.nonzero(marks)[::-1], style, markersize=3)

# %%
# Forty faces are the templates, and 60 other faces and 60 other patches the test. The paper ranks
# the fingerprint first, level sets and eigenfaces next, and the range last. Here the
# range wins, once the patches are averaged down to 5x5 pixels.

crops = 255 * data.lfw_subset()
templates, patches, is_face = crops[:40], crops[40:160], np.arange(120) < 60
scales = np.outer([1, -1], 2 ** np.arange(1, 7)).ravel()
counts = np.array([scale_space.fingerprint(crop, scales).sum(axis=(1, 2)) for crop in crops[:160]])
scores = {"fingerprint": -np.abs(counts[40:, None] - counts[:40]).sum(axis=2).min(axis=1)}

# The other methods prefer flat patches, unless all have the same contrast.
flat = crops[:160].reshape(160, -1)
flat = (flat - flat.mean(axis=1, keepdims=True)) / (flat.std(axis=1, keepdims=True) + 1e-9)
centered = flat - flat[:40].mean(axis=0)
eigenfaces = np.linalg.svd(centered[:40], full_matrices=False)[2][:20]
rest = centered[40:] - centered[40:] @ eigenfaces.T @ eigenfaces
scores["eigenfaces"] = -np.linalg.norm(rest, axis=1)
small = flat.reshape(160, 5, 5, 5, 5).mean(axis=(2, 4))
for method in ("levels", "range"):
    fits = [nonflat.hit_or_miss(np.hstack(small[40:]), t, method=method) for t in small[:40]]
    scores[f"hit-or-miss, {method}"] = np.max(fits, axis=0)[2, 2::5]

_, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
areas = {}
for name, score in scores.items():
    accepted = score >= np.append(np.unique(score), np.inf)[::-1, None]
    false, true = accepted[:, ~is_face].mean(axis=1), accepted[:, is_face].mean(axis=1)
    areas[name] = np.trapezoid(true, false)
    left.plot(false, true, label=f"{name}: {areas[name]:.2f}")
    print(f"{name}: area under the curve {areas[name]:.2f}")
left.set(title="Fig. 2b: on the test patches", xlabel="false alarms", ylabel="faces found")
left.legend()
found = scores["fingerprint"] >= np.quantile(scores["fingerprint"][is_face], 0.1)
right.imshow(np.block([list(row) for row in patches.reshape(10, 12, 25, 25)]), cmap="gray")
right.plot(*(25 * np.argwhere(found.reshape(10, 12)).T[::-1] + 4), "o", color="lime", markersize=4)
right.set(title="Fig. 4: accepted by the fingerprint at 90% recall", xticks=[], yticks=[])
plt.show()

"""
Smoothing and matching under shear
==================================

J. L. Lisani, L. Moisan, P. Monasse and J. M. Morel, "Affine invariant mathematical morphology
applied to a generic shape recognition algorithm" (ISMM 2000), smooth level lines in a way that a
slanted view does not change, and then compare their pieces.
"""

import matplotlib.pyplot as plt
import numpy as np
from scipy import ndimage as ndi
from skimage import data

from morphokit import morphology, viz
from morphokit.measure import contours

horse = ~data.horse()[::2, ::2]
curve = contours.smooth(max(contours.level_lines(horse, 0.5), key=len), 3)
axes = viz.panels(
    {
        "Affine erosion by 60 pixels": horse + 2 * morphology.affine.erosion(horse, 60),
        "Fig. 1: smoothed, with bitangents": horse,
    }
)
axes[1].plot(*curve.T[::-1])
for piece in contours.shape_elements(curve, min_area=30)[1]:
    axes[1].plot(*piece[[0, -1]].T[::-1], "r.-", linewidth=1)
_, axes = plt.subplots(1, 2, figsize=(8, 3), layout="constrained")
for ax, number, invariance in zip(axes, (2, 3), ("similarity", "affine"), strict=True):
    for code in contours.shape_elements(curve, invariance=invariance, min_area=150)[0][:4]:
        ax.plot(*code.T, ".-")
    ax.set_title(f"Fig. {number}: {invariance} codes")

# %%
# The second view is sheared, brighter and partly covered. Matched pieces share a colour.

image = ndi.gaussian_filter(1.0 * data.camera(), 1)[::2, ::2]
shear = np.array([[1, 0.1], [0.3, 1.03]])
other = 255 * (ndi.affine_transform(image, shear, (-10, -40), mode="nearest").clip(0) / 255) ** 0.7
other[150:, 120:200] = 200
levels = np.array([50, 90, 130])
views, found = {"Fig. 4: level lines": image, "another view": other}, []
for ax, view, cuts in zip(
    viz.panels(views), views.values(), (levels, 255 * (levels / 255) ** 0.7), strict=True
):
    curves = [contours.smooth(line, 3) for line in contours.level_lines(view, cuts, min_length=80)]
    codes, pieces = zip(*(contours.shape_elements(x, min_area=15) for x in curves), strict=True)
    found.append((np.concatenate(codes), [piece for group in pieces for piece in group]))
    for curve in curves:
        ax.plot(*curve.T[::-1], "y", linewidth=0.7)

axes = viz.panels({"Fig. 5: matching pieces": image, "in the other view": other})
pairs, right = contours.match(found[0][0], found[1][0], max_distance=0.025), 0
for k, (i, j) in enumerate(pairs):
    first, second = found[0][1][i], found[1][1][j]
    right += np.linalg.norm(shear @ second[0] + (-10, -40) - first[0]) < 10
    axes[0].plot(*first.T[::-1], f"C{k}", linewidth=2.5)
    axes[1].plot(*second.T[::-1], f"C{k}", linewidth=2.5)
print(f"{right} of {len(pairs)} matches are in the right place.")
plt.show()

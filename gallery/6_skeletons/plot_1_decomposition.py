"""
A shape as its maximal elements
===============================

Chapters 1 to 4 of R. Kresch, "Morphological image representation for coding applications" (1995).
The skeleton holds the place and size of each square that lies in no larger one. Without the small
ones, it rebuilds an opening.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

from morphokit import morphology, viz
from morphokit.morphology import skeleton_decomposition, skeletons

horse = ~data.horse()[::2, ::2]
skeleton = skeleton_decomposition(horse)
partial = {f"orders from {k}": skeleton.reconstruct(min_order=k) for k in (0, 4, 12)}
viz.panels({"Fig. 1.4: skeleton": horse + 2 * (skeleton.to_image() > 0), **partial})

# %%
# Elements can grow by any steps, or in several ways at once. A cross is just two rectangles.

square, cross, dot = np.ones((3, 3)), morphology.diamond(1), np.pad([[True]], 9)
families = {"Fig. 3.1: squares": [square] * 8, "doubling": [np.ones((n, n)) for n in (3, 3, 5, 9)]}
families["Fig. 3.4: octagons"] = [square, cross] * 4
viz.panels(
    {
        title: sum(
            morphology.dilation(dot, [(x, 1) for x in steps[: n + 1]]) for n in range(len(steps))
        )
        for title, steps in families.items()
    },
    width=7,
)
plus = np.zeros((40, 50), bool)
plus[14:23, 3:47] = plus[3:37, 18:31] = True
both = skeletons.multiparameter(plus, [np.ones((2, 1)), np.ones((1, 2))])
shown = {"squares": skeleton_decomposition(plus), "Fig. 3.6: rectangles, by a corner": both}
viz.panels(
    {f"{name}: {len(x)} points": plus + 2 * (x.to_image() > 0) for name, x in shown.items()},
    width=8,
)

# %%
# In a grey image, each order holds the bright details of one width.

image = data.camera()[60:260, 150:350]
four = "erosion", "dilation", "opening", "closing"
viz.panels({f"Fig. 2.6: {x}": getattr(morphology, x)(image, np.ones((7, 7))) for x in four})
grey = skeleton_decomposition(image, residue="difference")
panels = {
    f"Fig. 4.1: erosion {n}": morphology.erosion(image, np.ones((2 * n + 1,) * 2)) for n in range(3)
}
for n in range(3):
    panels[f"subset {n}"] = (part := grey[grey.orders[:, 0] == n]).to_image(part.values).clip(0, 60)
viz.panels(panels, ncols=3, width=8)

signal = [0, 1, 3, 3, 3, 5, 3, 2, 2, 0]
_, axes = plt.subplots(1, 2, figsize=(9, 2.8), layout="constrained")
for ax, residue in zip(axes, ["difference", "umbra"], strict=True):
    found = skeleton_decomposition(signal, residue=residue)
    ax.bar(range(10), signal, 1, color="0.85")
    ax.stem(found.points, found.values)
    for x, y, order in zip(found.points[:, 0], found.values, found.orders[:, 0], strict=True):
        ax.annotate(
            f" {order}", (x, y), (2 if order % 3 else -16, -4 - order), textcoords="offset points"
        )
    ax.set_title(f"Fig. 4.2: {residue}, with each point's order")
plt.show()

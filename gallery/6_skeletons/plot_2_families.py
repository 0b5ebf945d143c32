"""
Rectangles, quadtrees, bit planes and holes
===========================================

Chapter 5 and Appendix D of R. Kresch, "Morphological image representation for coding applications"
(1995). The orders of a point tell the shape of its element, so selecting points selects shapes.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import data, draw, filters

from morphokit import morphology, viz
from morphokit.morphology import skeleton_decomposition, skeletons

rng, tall, wide = np.random.default_rng(0), np.ones((2, 1)), np.ones((1, 2))
bars = np.zeros((60, 60), bool)
bars[8:12, 5:55] = bars[4:56, 14:19] = bars[30:44, 30:46] = bars[50:53, 8:50] = True
found = skeletons.multiparameter(bars, [tall, wide])
scene = np.zeros((40, 40), bool)
scene[draw.disk((20, 20), 8)] = scene[17:21] = scene[:, 22:25] = True
lines = [np.ones((3, 1)), np.ones((1, 3)), np.eye(3), np.eye(3)[::-1]]
octagon = [np.ones((3, 3)), morphology.diamond(1)]
mixed = skeletons.multiparameter(scene, [octagon, *lines], max_order=9)
viz.panels(
    {
        "Fig. 5.1: bars": bars,
        "wide ones": found.reconstruct(found.concentration[:, 1] >= 0.75),
        "Fig. 5.2: hidden disk": scene,
        "mostly round elements": mixed.reconstruct(mixed.concentration[:, 0] >= 0.8),
    }
)

# %%
# A few chosen rectangles describe print with fewer points than squares do. Dropping the smallest
# points removes noise, and rectangles then keep thin lines that squares lose.

page = data.page()[45:125, :160]
page = page < filters.threshold_sauvola(page)
shapes = [np.ones(sides) for sides in [(1, 2), (2, 1), (2, 2), (1, 4), (4, 1), (7, 1), (7, 2)]]
kinds = {"squares": skeleton_decomposition(page, np.ones((2, 2)))}
kinds["hybrid"] = skeletons.from_elements(page, shapes)
reduced = {name: skeleton.reduce() for name, skeleton in kinds.items()}
viz.panels(
    {
        f"Fig. 5.3: {name}, {len(x)} points": page + 2 * (x.to_image() > 0)
        for name, x in reduced.items()
    }
)

horse = ~data.horse()[::4, ::4]
noisy = horse | (rng.random(horse.shape) < 0.04)
rectangles = skeletons.multiparameter(noisy, [tall, wide])
viz.panels(
    {
        "Fig. 5.4: noisy": noisy,
        "squares from order 1": skeleton_decomposition(noisy).reconstruct(min_order=1),
        "rectangles from order 2": rectangles.reconstruct(min_order=2),
        "height and width spectrum": np.log1p(skeletons.size_spectrum(horse, [tall, wide])),
    }
)

# %%
# Quadtrees and bit planes are skeletons too: of halving the sides, and the grey scale.

_, axes = plt.subplots(1, 3, figsize=(10, 3), layout="constrained")
for ax, anisotropic, title in zip(axes, (False, True), ("Fig. 5.6", "Fig. 5.9"), strict=False):
    tree = skeletons.quadtree(horse, anisotropic=anisotropic)
    for corner, sides in zip(
        tree.points, np.broadcast_to(2**tree.orders, tree.points.shape), strict=True
    ):
        ax.add_patch(plt.Rectangle(corner[::-1], *sides[::-1], alpha=0.4, ec="k", lw=0.5))
    ax.set(title=f"{title}: {len(tree)} blocks", xlim=(0, 100), ylim=(82, 0), aspect=1)
planes = skeletons.bitplanes(data.camera()[200, ::4])
for n in 0, 5, 6, 7:
    axes[2].plot(planes.reconstruct(min_order=n), drawstyle="steps-mid", label=f"{n} to 7")
axes[2].set_title("Fig. 5.7: the high bit planes")
axes[2].legend()

# %%
# Pinholes wreck the ordinary skeleton. In the two-sided one, each is one negative point, in red.

rows, columns = np.indices((61, 61)) - 30
ring = (np.maximum(abs(rows), abs(columns)) < 14) & (np.maximum(abs(rows), abs(columns)) > 2)
holed = np.pad(horse & (rng.random(horse.shape) > 0.01), 22)
panels = {}
for title, mask in ("Fig. D.1", ring), ("Figs. D.4, D.7", holed):
    one, two = skeleton_decomposition(mask), skeletons.two_sided(mask)
    panels[f"{title}: one-sided"] = np.where(one.to_image(), 1, 0.3 * mask)[..., None].repeat(3, 2)
    panels[f"{title}: two-sided"] = colors = 0.3 * mask[..., None].repeat(3, 2)
    colors[tuple(two.points.T)] = np.where(two.negative[:, None], (1, 0, 0), 1)
viz.panels(panels)

two, levels, subsets = (
    skeletons.two_sided(data.camera()[::4, ::4], np.ones((2, 2)), max_order=4),
    {},
    {},
)
for n in range(4):
    part = two[two.orders[:, 0] == n]
    levels[f"Fig. D.2: level {n}"] = two.reconstruct(min_order=n)
    subsets[f"Fig. D.6: subset {n}"] = 128 + part.to_image(
        np.where(part.negative, -2, 2) * part.values
    )
viz.panels(levels | subsets, vmin=0, vmax=255)
plt.show()

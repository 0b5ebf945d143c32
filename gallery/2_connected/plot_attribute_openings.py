"""
Attribute openings: keep the rods, drop the cocci
=================================================

An attribute opening removes the objects that fail a test, such as a least area or length, and
leaves the others untouched. M. H. F. Wilkinson and J. B. T. M. Roerdink, "Fast morphological
attribute operations using Tarjan's union-find algorithm" (ISMM 2000), compute it in a time that
hardly depends on the threshold or the image.

Each threshold of Fig. 1 is what an 11x11 square just meets. An opening by that square removes every
cell. Area keeps the large cells whatever their shape, while the moment of inertia and the diagonal
of the bounding box also keep thin rods. The bacteria are synthetic, so that we know which are rods.
"""

# sphinx_gallery_thumbnail_number = 2
import timeit
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import sample_data
import skimage

from morphokit import data, morphology, viz

rng = np.random.default_rng(0)
cells = np.zeros((256, 256), int)
is_rod = [False]  # for each label
while len(is_rod) <= 110:
    rod = rng.random() < 0.3
    length = rng.uniform(9, 20) if rod else rng.uniform(2.5, 4.8)
    width = rng.uniform(1.8, 3) if rod else length * rng.uniform(0.8, 1)
    center = rng.uniform(length + 3, 252 - length, 2)
    angle = rng.uniform(-np.pi / 2, np.pi / 2)
    if not cells[skimage.draw.ellipse(*center, length + 2, width + 2, rotation=angle)].any():
        cells[skimage.draw.ellipse(*center, length, width, rotation=angle)] = len(is_rod)
        is_rod.append(rod)
image = cells > 0
rods = np.array(is_rod)[cells]

results = {
    "Fig. 1a: bacteria": image,
    "Opening by 11x11": morphology.opening(image, np.ones((11, 11))),
    "Fig. 1b: area ≥ 121": morphology.attribute_opening(image, "area", 121),
    "Fig. 1c: inertia ≥ 11⁴/6": morphology.attribute_opening(image, "inertia", 11**4 / 6),
    "Fig. 1d: diagonal ≥ √242": morphology.attribute_opening(image, "diagonal", 242**0.5),
}
rods_kept = [np.unique(cells[kept & rods]).size for kept in results.values()]
cocci_kept = [np.unique(cells[kept & ~rods]).size for kept in results.values()]
viz.panels(
    {
        f"{title} ({rods_kept[k]} rods, {cocci_kept[k]} cocci)": kept
        for k, (title, kept) in enumerate(results.items())
    }
)
_, by_square, by_area, by_inertia, by_diagonal = rods_kept
assert by_square == 0
assert min(by_inertia, by_diagonal) > by_area + 5

# %%
# The same opening, with what it keeps in orange:

kept = results["Fig. 1d: diagonal ≥ √242"]
colors = np.array([(0.08, 0.08, 0.12), (0.45, 0.5, 0.6), (1, 0.6, 0.1)])
viz.panels({"Opening by the diagonal of the bounding box": colors[1 * image + kept]}, width=5)

# %%
# Grey images
# -----------
# On a grey image, the test applies to the *peak components*: the connected pieces of every
# threshold set. In these real nuclei, the opening levels the small spots. An opening by the square
# does that too, but it also makes the outlines blocky.

nuclei = sample_data.nuclei()[560:920:2, 980:1300:2]
opened = morphology.attribute_opening(nuclei, "inertia", 11**4 / 6)
viz.panels(
    {
        "Nuclei": nuclei,
        "Opening by 11x11": morphology.opening(nuclei, np.ones((11, 11))),
        "Inertia ≥ 11⁴/6": opened,
    },
    cmap="magma",
    vmin=nuclei.min(),
    vmax=nuclei.max(),
)

# %%
# Fig. 2 shows the peak components of a signal. The older algorithm grows one maximum at a time with
# a pixel queue. If each valley is deeper than the one before (Fig. 3), it floods all the earlier
# maxima again from each new one.

_, axes = plt.subplots(1, 3, figsize=(10, 3), layout="constrained")
signal = np.array([0, 1, 1, 2, 3, 3, 2, 3, 2, 1, 1, 0])
axes[0].imshow(signal >= np.c_[[1, 2, 3]], "Blues", origin="lower", extent=(0, 12, 0, 3), vmax=3)
axes[0].hlines([1, 2], [3, 4], [9, 8], color="white")
axes[0].stairs(signal, color="k")
axes[0].set(title="Fig. 2: threshold sets", aspect="auto", yticks=[1, 2, 3], ylim=(0, 3.3))

signal = np.array([9, 8, 9, 6, 9, 4, 9, 2, 9, 0])
axes[1].stairs(signal, color="0.8", fill=True)
for number in range(1, 6):
    axes[1].annotate(
        "", (0, -number), (2 * number - 1, -number), arrowprops={"arrowstyle": "<->", "color": "C3"}
    )
axes[1].set_yticks(-np.arange(1, 6), [f"maximum {number}" for number in range(1, 6)], fontsize=8)
axes[1].set(title="Fig. 3a-f: the pixels flooded", ylim=(-6, 10), xticks=[])

axes[2].imshow(data.nested_maxima(16), cmap="gray")
axes[2].set(title="Fig. 3g: nested maxima in 2-D", xticks=[], yticks=[])

# %%
# Time
# ----
# Fig. 5 times the two algorithms, on closings where we time openings. We add the max-tree, which is
# our default and which the paper leaves for later work. The pixel queue slows down as the threshold
# grows, and it takes quadratic time on nested maxima; union-find does neither.
#
# One finding differs. In the paper, union-find is ahead at all thresholds, except for small ones on
# a few images. Our pixel queue is level or ahead on average up to a threshold of about 1000. These
# times were taken while this page was built, on 4 images where the paper has 20.

METHODS = "pixel-queue", "union-find", "tree"


def milliseconds(image: np.ndarray, threshold: float, method: str) -> float:
    """Time an opening by the moment of inertia."""
    call = partial(morphology.attribute_opening, image, "inertia", threshold, method=method)
    return 1e3 * min(timeit.repeat(call, number=1, repeat=2))


photographs = [
    skimage.data.camera()[::2, ::2],
    skimage.data.coins()[:256, :256],
    sample_data.aerial()[::2, ::2],
    sample_data.nuclei()[::4, :1024:4],
]
thresholds = 10.0 ** np.arange(1, 8)
sides = np.array([16, 32, 64, 96])
_, (left, right) = plt.subplots(1, 2, figsize=(10, 3.6), layout="constrained")
for method in METHODS:
    times = np.array([[milliseconds(p, t, method) for p in photographs] for t in thresholds])
    left.errorbar(thresholds, times.mean(axis=1), times.std(axis=1), label=method, capsize=3)
    nested_times = [milliseconds(data.nested_maxima(side), 1e12, method) for side in sides]
    right.loglog(sides**2, nested_times, ".-")
left.set(title="Fig. 5a: natural images of 256x256", xscale="log")
left.set(xlabel="threshold on the moment of inertia", ylabel="milliseconds")
left.legend()
right.set(title="Fig. 5b: nested maxima", xlabel="pixels", ylabel="milliseconds")

openings = [morphology.attribute_opening(photographs[0], "inertia", 1e4, method=m) for m in METHODS]
assert all(np.array_equal(opening, openings[0]) for opening in openings)
plt.show()

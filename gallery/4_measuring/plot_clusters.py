"""
Clustering objects at every scale
=================================

Letters are separate, yet they form words and lines. U. M. Braga-Neto and J. Goutsias,
"Multiresolution connectivity: an axiomatic approach" (ISMM 2000), make connectivity a matter of
degree: a set is the more connected, the less it must be blurred to become one piece.
`~morphokit.graph.cluster_tree` holds the clusters at all scales.
"""

# sphinx_gallery_thumbnail_number = 5
import matplotlib.pyplot as plt
import numpy as np
from skimage import data, filters

from morphokit import graph, morphology, viz
from morphokit.measure import connectivity

rng = np.random.default_rng(0)
groups = np.array([(35, 35), (35, 100), (110, 45), (150, 150), (85, 165)])
centers = groups[:, None] + 12 * np.array([(0, 0), (1, 0), (0, 1), (-1, 0), (0, -1)])
centers += rng.integers(-1, 2, centers.shape)
points = np.zeros((193, 193), bool)
points[centers[..., 0], centers[..., 1]] = True
mask = morphology.dilation(points, morphology.disk(3))


def clusters_on(labels: np.ndarray, grown: np.ndarray) -> np.ndarray:
    """Paint each cluster in a colour, over the grey set that connects it."""
    return viz.color_labels(labels, 1.0 * grown, alpha=1, vmin=0, vmax=2.5)


# %%
# Two ways to connect
# -------------------
# The 25 discs join into five groups, and then into one, as they are dilated.

tree = graph.cluster_tree(mask)
reach = morphology.distance_transform(~mask)
pictures = {}
for radius in 1, 6, 30:
    labels = tree.cut(threshold=radius)
    title = f"Fig. 1: dilated by {radius}, clusters: {labels.max()}"
    pictures[title] = clusters_on(labels, reach <= radius)
viz.panels(pictures)
assert [tree.cut(threshold=radius).max() for radius in (1, 6, 30)] == [25, 5, 1]

# %%
# They also join when they are sampled ever more coarsely. A sample (a dot) is set if the set comes
# nearer than one step, and the grey approximation is what lies among set samples only.

sampled_tree = graph.cluster_tree(mask, method="sampling")
pictures = {}
samples = []
for step in 2, 8, 32:
    grid = np.zeros_like(mask)
    grid[::step, ::step] = True
    element = np.ones((2 * step - 1, 2 * step - 1), bool)
    is_near = morphology.dilation(mask, element)
    approximation = ~morphology.dilation(grid & ~is_near, element)
    labels = sampled_tree.cut(threshold=step)
    assert labels.max() == morphology.label(approximation).max()
    title = f"Fig. 2: sampled at step {step}, clusters: {labels.max()}"
    pictures[title] = clusters_on(labels, approximation)
    samples.append(np.argwhere(grid & is_near))
for ax, dots, size in zip(viz.panels(pictures), samples, (0.5, 2, 5), strict=True):
    ax.plot(*dots.T[::-1], "w.", markersize=size, scalex=False, scaley=False)

# %%
# The pyramid and the spectrum
# ----------------------------
# As the radius falls, the pyramid peels off what loses its connection to a marker, the red cross.
# The three layers add up to the image.

marker = np.zeros_like(mask)
marker[35, 35] = True
layers = connectivity.pyramid(tree, marker, [6, 1])
titles = ["Fig. 3: detail 0, lost at radius 6", "detail 1, lost at radius 1", "the approximation"]
viz.panels(dict(zip(titles, layers, strict=True)))[-1].plot(35, 35, "+", color="C3", markersize=12)
assert np.array_equal(layers.sum(axis=0), mask)

# %%
# The clustering spectrum has a peak for the 20 gaps within the groups and, far to its right, a bar
# for each of the four gaps between them. The paper's axis, the resolution, runs the other way.

radii, counts, spectrum = connectivity.clustering_curve(tree, np.arange(32))
_, (left, right) = plt.subplots(1, 2, figsize=(10, 3.4), width_ratios=[1, 2], layout="constrained")
left.imshow(mask, cmap="gray")
left.set(title="Fig. 4: the image", xticks=[], yticks=[])
right.step(radii, counts, where="post", label="curve: the clusters")
right.bar(radii, spectrum, color="C1", label="spectrum: the clusters lost")
right.set(title="its clustering curve and spectrum", xlabel="radius")
right.legend()

# %%
# Letters, words and lines
# ------------------------
# On a scanned page these are three cuts of one tree. Rows count as ten times further apart than
# columns, so that words join before lines do. The dots of the i and the pieces of the rule under
# the heading count as clusters too.

page = data.page()[:125]
ink = page < filters.threshold_sauvola(page)
tree = graph.cluster_tree(ink, spacing=(10, 1))
pictures = {"A page": page}
for name, radius in {"letters": 0, "words": 2, "lines": 9}.items():
    labels = tree.cut(threshold=radius)
    title = f"radius {radius}, about the {name}: {labels.max()} clusters"
    pictures[title] = viz.color_labels(labels)
viz.panels(pictures, ncols=2, width=11)
plt.show()

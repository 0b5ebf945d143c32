"""
Multiscale gradient for colour watersheds
=========================================

A watershed needs one grey relief, so a colour image must first become a gradient. A narrow gradient
sees every grain of texture, and misses soft edges. M. C. d'Ornellas and R. van den Boomgaard, "A
morphological multi-scale gradient for color image segmentation" (ISMM 2000), order the colours as
wholes, and average the gradients of the image opened at several scales. In Fig. 1d the glints
and the fine grain have faded, and the outlines of the cup and the saucer stand out. The paper's
photograph was not available to us.
"""

# sphinx_gallery_thumbnail_number = 3

import matplotlib.pyplot as plt
import numpy as np
import sample_data
from skimage import data

from morphokit import filters, graph, morphology, segmentation, viz

ORDERED = {"channel_axis": -1, "combine": "lexicographic"}


def multiscale(image: np.ndarray, n_scales: int) -> np.ndarray:
    """Give the paper's gradient."""
    return filters.multiscale_gradient(image, n_scales, method="opened", **ORDERED)


coffee = data.coffee()
reliefs = {
    "1b: gradient of the ordered colours": filters.morphological_gradient(coffee, **ORDERED),
    "1c: greatest gradient of a channel": filters.morphological_gradient(coffee, channel_axis=-1),
    "1d: multiscale gradient, 5 scales": multiscale(coffee, 5),
}
brightened = {title: x.clip(0, np.percentile(x, 99)) for title, x in reliefs.items()}
viz.panels({"Fig. 1a: image": coffee, **brightened}, ncols=2)

# %%
# The watersheds
# --------------
# All four start from the minima deeper than 20, as in the paper. The first two schemes are our
# reading of its text: filter each channel, and combine the channels before or after taking the
# gradient.
#
# The paper asks for few regions that keep the important edges, and judges by eye. We add an error:
# the root mean square difference between the image and the mean colours of its regions. Follow the
# rim of the saucer. The first two schemes lose most of it, and spend their regions on glints. The
# multiscale gradient closes it, though it also cuts up the brightest wood.


def gradients(image: np.ndarray) -> dict[str, np.ndarray]:
    """Give the relief of each scheme."""
    filtered = morphology.opening(image, morphology.disk(1), channel_axis=-1)
    return {
        "channels combined": filters.morphological_gradient(filtered.max(axis=-1)),
        "gradients combined": filters.morphological_gradient(filtered, channel_axis=-1),
        "4 scales": multiscale(image, 4),
        "5 scales": multiscale(image, 5),
    }


def error(image: np.ndarray, labels: np.ndarray) -> float:
    """Compare an image with the mean colours of its regions."""
    residual = segmentation.mosaic(image, labels, channel_axis=-1) - image
    return float(np.sqrt(np.mean(residual**2)))


panels = {}
counts = {}
errors = {}
for letter, (name, gradient) in zip("abcd", gradients(coffee).items(), strict=True):
    markers = morphology.label(morphology.extended_minima(gradient, 20))
    labels = segmentation.watershed(gradient, markers)
    counts[letter] = labels.max()
    errors[letter] = error(coffee, labels)
    title = f"Fig. 3{letter}, {name}: {counts[letter]} regions, error {errors[letter]:.1f}"
    panels[title] = viz.color_labels(labels, coffee, outlines=True, color="cyan")
viz.panels(panels, ncols=2)
assert counts["d"] < 0.8 * counts["b"]
assert errors["d"] < 0.6 * min(errors["a"], errors["b"])

# %%
# The last result, larger:

viz.panels({title: panels[title]}, width=7)

# %%
# At equal numbers of regions
# ---------------------------
# The multiscale gradient has higher values, so a depth of 20 does not mean the same for all. On the
# coffee it gives fewer regions than Fig. 3b but more than Fig. 3a, and on the other three
# photographs below more than both. A fairer test keeps the 200 deepest minima of each relief. The
# table gives the errors.

photographs = {
    "coffee": coffee,
    "cat": data.chelsea(),
    "astronaut": data.astronaut(),
    "portrait": sample_data.portrait(),
}
table = {}
for name, image in photographs.items():
    table[name] = {}
    counts = {}
    for scheme, gradient in gradients(image).items():
        counts[scheme] = morphology.label(morphology.extended_minima(gradient, 20)).max()
        labels = graph.watershed_hierarchy(gradient, "dynamics").cut(n_regions=200)
        table[name][scheme] = error(image, labels)
    most_of_a_rival = max(counts["channels combined"], counts["gradients combined"])
    assert (counts["5 scales"] > most_of_a_rival) == (name != "coffee")

print(f"{'':10}" + "".join(f"{scheme:>20}" for scheme in table["coffee"]))
for name, row in table.items():
    print(f"{name:10}" + "".join(f"{value:20.1f}" for value in row.values()))
    assert row["5 scales"] < 0.85 * min(row["channels combined"], row["gradients combined"])
plt.show()

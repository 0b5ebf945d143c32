"""
Breeding a filter for film dirt
===============================

N. R. Harvey and S. Marshall, "GA optimisation of multidimensional grey-scale soft morphological
filters with applications in archive film restoration" (ISMM 2000), let a genetic search design the
filter. Our film is a grainy pan across the moon. The search sees one part, and is scored on another
by the mean absolute error.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

import morphokit.data
from morphokit import filters, viz
from morphokit.morphology import soft


def pan(top: int, side: int) -> tuple[np.ndarray, np.ndarray]:
    clean = np.stack([data.moon()[top : top + side, 50 + t : 50 + t + side] for t in range(5)])
    clean = np.uint8((clean + np.random.default_rng(top).normal(0, 1.5, clean.shape)).clip(0, 255))
    return morphokit.data.film_dirt(clean, coverage=0.03, rng=top)[0], clean


seen, (dirty, clean) = pan(300, 64), pan(20, 160)
model = filters.learned.SoftFilter((3, 5, 5), n_generations=25).fit(*seen)

# The paper's filter; 0 is absent. It omits the rank, and 18 suits this film.
outer = [[0, 2, 6, 2, 0], [0, 0, 2, 0, 0], [0] * 5, [0, 0, 2, 0, 0], [0, 2, 6, 2, 0]]
middle = [[2, 6, 3, 6, 2], [3, 1, 5, 1, 3], [5, 4, 6, 4, 5], [3, 1, 5, 1, 3], [2, 6, 3, 6, 2]]
weights, core = np.array([outer, middle, outer]), np.pad([[[True]]], [(1, 1), (2, 2), (2, 2)])
results = {
    "Fig. 2: dirty": dirty,
    "Fig. 5: paper's filter": soft.closing(dirty, weights > 0, core, 18, weights=weights),
    "our search": model.predict(dirty),
}
scored = {f"{name}, {np.abs(x - 1.0 * clean).mean():.2f}": x[2] for name, x in results.items()}
viz.panels({"Fig. 1: clean": clean[2], **scored}, vmin=0, vmax=200)

found = np.where(model.footprint_, model.weights_, np.nan)
viz.panels(
    {
        "Fig. 4: the paper's three frames of weights": np.hstack(
            np.where(weights, weights, np.nan)
        ),
        f"ours, with rank {model.rank_}": np.hstack(found),
    },
    cmap="viridis",
    vmin=0,
    vmax=7,
)
print("Our steps:", *model.steps_)
plt.show()

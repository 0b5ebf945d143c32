"""
Long windows at a constant cost
===============================

J. Gil and R. Kimmel, "Efficient dilation, erosion, opening and closing algorithms" (ISMM 2000),
bound the comparisons that a running maximum needs per sample, whatever the window length p.
The paper has no figures; these count what its variants really do.

On noise the counts tend to 3 for Gil and Werman, 1.5 (Theorem 1), 1.25 (Theorem 2) and 2 for
both extrema at once (Theorem 3). An opening costs little more than one filter (Theorem 4).
The paper claims Theorem 2 for any input, but a ramp stays at 1.5.
"""

import timeit
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

from morphokit import morphology
from morphokit.filters import running

sizes = 2 ** np.arange(1, 11)
signals = {
    "noise": np.random.default_rng(0).random(2**18),
    "ramp": np.arange(2.0**18),
    "camera rows": data.camera().ravel().astype(float),
}
variants = {
    "Gil-Werman": partial(running.maximum, method="gil-werman"),
    "Theorem 1": partial(running.maximum, method="gil-kimmel"),
    "Theorem 2": partial(running.maximum, method="early-stop", rng=0),
    "Theorem 3: min and max": running.extrema,
    "Theorem 4: opening": running.opening,
}
_, axes = plt.subplots(1, 3, figsize=(10, 3.6), sharey=True, layout="constrained")
for ax, (title, signal) in zip(axes, signals.items(), strict=True):
    for name, variant in variants.items():
        counts = [variant(signal, p, return_comparisons=True)[-1] / signal.size for p in sizes]
        ax.semilogx(sizes, counts, ".-", label=name)
    for limit in 1.25, 1.5, 2, 3:
        ax.axhline(limit, color="0.8", zorder=0)
    ax.set(title=title, xlabel="window length p")
axes[0].set_ylabel("comparisons per sample")
axes[0].figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=5)

# %%
# Fewer comparisons do not mean less time: each saving is a branch that the processor must guess.
# `~morphokit.morphology.dilation` makes more comparisons, but a whole vector of them at once.

variants["morphology.dilation"] = lambda signal, p: morphology.dilation(signal, np.ones(p))
_, axes = plt.subplots(1, 3, figsize=(10, 3.6), sharey=True, layout="constrained")
for ax, (title, signal) in zip(axes, signals.items(), strict=True):
    for name, variant in variants.items():
        times = [min(timeit.repeat(partial(variant, signal, p), number=1, repeat=3)) for p in sizes]
        ax.loglog(sizes, np.array(times) * 1e9 / signal.size, ".-", label=name)
    ax.set(title=title, xlabel="window length p")
axes[0].set_ylabel("nanoseconds per sample")
axes[0].figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
plt.show()

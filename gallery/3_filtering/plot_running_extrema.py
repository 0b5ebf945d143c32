"""
Fast running maxima: Gil-Werman and Gil-Kimmel
==============================================

Dilation by a line takes the maximum of every window of p samples. Done directly, that needs p - 1
comparisons per sample, and by Gil and Werman's method fewer than 3, whatever p is. J. Gil and
R. Kimmel, "Efficient dilation, erosion, opening and closing algorithms" (ISMM 2000), lower that
bound further. The paper has theorems but no experiments, so we count what its algorithms really do.
"""

# sphinx_gallery_thumbnail_number = 1

import timeit
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

from morphokit import morphology
from morphokit.filters import running

# %%
# What is computed
# ----------------
# The running maximum and minimum enclose one row of a photograph. The opening cuts off each peak
# that is narrower than the window.

row = data.camera()[300]
size = 25
middles = np.arange(row.size - size + 1) + size // 2
lowest, highest = running.extrema(row, size)

_, ax = plt.subplots(figsize=(7, 4.5), layout="constrained")
ax.fill_between(middles, lowest, highest, alpha=0.25, label="running minimum to maximum")
ax.plot(row, color="black", linewidth=0.8, label="signal")
ax.plot(running.opening(row, size), color="tab:red", label="opening")
ax.set(title=f"Windows of {size} samples", xlabel="sample", ylabel="grey level")
ax.legend(loc="upper left")

# %%
# Comparisons per sample
# ----------------------
# The grey lines are the limits that the paper gives for long windows. On noise every count tends
# to its limit, and an opening, which is two filters, costs little more than one.
#
# The paper claims Theorem 2 for any input, provided that the blocks start at a random place. That
# does not reproduce: on a ramp the maximum of a block is always at its end, and the count stays at
# 1.5. Theorem 3's limit of 2 is stated only for independent samples.

sizes = 2 ** np.arange(1, 11)
signals = {
    "noise": np.random.default_rng(0).random(2**18),
    "ramp": np.arange(2.0**18),
    "photograph": data.camera().ravel().astype(float),
}
variants = {
    "Gil-Werman": partial(running.maximum, method="gil-werman"),
    "Theorem 1": partial(running.maximum, method="gil-kimmel"),
    "Theorem 2": partial(running.maximum, method="early-stop", rng=0),
    "Theorem 3: min and max": running.extrema,
    "Theorem 4: opening": running.opening,
}
limits = dict(zip(variants, [3, 1.5, 1.25, 2, 1.25], strict=True))

longest = {}  # the count for the longest window, by signal and variant
figure, axes = plt.subplots(1, 3, figsize=(10, 3.6), sharey=True, layout="constrained")
for ax, (title, signal) in zip(axes, signals.items(), strict=True):
    for name, variant in variants.items():
        counts = [variant(signal, p, return_comparisons=True)[-1] / signal.size for p in sizes]
        longest[title, name] = counts[-1]
        ax.semilogx(sizes, counts, ".-", label=name)
        ax.axhline(limits[name], color="0.8", zorder=0)
    ax.set(title=title, xlabel="window length p")
axes[0].set_ylabel("comparisons per sample")
figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=5)

print(f"{f'p = {sizes[-1]}':24}{'paper':>7}" + "".join(f"{title:>12}" for title in signals))
for name, limit in limits.items():
    print(f"{name:24}{limit:7.2f}" + "".join(f"{longest[title, name]:12.2f}" for title in signals))

assert all(abs(longest["noise", name] - limit) < 0.15 for name, limit in limits.items())
assert longest["noise", "Theorem 2"] < longest["noise", "Theorem 1"] - 0.15
assert longest["ramp", "Theorem 2"] > 1.45

# %%
# Time per sample
# ---------------
# Fewer comparisons need not mean less time: each saving is a branch that the processor must guess.
# `~morphokit.morphology.dilation` makes more comparisons, but a whole vector of them at once, and
# is the function to use on images.

variants["morphology.dilation"] = lambda signal, p: morphology.dilation(signal, np.ones(p))
figure, axes = plt.subplots(1, 3, figsize=(10, 3.6), sharey=True, layout="constrained")
for ax, (title, signal) in zip(axes, signals.items(), strict=True):
    for name, variant in variants.items():
        calls = [partial(variant, signal, p) for p in sizes[::3]]
        seconds = np.array([min(timeit.repeat(call, number=1, repeat=3)) for call in calls])
        ax.loglog(sizes[::3], 1e9 * seconds / signal.size, ".-", label=name)
    ax.set(title=title, xlabel="window length p")
axes[0].set_ylabel("nanoseconds per sample")
figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
plt.show()

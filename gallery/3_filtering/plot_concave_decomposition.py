"""
Decomposing a paraboloid into 3x3 structuring functions
=======================================================

A dilation by a large structuring function costs one sum for each of its pixels. R. van den
Boomgaard, E. A. Engbers and A. W. M. Smeulders, "Decomposition of separable concave structuring
functions" (ISMM 2000), cut a concave function into a small cap and a rest, again and again.
Dilating by the caps in turn gives the same result, at a cost that follows the radius, not the area.
"""

# sphinx_gallery_thumbnail_number = 2
import matplotlib.pyplot as plt
import numpy as np
from skimage import data

from morphokit import viz
from morphokit.morphology import nonflat

offsets = np.arange(-8, 9)
parabola = -(offsets**2)
impulse = np.pad([[0.0]], 8, constant_values=-np.inf)  # its dilation is the function itself


def surfaces(functions: dict[str, np.ndarray]) -> None:
    """Draw structuring functions side by side. One that is a single line is drawn as a curve."""
    _, axes = plt.subplots(
        1, len(functions), figsize=(10, 3.8), subplot_kw={"projection": "3d"}, layout="constrained"
    )
    for ax, (title, heights) in zip(axes, functions.items(), strict=True):
        rows, columns = np.nonzero(np.isfinite(heights))
        points = offsets[rows], offsets[columns], heights[rows, columns]
        if np.ptp(rows) and np.ptp(columns):
            ax.plot_trisurf(*points, cmap="viridis", vmin=-128, vmax=0)
        else:
            ax.plot(*points, ".-")
        ax.set(title=title, xlim=(-8, 8), ylim=(-8, 8), zlim=(-128, 0))
        ax.set(xticks=[-8, 0, 8], yticks=[-8, 0, 8], zticks=[-100, -50, 0])


# %%
# Separate, then cut
# ------------------
# A paraboloid is the dilation of two parabolas. It is also the dilation of its own cap by the rest:
# the four flanks, pushed together.

along_rows = nonflat.dilation(impulse, [parabola])
along_columns = nonflat.dilation(impulse, np.transpose([parabola]))
paraboloid = nonflat.dilation(along_rows, np.transpose([parabola]))
surfaces(
    {
        "Fig. 1: a paraboloid g": paraboloid,
        "is this parabola": along_rows,
        "dilated by this one": along_columns,
    }
)

factors = nonflat.decompose_concave([parabola, parabola])
surfaces(
    {
        "Fig. 2: the paraboloid g": paraboloid,
        "is its cap u": nonflat.dilation(impulse, factors[:3]),
        "dilated by the rest r": nonflat.dilation(impulse, factors[3:]),
    }
)
assert np.array_equal(nonflat.dilation(impulse, factors), paraboloid)

# %%
# In one dimension that is cutting and pasting, and the function need not be symmetric.

profile = np.where(offsets < 0, -0.5, -0.2) * offsets**2
cap, rest = nonflat.split_concave(profile, 3, 4)
_, (cut, paste) = plt.subplots(1, 2, figsize=(10, 3.4), sharey=True, layout="constrained")
cut.plot(offsets, profile, "k.-", label="f")
for name, at in {"1": -3, "2": 4}.items():
    height = profile[8 + at]
    cut.plot([at, at, 0], [profile.min(), height, height], ":", color="C3")
    cut.annotate(f"$x_{name}^*$", (at + 0.2, profile.min()))
    cut.annotate(f"$t_{name}$", (at / 2 - 0.3, height - 2.2))
cut.set_title("Fig. 3: where f is cut")
for name, heights in {"the cap u": cap, "the rest r": rest}.items():
    paste.plot(np.arange(len(heights)) - len(heights) // 2, heights, ".-", label=name)
pasted = nonflat.dilation(impulse[8], [cap, rest])
paste.plot(offsets, pasted, "ko", markerfacecolor="none", label="u dilated by r, which is f")
paste.set_title("Fig. 4: the two parts")
paste.legend()
assert np.allclose(pasted, profile)

# %%
# The factors
# -----------
# The first row has the paper's matrices for :math:`-p^2 - q^2`. Its second example is the slanted
# :math:`-p^2 + 2pq - 2q^2`. Its factors are sheared, as in the second row; their dilation is
# checked against the formula. Blank cells are minus infinity.

sheared = nonflat.decompose_concave([parabola, parabola], directions=[[1, 0], [1, 1]])
slanted = nonflat.dilation(np.pad(impulse, 8, constant_values=-np.inf), sheared)
p, q = np.nonzero(np.isfinite(slanted)) - np.array([[16], [16]])
assert np.array_equal(slanted[p + 16, q + 16], -(p**2) + 2 * p * q - 2 * q**2)


def show_factors(name: str, parts: list[np.ndarray], whole: np.ndarray) -> None:
    """Draw the first three factors with their heights, and the function that all add up to."""
    pictures = {f"{name}, factor {k + 1}": parts[k] for k in range(3)}
    pictures[f"all {len(parts)} together"] = whole
    *axes, last = viz.panels(pictures, width=8, cmap="viridis", vmin=-40, vmax=0)
    last.images[0].set_clim(-128, 0)
    for ax, heights in zip(axes, parts, strict=False):
        for row, column in np.argwhere(np.isfinite(heights)):
            ax.text(column, row, round(heights[row, column]), ha="center", va="center")


show_factors("Upright", factors, paraboloid)
show_factors("Slanted", sheared, slanted[:, 8:-8])

# %%
# On an image
# -----------
# Closing a page by a paraboloid removes the dark letters, and leaves the uneven light and a pale
# trace of each line. Both forms give the same pixels, and the titles count their sums per pixel.
# The factors need a sixth as many, but in this library they save no time at this size: the whole
# function is as quick.

page = data.page().astype(float)
wide = -(np.arange(-12, 13) ** 2) / 2
whole = wide[:, np.newaxis] + wide
parts = nonflat.decompose_concave([wide, wide])
by_whole = nonflat.closing(page, whole)
by_parts = nonflat.closing(page, parts)
whole_cost = 2 * whole.size
parts_cost = 2 * sum(part.size for part in parts)
assert np.array_equal(by_whole, by_parts)
assert parts_cost < whole_cost / 5
viz.panels(
    {
        "A page": page,
        "the page less its closing": page - by_parts,
        f"closed by the whole function: {whole_cost} sums": by_whole,
        f"closed by {len(parts)} factors: {parts_cost} sums": by_parts,
    },
    ncols=2,
)
plt.show()

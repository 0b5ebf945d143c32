"""
Removing film dirt with soft morphology
=======================================

Dirt on old film shows as blotches that last for one frame. A filter over space and time can remove
them, but it also blurs fine detail and whatever moves. N. R. Harvey and S. Marshall, "GA
optimisation of multidimensional grey-scale soft morphological filters with applications in archive
film restoration" (ISMM 2000), let a genetic algorithm find the best compromise among soft
morphological filters, which use ranks in place of the minimum and the maximum.

The paper's archive film was not available to us, so we add dark blotches to real video. It does
not give the details of its search either; those are ours.
"""

# sphinx_gallery_thumbnail_number = 4

import matplotlib.pyplot as plt
import numpy as np
import sample_data
from matplotlib import animation
from skimage import color, util

import morphokit.data
from morphokit import filters, viz
from morphokit.filters.learned import SoftFilter
from morphokit.morphology import soft

GREY = {"vmin": 0, "vmax": 255}


def spoil(frames: np.ndarray, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """Give the frames in grey, with dirt on 3% of their pixels and without."""
    clean = util.img_as_ubyte(color.rgb2gray(frames))
    return morphokit.data.film_dirt(clean, coverage=0.03, rng=seed)[0], clean


def error(frames: np.ndarray, clean: np.ndarray) -> float:
    """Give the mean absolute error, in grey levels."""
    return float(np.abs(frames - clean.astype(float)).mean())


# %%
# The training set
# ----------------
# Old film has no clean version. So the paper takes a small region that happens to be clean, and
# puts dirt on it.

carphone = sample_data.carphone()
seen_dirty, seen_clean = spoil(carphone[:5, 40:104, 56:120], seed=0)
viz.panels(
    {
        "Fig. 2: a clean region in five frames": np.hstack(seen_clean),
        "Fig. 3: the same, with dirt": np.hstack(seen_dirty),
    },
    ncols=1,
    **GREY,
)

# %%
# The filter
# ----------
# As in the paper, the window has 3 frames of 5x5 pixels, and the search lowers the mean absolute
# error. The paper finds a soft closing whose hard centre is one pixel; it omits the rank, so we
# take the one that is best on the training set. Each picture shows the three frames of a window.

model = SoftFilter((3, 5, 5), n_generations=25).fit(seen_dirty, seen_clean)
spatial_model = SoftFilter((1, 5, 5), n_generations=25).fit(seen_dirty, seen_clean)

# The weights of the paper's Fig. 4; 0 stands for a pixel that is not in the window.
outer = [[0, 2, 6, 2, 0], [0, 0, 2, 0, 0], [0, 0, 0, 0, 0], [0, 0, 2, 0, 0], [0, 2, 6, 2, 0]]
middle = [[2, 6, 3, 6, 2], [3, 1, 5, 1, 3], [5, 4, 6, 4, 5], [3, 1, 5, 1, 3], [2, 6, 3, 6, 2]]
weights = np.array([outer, middle, outer])
core = np.zeros(weights.shape, bool)
core[1, 2, 2] = True


def papers_filter(frames: np.ndarray, rank: int) -> np.ndarray:
    """Apply the soft closing of Fig. 4."""
    return soft.closing(frames, weights > 0, core, rank, weights=weights)


def draw_window(ax: plt.Axes, footprint: np.ndarray, core: np.ndarray, weights: np.ndarray) -> None:
    """Write the weights of a window, frame beside frame, with the hard centre in red."""
    shades = np.hstack(np.where(footprint, weights, np.nan))
    ax.imshow(shades, cmap="Blues", vmin=-2, vmax=14)
    for row, column in np.argwhere(np.hstack(footprint)):
        ink = "red" if np.hstack(core)[row, column] else "black"
        ax.text(column, row, f"{shades[row, column]:.0f}", color=ink, ha="center", va="center")
    ax.vlines([4.5, 9.5], -0.5, 4.5, color="black")
    ax.set(xticks=[], yticks=[])


rank = min(range(1, 41), key=lambda rank: error(papers_filter(seen_dirty, rank), seen_clean))
_, (above, below) = plt.subplots(2, figsize=(7, 5.4), layout="constrained")
draw_window(above, weights > 0, core, weights)
above.set_title(f"Fig. 4: the paper's filter (dilation, erosion), at rank {rank}")
draw_window(below, model.footprint_, model.core_, model.weights_)
below.set_title(f"Our search ({', '.join(model.steps_)}), rank {model.rank_}")

# %%
# Restoring the film
# ------------------
# The filters now get whole frames that they have not seen, and then another film altogether.
# Titles give the mean absolute error. The first and last frame of a clip lack a neighbour and keep
# much of their dirt, so we leave them out.
#
# The median removes the dirt, but blurs the whole picture so much that its error is above that of
# the dirty film. A search without the neighbouring frames leaves most of the dirt. So does the
# paper's own filter, which was fitted to other film: a lower rank would remove more, but also more
# detail. Our search removes most of the dirt, though less than the median, and keeps the eyes
# sharp.

methods = {
    "dirty": lambda frames: frames,
    "3x3x3 median": filters.median,
    "search in space only": spatial_model.predict,
    "the paper's filter": lambda frames: papers_filter(frames, rank),
    "our search": model.predict,
}


def compare(figure: str, dirty: np.ndarray, clean: np.ndarray) -> dict[str, float]:
    """Show the middle frame after each method, and give their errors."""
    clean = clean[1:-1]
    restored = {name: method(dirty)[1:-1] for name, method in methods.items()}
    errors = {name: error(frames, clean) for name, frames in restored.items()}
    at = len(clean) // 2
    scored = {f"{name}, {errors[name]:.2f}": frames[at] for name, frames in restored.items()}
    viz.panels({f"{figure}: clean": clean[at], **scored}, ncols=3, **GREY)
    return errors


dirty, clean = spoil(carphone[60:76], seed=1)
errors = compare("Fig. 5", dirty, clean)
assert errors["3x3x3 median"] > errors["dirty"]
assert errors.pop("our search") < 0.8 * min(errors.values())

# %%
# The same frames in motion:

side_by_side = np.concatenate([dirty, model.predict(dirty)], axis=2)[1:-1]
(ax,) = viz.panels({"Dirty, and restored": side_by_side[0]}, width=7, **GREY)
film = animation.FuncAnimation(
    ax.figure, ax.images[0].set_data, frames=list(side_by_side), interval=150
)

# %%
# The other film shows a parked bicycle, which the search never saw. Look at the spokes.

dirty, clean = spoil(sample_data.traffic()[216:221, 20:200, 230:470], seed=2)
errors = compare("Fig. 6", dirty, clean)
assert errors.pop("our search") < 0.8 * min(errors.values())
plt.show()

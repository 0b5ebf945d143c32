"""
Deblurring with learned aperture filters
========================================

A grey window can hold so many patterns that no training set shows them all. R. Hirata,
E. R. Dougherty and J. Barrera, "Some applications of aperture filters" (ISMM 2000), therefore look
through an *aperture*: a window that is narrow in grey as well as in space, and moves up and down
with the image. What the filter should give for each pattern is then learned from pairs of images.

The paper does not describe its learner; `~morphokit.filters.learned.ApertureFilter` grows a
decision tree. Errors are mean absolute errors, on pixels that the filters have not seen. The
paper's other applications are in :doc:`plot_aperture_markers` and :doc:`plot_aperture_resolution`.
"""

# sphinx_gallery_thumbnail_number = 5

import matplotlib.pyplot as plt
import numpy as np
import sample_data
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage as ndi

import morphokit.data
from morphokit import morphology, viz
from morphokit.filters.learned import ApertureFilter, aperture_features


def blur(image: np.ndarray) -> np.ndarray:
    """Convolve with a non-flat 3x3 kernel, and round. The paper does not give its weights."""
    kernel = np.array([[1, 1, 1], [1, 2, 1], [1, 1, 1]]) / 10
    return np.rint(ndi.convolve(image.astype(float), kernel)).astype(np.uint8)


def error(image: np.ndarray, truth: np.ndarray) -> np.ndarray:
    """Give the absolute error at each pixel."""
    return np.abs(image - truth.astype(float))


def windows(image: np.ndarray) -> np.ndarray:
    """Give the 7x7 window of each pixel, as a row."""
    return sliding_window_view(np.pad(image.astype(float), 3, "edge"), (7, 7)).reshape(-1, 49)


def best_linear(blurred: list[np.ndarray], sharp: list[np.ndarray], test: np.ndarray) -> np.ndarray:
    """Apply to `test` the 7x7 linear filter with the least squared error on the examples."""
    seen = np.vstack([windows(image) for image in blurred])
    weights = np.linalg.solve(seen.T @ seen, seen.T @ np.ravel(sharp))
    return np.rint(windows(test) @ weights).reshape(test.shape).clip(0, 255)


# %%
# The aperture
# ------------
# The signal is shifted until the pixel in question lies at the origin. Values above or below the
# aperture are then moved to its edge, so a step of any height looks the same.

signal = np.array([3, 5, 12, 10, 9, 7, 1, 2, 6])
here = 4
offsets = np.arange(signal.size) - here
window = slice(here - 2, here + 3)
steps = {
    "Fig. 1a: signal": (offsets + here, signal),
    "1b: shifted, in the window": (offsets[window], signal[window]),
    "1c: less its centre": (offsets[window], signal[window] - signal[here]),
    "1d: clipped to the aperture": (
        offsets[window],
        aperture_features(signal, np.ones(5), 2)[here],
    ),
}
_, axes = plt.subplots(1, 4, figsize=(10, 2.8), sharey=True, layout="constrained")
for ax, (title, points) in zip(axes, steps.items(), strict=True):
    ax.plot(*points, "o-")
    ax.set_title(title, fontsize=10)
    ax.grid(alpha=0.3)
for ax in axes[2:]:
    ax.add_patch(plt.Rectangle((-2, -2), 4, 4, alpha=0.2))

# %%
# Random pyramids
# ---------------
# As in the paper, the images are Boolean random functions of pyramids, and ten of them are for
# training. Ours have a side of 128, not 256, and one is for testing.

test, *sharp = (morphokit.data.boolean_pyramids(128, rng=seed) for seed in range(11))
blurred = [blur(image) for image in sharp]
blurred_test = blur(test)
part = np.s_[32:96, 32:96]
viz.panels({"Fig. 4a: original": test[part], "4b: blurred": blurred_test[part]}, width=7)

# %%
# More examples lower the error of the aperture filters, but not that of the linear one. A taller
# aperture, with a greater half height k, is better. The paper also finds a wider one better, given
# enough examples; with ours, the 5x5 window only catches up with the 3x3 one.

apertures = {
    "3x3, k = 2": ApertureFilter(np.ones((3, 3)), 2, 30),
    "3x3, k = 5": ApertureFilter(np.ones((3, 3)), 5, 30),
    "3x3, k = 10": ApertureFilter(np.ones((3, 3)), 10, 30),
    "13-pixel diamond, k = 10": ApertureFilter(morphology.diamond(2), 10, 30),
    "5x5, k = 10": ApertureFilter(np.ones((5, 5)), 10, 30),
}
counts = [1, 3, 10]
restored = {"linear 7x7": [best_linear(blurred[:n], sharp[:n], blurred_test) for n in counts]}
for name, model in apertures.items():
    restored[name] = [model.fit(blurred[:n], sharp[:n]).predict(blurred_test) for n in counts]
errors = {name: [error(x, test).mean() for x in images] for name, images in restored.items()}

_, ax = plt.subplots(figsize=(7, 4), layout="constrained")
for name, curve in errors.items():
    ax.plot(counts, curve, "k--" if name == "linear 7x7" else "o-", label=name)
ax.set(title="Fig. 5: deblurring error", xlabel="training images", ylabel="mean absolute error")
ax.set_ylim(bottom=0)
ax.figure.legend(loc="outside right center")

assert errors["5x5, k = 10"][-1] < 0.8 * errors["linear 7x7"][-1]
assert errors["5x5, k = 10"][-1] < 0.9 * errors["5x5, k = 10"][0]
assert errors["3x3, k = 10"][-1] < 0.9 * errors["3x3, k = 2"][-1]

# %%
# The lower row shows the errors, from none in black to 6 grey levels in white. The blur rounds
# every ridge and valley. The linear filter leaves small errors all around them, and the
# aperture filter restores most of them exactly.

results = {
    "Fig. 6a: blurred": blurred_test,
    "linear 7x7": restored["linear 7x7"][-1],
    "6b: aperture 5x5": restored["5x5, k = 10"][-1],
}
_, axes = plt.subplots(2, 3, figsize=(10, 7), layout="constrained")
for (above, below), (title, image) in zip(axes.T, results.items(), strict=True):
    above.imshow(image[part], cmap="gray")
    above.set(title=title, xticks=[], yticks=[])
    below.imshow(error(image, test)[part], cmap="gray", vmin=0, vmax=6)
    below.set(title=f"error {error(image, test).mean():.2f}", xticks=[], yticks=[])

# %%
# An aerial photograph
# --------------------
# The paper deblurs a satellite image, with the aperture and the number of examples used here. It
# tests on the image from which it drew them; we train on the lower half, and test on the upper.
# The trees become sharp again. On this photograph the linear filter, which the paper
# does not try here, does better still.

test, train = np.split(sample_data.aerial(), 2)
model = ApertureFilter(morphology.diamond(2), 15, 30, max_samples=72_933).fit(blur(train), train)
results = {"Fig. 7a: blurred": blur(test), "7b: aperture filter": model.predict(blur(test))}
errors = {title: error(image, test).mean() for title, image in results.items()}
linear_error = error(best_linear([blur(train)], [train], blur(test)), test).mean()
assert linear_error < errors["7b: aperture filter"] < 0.95 * errors["Fig. 7a: blurred"]
print(f"Error of the linear 7x7 filter on the photograph: {linear_error:.2f}")

part = np.s_[90:250, 140:260]
scored = {f"{title}, error {errors[title]:.2f}": image[part] for title, image in results.items()}
viz.panels(scored, width=8, vmin=0, vmax=255)
plt.show()

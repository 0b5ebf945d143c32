"""
Filters learned from examples
=============================

R. Hirata, E. R. Dougherty and J. Barrera, "Some applications of aperture filters" (ISMM 2000),
learn from pairs of images through a window that is narrow in grey as well as in space. All errors
here are mean absolute errors on pixels that the filter has not seen. The data are not the paper's.
"""

import matplotlib.pyplot as plt
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage as ndi
from skimage import color, data, util

import morphokit.data
from morphokit import filters, morphology, viz

box = np.ones((3, 3))


def blur(image: np.ndarray) -> np.ndarray:
    return np.rint(ndi.uniform_filter(1.0 * image, 3)).astype(np.uint8)


def scored(results: dict, truth: np.ndarray) -> dict:
    return {f"{name}: {np.abs(x - 1.0 * truth).mean():.2f}": x for name, x in results.items()}


def windows(image: np.ndarray) -> np.ndarray:
    return sliding_window_view(np.pad(1.0 * image, 3, "edge"), (7, 7)).reshape(-1, 49)


test, *train = (morphokit.data.boolean_pyramids(128, rng=seed) for seed in range(11))
counts, errors = [1, 2, 5, 10], []
for count in counts:
    sharp, blurred = train[:count], [blur(image) for image in train[:count]]
    weights = np.linalg.lstsq(np.vstack([windows(x) for x in blurred]), np.ravel(sharp))[0]
    results = {
        "linear 7x7": (windows(blur(test)) @ weights).reshape(test.shape),
        "aperture 3x3": filters.learned.ApertureFilter(box, 10)
        .fit(blurred, sharp)
        .predict(blur(test)),
    }
    errors.append([np.abs(x - 1.0 * test).mean() for x in results.values()])
viz.panels({"Fig. 4: pyramids": test, **scored({"blurred": blur(test), **results}, test)})

_, (slit, curve) = plt.subplots(1, 2, figsize=(10, 3), layout="constrained")
signal = np.array([3, 5, 12, 10, 9, 7, 1, 2, 6])
slit.plot(signal, "o-", label="signal")
slit.plot(
    range(2, 7), 9 + filters.learned.aperture_features(signal, np.ones(5), 2)[4], "s", label="seen"
)
slit.add_patch(plt.Rectangle((2, 7), 4, 4, alpha=0.2))
slit.set_title("Fig. 1: an aperture")
slit.legend()
curve.plot(counts, errors, ".-", label=list(results))
curve.set(title="Figs. 5-6: error", xlabel="training images")
curve.legend()

# %%
# With a mask as the target, the filter finds markers in later frames.

frames, labels = morphokit.data.moving_objects(10, colors=70, texture=3, noise=1)
finder = filters.learned.ApertureFilter(np.ones((5, 5)), 20, loss="label").fit(
    frames[:2], labels[:2] > 0
)
found = finder.predict(frames[-1])
viz.panels(
    {
        "Fig. 2: training frame": frames[0],
        "last frame": frames[-1],
        "Fig. 3: prediction": found,
        "marker": morphology.fill_holes(morphology.area_opening(found, 100)),
    }
)

# %%
# Deblurring a photograph, and doubling a resolution with one filter for each phase. With so
# little to learn from, that beats repeating the pixels, but not interpolation.

seen, unseen = data.moon()[200:], data.moon()[20:140, 60:180]
model = filters.learned.ApertureFilter(morphology.diamond(2), 15, 30).fit(blur(seen), seen)
results = {"blurred": blur(unseen), "aperture": model.predict(blur(unseen))}
viz.panels({"Fig. 7: moon": unseen, **scored(results, unseen)}, vmin=60, vmax=160)

cat = util.img_as_ubyte(color.rgb2gray(data.chelsea()))
seen, eye = cat[:, 230:450], cat[70:160, 126:216]
doubled = np.empty_like(eye)
for i, j in np.ndindex(2, 2):
    model = filters.learned.ApertureFilter(box, 10, 30).fit(seen[::2, ::2], seen[i::2, j::2])
    doubled[i::2, j::2] = model.predict(eye[::2, ::2])
results = {
    "repeated": eye[::2, ::2].repeat(2, 0).repeat(2, 1),
    "bilinear": ndi.map_coordinates(
        eye[::2, ::2], np.indices(eye.shape) / 2, order=1, mode="nearest"
    ),
    "aperture": doubled,
}
viz.panels({"Figs. 8-11: eye": eye, **scored(results, eye)}, vmin=0, vmax=200)
plt.show()

"""
Face localisation by multiscale fingerprints
============================================

Where in a photograph is a face? B. Raducanu and M. Graña, "Testing some morphological approaches to
face localization" (ISMM 2000), slide a window over it and compare four measures of likeness to 40
sample faces. Their best is the *fingerprint*: how many maxima and minima of the window survive at
each scale. It beats eigenfaces and two grey-level hit-or-miss transforms.

Their 19 photographs, with about four faces each, were not available to us. Two of our templates are
cut from the training scenes, and the others are scikit-image's crops of Labeled Faces in the Wild,
by G. B. Huang and others. The boxes around the faces in photographs are model-labelled. The
portrait of Grace Hopper comes with Matplotlib.
"""

# sphinx_gallery_thumbnail_number = 6

from typing import NamedTuple

import matplotlib.pyplot as plt
import numpy as np
import sample_data
from skimage import color, data, transform, util
from sklearn import metrics

from morphokit import morphology
from morphokit.measure import texture
from morphokit.morphology import nonflat, scale_space

# %%
# The fingerprint
# ---------------
# Darkening or brightening a face does not move its extrema. It only changes the largest scale at
# which each survives, shown here by the size of its dot.

face = color.rgb2gray(data.astronaut())[60:180:2, 165:285:2]
lightings = {"darkened": 255 * face**2, "original": 255 * face, "brightened": 255 * face**0.5}
radii = 2 ** np.arange(1, 7)
_, columns = plt.subplots(3, 3, figsize=(8, 8.4), layout="constrained")
for axes, (name, image) in zip(columns.T, lightings.items(), strict=True):
    for ax in axes:
        ax.imshow(image, cmap="gray", vmin=0, vmax=255)
        ax.set(xticks=[], yticks=[])
    axes[0].set_title(f"Fig. 1: {name}")
    for ax, sign, kind, tint in (axes[1], -1, "minima", "c"), (axes[2], 1, "maxima", "r"):
        lifetimes = scale_space.fingerprint(image, sign * radii).sum(axis=0)
        y, x = np.nonzero(lifetimes)
        ax.scatter(x, y, 2 * 2.0 ** lifetimes[y, x], tint, linewidths=0)
        ax.set_title(kind)

# %%
# Scenes and templates
# --------------------
# Each scene is scaled so that its face is about as large as a template, 25x25 pixels. We have no
# group photograph, so the test scenes are views into which four unseen faces are pasted. Three
# unaltered close-ups are a second test; one is a later frame of the man in the training scene.

SIDE = 25
HALF = SIDE // 2
rng = np.random.default_rng(0)


class Scene(NamedTuple):
    image: np.ndarray
    truth: np.ndarray  # true in a box around the face


def load(photograph: np.ndarray, face: tuple[slice, slice]) -> Scene:
    """Shrink a photograph, and the box around its face, until that is a little wider than SIDE."""
    truth = np.zeros(photograph.shape[:2], bool)
    truth[face] = True
    scale = 1.05 * SIDE / truth[face].shape[1]
    image = 255 * transform.rescale(color.rgb2gray(photograph), scale, anti_aliasing=True)
    return Scene(image, transform.resize(truth, image.shape, order=0))


def paste(photograph: np.ndarray, faces: np.ndarray) -> Scene:
    """Shrink a photograph without faces, and paste some side by side at random heights."""
    grey = color.rgb2gray(photograph)
    image = 255 * transform.rescale(grey, 90 / len(grey), anti_aliasing=True)[:, :135]
    truth = np.zeros(image.shape, bool)
    for k, face in enumerate(faces):
        top = rng.integers(5, 60)
        place = np.s_[top : top + SIDE, 4 + 33 * k : 4 + 33 * k + SIDE]
        image[place] = face
        truth[place] = True
    return Scene(image, truth)


def cut_face(scene: Scene) -> np.ndarray:
    """Cut a template from the middle of the face."""
    row, column = np.argwhere(scene.truth).mean(axis=0).astype(int)
    return scene.image[row - HALF : row + HALF + 1, column - HALF : column + HALF + 1]


crops = 255 * data.lfw_subset()
clip = sample_data.carphone()[:, :, 3:]
training = {
    "astronaut": load(data.astronaut(), np.s_[65:170, 178:272]),
    "car, frame 0": load(clip[0], np.s_[35:98, 59:110]),
}
test = {
    "rocket": paste(data.rocket(), crops[40:44]),
    "workshop": paste(data.stereo_motorcycle()[0], crops[44:48]),
}
close_ups = {
    "car, frame 60": load(clip[60], np.s_[32:100, 51:105]),
    "Grace Hopper": load(sample_data.grace_hopper(), np.s_[140:345, 165:365]),
    "portrait": load(sample_data.portrait(), np.s_[70:325, 38:250]),
}
templates = np.array([*map(cut_face, training.values()), *crops[:38]])

# %%
# Four measures of faceness
# -------------------------
# Each scores the window around every pixel; higher is more like a face. A window that passes a
# threshold marks all its pixels, so a pixel has the score of the best window that holds it.

mean_face = templates.mean(axis=0).ravel()
eigenfaces = np.linalg.svd(templates.reshape(40, -1) - mean_face, full_matrices=False)[2][:39]
INNER = np.s_[HALF:-HALF, HALF:-HALF]  # the centres of the windows inside a scene


def by_fingerprint(image: np.ndarray) -> np.ndarray:
    """Compare the counts of extrema with those of the nearest template."""
    return -texture.fingerprint_distance(image, templates)[INNER]


def by_eigenfaces(image: np.ndarray) -> np.ndarray:
    """Give minus the squared distance from the space that the templates span."""
    windows = util.view_as_windows(image, SIDE)
    centered = windows.reshape(*windows.shape[:2], -1) - mean_face
    return ((centered @ eigenfaces.T) ** 2).sum(axis=2) - (centered**2).sum(axis=2)


def by_levels(image: np.ndarray) -> np.ndarray:
    """Compare each pixel with the highest threshold at which a template matches (eq. 9)."""
    fits = [nonflat.hit_or_miss(image, template, method="levels") for template in templates]
    return -np.abs(image - np.max(fits, axis=0))[INNER]


def by_range(image: np.ndarray) -> np.ndarray:
    """Give minus the range of the difference from the best template (eq. 6)."""
    return np.max([nonflat.hit_or_miss(image, template) for template in templates], axis=0)[INNER]


methods = {
    "fingerprint (MMF)": by_fingerprint,
    "eigenfaces (PCA)": by_eigenfaces,
    "level hit-or-miss (LBHMT)": by_levels,
    "grey hit-or-miss (GHMT)": by_range,
}
scenes = training | test | close_ups
faceness = {}
for name, scene in scenes.items():
    for method, score in methods.items():
        centers = np.pad(score(scene.image), HALF, constant_values=-np.inf)
        faceness[name, method] = morphology.dilation(centers, np.ones((SIDE, SIDE)))

# %%
# Receiver operating curves
# -------------------------
# The higher a curve, the better. In the wide test scenes the fingerprint wins, as in the paper:
# eigenfaces and the grey hit-or-miss transform prefer any smooth patch to a face that they have not
# seen, and do worse than chance.
#
# Elsewhere the paper's order does not hold. On the training scenes these three methods all find the
# faces that they were given, and tie, where the paper's fingerprint leads clearly. The transform by
# levels, second there in the paper, comes last. On close-ups the grey hit-or-miss transform, the
# paper's worst method, is the best on average. None of the four is a usable face detector at this
# size.

false_rates = np.linspace(0, 1, 201)
areas = {}
groups = {"Fig. 2a: training scenes": training, "b: test scenes": test, "close-ups": close_ups}
_, axes = plt.subplots(1, 3, figsize=(12, 5.4), layout="constrained", sharey=True)
for ax, (title, group) in zip(axes, groups.items(), strict=True):
    for method in methods:
        curves = []
        for name, scene in group.items():
            false, true, _ = metrics.roc_curve(scene.truth.ravel(), faceness[name, method].ravel())
            areas[name, method] = metrics.auc(false, true)
            curves.append(np.interp(false_rates, false, true))
        mean_area = np.mean([areas[name, method] for name in group])
        ax.plot(false_rates, np.mean(curves, axis=0), label=f"{method}: {mean_area:.2f}")
    ax.set(title=title, xlabel="share of the background marked")
    ax.legend(title="area under the curve", loc="upper center", bbox_to_anchor=(0.5, -0.15))
axes[0].set_ylabel("share of the faces marked")

fingerprint, *rivals = methods
for name in test:
    assert all(areas[name, fingerprint] > areas[name, rival] + 0.05 for rival in rivals)
on_close_ups = {method: np.mean([areas[name, method] for name in close_ups]) for method in methods}
assert max(on_close_ups, key=on_close_ups.get) == "grey hit-or-miss (GHMT)"

# %%
# Localisation
# ------------
# As in the paper, each threshold is lowered until 90% of the faces (green) are marked. The marked
# windows are tinted red, so the less red outside the green, the better. The titles give that share
# of the background. To reach the last of four unseen faces, every method marks half of it or more.
# At that threshold the fingerprint leads only on the rocket; on the workshop it ties with
# eigenfaces.


def draw(ax: plt.Axes, name: str, method: str, share: float = 0.9) -> None:
    """Show the windows that a method must mark in a scene to cover a `share` of the faces."""
    scene = scenes[name]
    scores = faceness[name, method]
    marked = scores >= np.quantile(scores[scene.truth], 1 - share, method="lower")
    ax.imshow(scene.image, cmap="gray")
    ax.imshow(np.ma.masked_equal(marked, 0), cmap="autumn", vmin=1, vmax=2, alpha=0.3)
    ax.contour(scene.truth, [0.5], colors="lime", linewidths=1)
    ax.contour(marked, [0.5], colors="red", linewidths=1.5)
    ax.set_title(f"{method}: {marked[~scene.truth].mean():.0%}", fontsize=10)
    ax.set(xticks=[], yticks=[])


figures = {
    "Fig. 3: training scenes": list(training),
    "Fig. 4: test scenes, and two close-ups": [*test, "Grace Hopper", "portrait"],
}
for title, names in figures.items():
    heights = [np.divide(*scenes[name].image.shape) for name in names]
    size = (11, 2.7 * sum(heights) + 0.3 * len(names) + 0.3)
    figure, rows = plt.subplots(
        len(names), 4, figsize=size, height_ratios=heights, layout="constrained"
    )
    figure.suptitle(title)
    for axes, name in zip(rows, names, strict=True):
        for ax, method in zip(axes, methods, strict=True):
            draw(ax, name, method)

# %%
# The fingerprint's lead on unseen faces is easier to see with a stricter threshold, which marks
# only half of their pixels.

figure, rows = plt.subplots(2, 4, figsize=(11, 4.6), layout="constrained")
figure.suptitle("The test scenes, with half of the faces marked")
for axes, name in zip(rows, test, strict=True):
    for ax, method in zip(axes, methods, strict=True):
        draw(ax, name, method, share=0.5)

# %%
# The fingerprint and eigenfaces, side by side on the scene that suits the fingerprint best. It is a
# training scene: one of the templates is this very face.

_, axes = plt.subplots(1, 2, figsize=(8, 4.3), layout="constrained")
for ax, method in zip(axes, methods, strict=False):
    draw(ax, "astronaut", method)
plt.show()

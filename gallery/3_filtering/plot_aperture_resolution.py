"""
Doubling the resolution with aperture filters
=============================================

An image that was scanned at 75 dpi looks blocky on a printer of 150 dpi. R. Hirata,
E. R. Dougherty and J. Barrera, "Some applications of aperture filters" (ISMM 2000), learn the
enlargement from one image that was scanned at both resolutions. :doc:`plot_aperture_filters`
explains the filters.

We imitate the coarse scan by averaging blocks of 2x2 pixels. As in the paper, the aperture is 3x3
with k = 10 and k' = 30, and it learns from the right half of the image. Errors are mean absolute
errors on the left half, which it has not seen.
"""

# sphinx_gallery_thumbnail_number = 4

import matplotlib.pyplot as plt
import numpy as np
from skimage import color, data, transform, util

from morphokit import viz
from morphokit.filters.learned import ApertureFilter

GREY = {"vmin": 0, "vmax": 255}
PHASES = [(0, 0), (0, 1), (1, 0), (1, 1)]


def scan_coarsely(fine: np.ndarray) -> np.ndarray:
    """Average blocks of 2x2 pixels."""
    return np.rint(transform.downscale_local_mean(fine, 2)).astype(np.uint8)


def enlarge(fine: np.ndarray) -> dict[str, np.ndarray]:
    """Restore an image from its coarse scan, by each method."""
    coarse = scan_coarsely(fine)
    right = np.s_[:, coarse.shape[1] // 2 :]
    learned = np.empty_like(fine)
    for row, column in PHASES:
        model = ApertureFilter(np.ones((3, 3)), 10, 30, min_samples_leaf=20)
        model.fit(coarse[right], fine[row::2, column::2][right])
        learned[row::2, column::2] = model.predict(coarse)
    results = {"aperture": learned}
    for name, order in ("replication", 0), ("bilinear", 1), ("cubic spline", 3):
        results[name] = np.rint(transform.rescale(coarse, 2, order=order, preserve_range=True))
    return results


def error(image: np.ndarray, fine: np.ndarray) -> float:
    """Give the mean absolute error on the left half."""
    left = np.s_[:, : fine.shape[1] // 2]
    return float(np.abs(image - fine.astype(float))[left].mean())


# %%
# One filter for each phase
# -------------------------
# Every second row and column of the fine image make a *phase*, and there are four. Each has the
# size of the coarse image, so an ordinary filter can learn to produce it. The four results are
# then interleaved (the paper's Fig. 9).

photographs = {
    "astronaut": util.img_as_ubyte(color.rgb2gray(data.astronaut())),
    "brick": data.brick(),
    "cat": util.img_as_ubyte(color.rgb2gray(data.chelsea()[:, :448])),
    "grass": data.grass()[:256],
}
face = np.s_[80:160, 176:256]
fine = photographs["astronaut"][face]
viz.panels({"Fig. 8a: coarse": scan_coarsely(fine), "8b: fine": fine}, width=7, **GREY)
viz.panels({f"Fig. 10: phase {(i, j)}": fine[i::2, j::2] for i, j in PHASES}, **GREY)

# %%
# Against replication and interpolation
# -------------------------------------
# Look at the eyelids and the teeth: replication makes them blocky, and bilinear interpolation
# blurs them. The aperture filter keeps them sharp, at the price of a few specks.

results = {name: enlarge(image) for name, image in photographs.items()}
errors = {
    name: {method: error(image, photographs[name]) for method, image in enlarged.items()}
    for name, enlarged in results.items()
}


def show(name: str, part: tuple[slice, slice], titles: dict[str, str], **options: float) -> None:
    """Show a part of one photograph after some methods, under their titles and errors."""
    panels = {
        f"{title}, error {errors[name][method]:.2f}": results[name][method][part]
        for method, title in titles.items()
    }
    viz.panels(panels, **options)


titles = {
    "aperture": "Fig. 11a: aperture",
    "replication": "11b: replication",
    "bilinear": "bilinear",
}
show("astronaut", face, titles, **GREY)

# %%
# The gain is greatest on a regular texture, whose patterns recur in the training half.

titles = {"replication": "Replication", "aperture": "aperture filter"}
show("brick", np.s_[200:290, 60:130], titles, width=8, vmin=70, vmax=200)

# %%
# The aperture filter beats the paper's two rivals on every photograph. A cubic spline, which the
# paper leaves for future work, is better still. The gain over bilinear interpolation comes from
# undoing the blur of the scan: if the coarse image is merely every second pixel of the fine one,
# the filter loses to it on all four.

print(f"{'':10}" + "".join(f"{method:>14}" for method in errors["brick"]))
for name, scores in errors.items():
    print(f"{name:10}" + "".join(f"{score:14.2f}" for score in scores.values()))
    assert scores["aperture"] < 0.97 * min(scores["replication"], scores["bilinear"])
    assert scores["cubic spline"] < scores["aperture"]
plt.show()

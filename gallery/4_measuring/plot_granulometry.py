"""
Granulometry and the simulation of a texture
============================================

A granulometry sieves a texture by openings of growing size, until nothing is left. P. Pina,
"Morphological granulometric deconstruction" (ISMM 2000), runs the sieve backwards: he starts from
nothing and implants grains, the largest first, until a new texture has the size distributions of
the real one. His textures are granites; ours is a photograph of gravel.
"""

# sphinx_gallery_thumbnail_number = 3

import matplotlib.pyplot as plt
import numpy as np
from scipy import ndimage

from morphokit import data, measure, morphology, viz

photograph = data.gravel()[:256, :256]
grains = ndimage.gaussian_filter(photograph, 1) > 140
shown = {"gravel": photograph, f"Fig. 1: its grains, {grains.mean():.0%}": grains}
for side in 5, 9, 13:
    opened = morphology.opening(grains, np.ones((side, side)))
    shown[f"opened by {side}x{side}: {opened.mean():.0%}"] = opened
shown["the size at each pixel"] = measure.local_thickness(grains, metric="chessboard")
viz.panels(shown, ncols=3, width=9)

# %%
# Where a grain may go
# --------------------
# A new square adds a component if it touches none, joins some if it touches several, and adds only
# area if it touches one. Orange marks the places for its centre (brown inside a grain), and the
# blue square is an example.

RADIUS = 4
toy = np.zeros((44, 64), int)
toy[8:20, 8:22] = 1
toy[12:30, 28:40] = 2
toy[30:36, 46:54] = 3
square = np.ones((2 * RADIUS + 1,) * 2)
n_touched = sum(morphology.dilation(toy == k, np.ones((2 * RADIUS + 3,) * 2)) for k in (1, 2, 3))
adds_area = morphology.erosion(toy, square) == 0
places = {
    "Figs. 2a, 3: type A, a new grain": n_touched == 0,
    "Figs. 2b, 4: type B, a bridge": n_touched > 1,
    "Figs. 2c, 5: type C, an enlargement": (n_touched == 1) & adds_area,
}
colors = np.array([[1, 1, 1], [0.2, 0.2, 0.2], [1, 0.75, 0.4], [0.6, 0.4, 0.15]])
axes = viz.panels({title: colors[(toy > 0) + 2 * mask] for title, mask in places.items()})
for ax, mask, (row, column) in zip(
    axes, places.values(), [(34, 12), (16, 25), (22, 10)], strict=True
):
    assert mask[row, column]
    corner = (column - RADIUS - 0.5, row - RADIUS - 0.5)
    ax.add_patch(plt.Rectangle(corner, *square.shape, fill=False, color="C0", linewidth=2))

# %%
# Simulations
# -----------
# They are made of squares and look blocky, as the paper says of its own.

simulations = [data.granulometric_texture(grains, rng=seed) for seed in range(5)]
shown = {"Fig. 7a: the real grains": grains}
for letter, simulation in zip("bcd", simulations, strict=False):
    shown[f"{letter}: simulated"] = simulation
viz.panels(shown, ncols=2, width=7)

# %%
# Validation
# ----------
# Dashed curves are the mean of five simulations. The model aims only at the two size distributions
# of the grains, and matches them. The variograms, which are the same for both phases, and the
# curves of the pores are an independent test. The paper's phases are biotite with quartz, and
# feldspar.
#
# The pores by number do not reproduce. Real gravel is evenly packed, and its pores are channels
# that an opening cuts up; the curve falls below zero where that makes more components than it
# removes. The simulated grains clump, and leave wider pores.

radii = np.arange(10)
lags = np.arange(40)


def measurements(phase: np.ndarray) -> list[np.ndarray]:
    """Give the granulometries by area and by number, and the variograms across and down."""
    return [
        measure.granulometry(phase, radii, footprint="box"),
        measure.granulometry(phase, radii, footprint="box", weight="number"),
        measure.variogram(phase, np.outer(lags, (0, 1))),
        measure.variogram(phase, np.outer(lags, (1, 0))),
    ]


_, rows = plt.subplots(2, 3, figsize=(10, 6), layout="constrained")
phases = {"Fig. 8, grains": True, "Fig. 9, pores": False}
for (by_area, by_number, by_lag), (name, value) in zip(rows, phases.items(), strict=True):
    real = measurements(grains == value)
    runs = [measurements(simulation == value) for simulation in simulations]
    simulated = [np.mean(curves, axis=0) for curves in zip(*runs, strict=True)]
    for curves, style, label in (real, "-", "real"), (simulated, "--", "simulated"):
        by_area.plot(radii, curves[0], f"C0{style}", label=label)
        by_number.plot(radii, curves[1], f"C0{style}")
        by_lag.plot(lags, curves[2], f"C0{style}", label=f"across, {label}")
        by_lag.plot(lags, curves[3], f"C1{style}", label=f"down, {label}")
    gap = np.abs(real[0] - simulated[0]).max()
    by_area.set(title=f"{name}, a: by area, within {gap:.2f}", xlabel="radius")
    by_area.set_ylabel("share sieved out")
    by_number.set(title="b: by number", xlabel="radius")
    by_lag.set(title="c: variograms", xlabel="lag")
    assert gap < (0.1 if value else 0.25)
    if value:
        assert np.abs(real[1] - simulated[1]).max() < 0.1
rows[0, 0].legend()
rows[0, 2].legend()
plt.show()

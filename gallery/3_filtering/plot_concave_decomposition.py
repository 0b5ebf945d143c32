"""
A paraboloid from 3x3 pieces
============================

R. van den Boomgaard, E. A. Engbers and A. W. M. Smeulders, "Decomposition of separable concave
structuring functions" (ISMM 2000), cut a function into a cap and a rest, again and again.
"""

import matplotlib.pyplot as plt
import numpy as np

from morphokit import viz
from morphokit.morphology import nonflat

x = np.arange(-8, 9)
impulse = np.pad([[0.0]], 8, constant_values=-np.inf)
parts = nonflat.decompose_concave([-(x**2)] * 2)
viz.panels(
    {
        "Fig. 1: one parabola": (parabola := nonflat.dilation(impulse, [-(x**2)])),
        "dilated by the other": nonflat.dilation(parabola, np.transpose([-(x**2)])),
        "Fig. 2: cap, 3 pieces": nonflat.dilation(impulse, parts[:3]),
        "rest, 5 pieces": nonflat.dilation(impulse, parts[3:]),
    },
    cmap="viridis",
    vmin=-128,
    vmax=0,
)

# %%
# The cap dilated by the rest is the function again. So the cost follows the radius, not the area.
# On photographs both take about as long here, since our filter skips the sums that cannot win.

profile = np.where(x < 0, -0.5, -0.2) * x**2
cap, rest = nonflat.split_concave(profile, 3, 4)
_, (ax, cost) = plt.subplots(1, 2, figsize=(10, 3.4), layout="constrained")
for name, heights in {"function": profile, "cap": cap, "rest": rest}.items():
    ax.plot(np.arange(len(heights)) - len(heights) // 2, heights, ".-", label=name)
ax.plot(x, nonflat.dilation(impulse[8], [cap, rest]), "ko", mfc="none", label="cap dilated by rest")
ax.set_title("Figs. 3-4: cut and paste")
ax.legend()

radii, sums = [2, 4, 8, 16, 32], []
for radius in radii:
    side = -(np.arange(-radius, radius + 1) ** 2)
    sums.append([side.size**2, sum(part.size for part in nonflat.decompose_concave([side, side]))])
cost.plot(radii, sums, ".-", label=["whole", "decomposed"])
cost.set(title="Section 4: cost", xlabel="radius", ylabel="sums per pixel")
cost.legend()
plt.show()

"""
Fuzzy sets and fuzzy systems
============================

P. Maragos, G. Stamou and S. Tzafestas, "A lattice control model of fuzzy dynamical systems in
state-space" (ISMM 2000), steer a system with an erosion. This is their example.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

from morphokit import viz
from morphokit.graph import control
from morphokit.morphology import fuzzy

a = [[0.2, 0.8, 0.1], [1, 0.3, 0.2], [0, 0.7, 1]]
system = control.System(a, [[1], [0], [0]], norm="product")
inputs = system.control([1, 0.7, 0.3], 5)
print("Inputs:", inputs.ravel().round(4), "; the paper has 0.4286 0.4286 0.4286 0.7 1")
_, ax = plt.subplots(figsize=(10, 3), layout="constrained")
ax.plot(system.simulate(inputs)[0], "o-", label=["state 1", "state 2", "state 3"])
ax.set(title="Fig. 1: from rest to (1, 0.7, 0.3)", xlabel="step")
ax.legend()

# %%
# The same products filter maps of probability. A. T. Popov, "Approximate connectivity and
# mathematical morphology" (ISMM 2000), closes a fuzzy set to mend its dropouts.

rng = np.random.default_rng(0)
coin = data.coins()[15:90, 298:373] / 255
spoilt = coin * (rng.random(coin.shape) > 0.1)
membership = np.exp(-((np.indices((7, 7)) - 3) ** 2).sum(axis=0) / 12)
shown = {
    "A fuzzy set": coin,
    "opened": fuzzy.opening(coin, membership, norm="product"),
    "with dropouts": spoilt,
    "and then closed": fuzzy.closing(spoilt, membership, norm="product"),
}
viz.panels(shown, vmin=0, vmax=1)
plt.show()

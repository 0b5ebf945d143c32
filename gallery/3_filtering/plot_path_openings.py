"""
Thin, curved structures
=======================

M. Buckley and H. Talbot, "Flexible linear openings and closings" (ISMM 2000), open by all the
paths of a length at once. The paper's images are gone; we draw cracks and a trail on others.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import color, data

from morphokit import filters, graph, morphology, viz

rng = np.random.default_rng(0)
along = np.arange(200)
road = data.gravel()[:200, :200] // 2 + 90
road[100 + rng.integers(-1, 2, 200).cumsum(), along] = 40
road[along, 60 + rng.integers(-1, 2, 200).cumsum()] = 40
road[rng.random(road.shape) < 0.05] = 40
totals = graph.minimal_path_map(road, *(np.tile(along == end, (200, 1)) for end in (0, 199)))
viz.panels(
    {
        "Fig. 1: cracks in noise": road,
        "local minimal path, 20": filters.local_minimal_path(road, 20),
        "path closing, 20": morphology.path_closing(road, 20),
        "Section 2.1: cheapest crossing": totals,
    }
)

_, axes = plt.subplots(1, 4, figsize=(10, 2.7), layout="constrained")
around = np.array([(1, -1), (1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0)])
for k, ax in enumerate(axes):
    for _ in range(4):
        ax.plot(*np.cumsum([(0, 0), *around[k + rng.integers(0, 3, 9)]], axis=0).T, ".-")
    ax.set(title=f"Fig. 2: {45 * k} degrees", aspect=1, adjustable="datalim")

# %%
# A straight line does not fit the trail, but fits the galaxies, so the difference is the trail.

sky = color.rgb2gray(data.hubble_deep_field()[300:600, 100:400])
x = np.arange(300)
sky[60 + rng.choice([-1, 0, 1, 1], 300).cumsum(), x] += 0.4
paths = morphology.path_opening(sky, 40)
straight = morphology.line_opening(sky, 10)
viz.panels(
    {
        "Fig. 3: a trail": sky,
        "path opening, 40": paths,
        "line opening, 10": straight,
        "difference": paths - straight,
    },
    vmin=0,
    vmax=0.6,
)

# %%
# Vessels are long and narrow. The line detector is that of A. Katartzis, V. Pizurica and
# H. Sahli (ISMM 2000), who made it for roads. It also tells each line's angle.

eye = data.retina()[350:950:2, 300:900:2, 1]
response, angle = filters.line_response(eye, 9, 21, structures="dark", return_orientation=True)
contrast = morphology.black_tophat(eye, morphology.disk(5))
viz.panels(
    {
        "Retina": eye,
        "top-hat, path opening": morphology.path_opening(contrast, 60, max_missing=2).clip(0, 15),
        "line response": response.clip(0, 15),
        "its angle": plt.cm.hsv(angle / 180)[..., :3] * (response[..., None] / 10).clip(0, 1),
    }
)
plt.show()

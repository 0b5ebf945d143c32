"""
Morphological scale spaces
==========================

Gaussian blurs of growing width form a *scale space*: a coarse level can be made from any finer one.
R. van den Boomgaard and H. J. A. M. Heijmans, "Morphological scale-space operators: an algebraic
framework" (ISMM 2000), show that erosions by one convex function at growing scales do the same, and
tell how their scales add up.
"""

# sphinx_gallery_thumbnail_number = 2
import matplotlib.pyplot as plt
import numpy as np
from skimage import data

from morphokit import morphology, restoration, viz
from morphokit.morphology import scale_space

# %%
# Dark things grow in both rows. The paraboloid spreads them by their contrast and leaves smooth
# slopes; the flat disc spreads all alike and leaves sharp edges. Negative scales erode.

image = data.camera()[::2, ::2]
pictures = {}
for name, degree, scales in ("parabola", 2, [0.25, 0.5, 1, 2]), ("disc", np.inf, [2, 4, 8, 16]):
    eroded = scale_space.stack(image, np.negative(scales), degree=degree)
    pictures[f"Fig. 1: {name}, scale 0"] = image
    pictures |= {f"{name}, scale {scale}": x for scale, x in zip(scales, eroded, strict=True)}
viz.panels(pictures, ncols=5, width=11, vmin=0, vmax=255)

# %%
# How scales add up
# -----------------
# For paraboloids, scales add like the sides of a right triangle (Proposition 4): 0.6 and then 0.8
# make 1, not 1.4. On a grid that holds only nearly. Titles give the mean difference, in grey
# levels, from the two steps.

first_step = scale_space.stack(image, [-0.6])[0]
two_steps = scale_space.stack(first_step, [-0.8])[0]
by_rule, by_sum = scale_space.stack(image, [-1, -1.4])
rule_error = np.abs(by_rule - two_steps).mean()
sum_error = np.abs(by_sum - two_steps).mean()
viz.panels(
    {
        "The original": image,
        "scale 0.6, then 0.8": two_steps,
        f"scale 1: differs by {rule_error:.1f}": by_rule,
        f"scale 1.4: differs by {sum_error:.1f}": by_sum,
    },
    ncols=2,
    width=7,
    vmin=0,
    vmax=255,
)
assert rule_error < sum_error / 5

# %%
# Levelling a background
# ----------------------
# A paraboloid of any size takes linear time, which makes it a quick way to estimate uneven light.
# A cone limits the slope instead, and using it twice changes nothing more (Proposition 5).

page = data.page()
text, paper = restoration.remove_background(page, 10, structures="dark", return_background=True)
envelope = morphology.cone_dilation(page, 2)
assert np.allclose(morphology.cone_dilation(envelope, 2), envelope)
viz.panels(
    {
        "A page": page,
        "its background, by a paraboloid": paper,
        "the text": text,
        "its upper envelope of slope 2, by a cone": envelope,
    },
    ncols=2,
)
plt.show()

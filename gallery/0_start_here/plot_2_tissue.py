"""
Measure tissue and cavities in 3-D
==================================

How much tissue is there, how thick is it, and how large are the cavities in it? We ask this of a
magnetic resonance image of the brain, the ICBM 152 template. The same steps measure the solid and
the pores in a CT scan of rock, bone or foam.

The planes of a stack are often further apart than its pixels. To show how ``spacing`` deals with
that, we keep only every other plane, so that a voxel is 2 x 1 x 1 mm.
"""

# sphinx_gallery_thumbnail_number = 4
import matplotlib.pyplot as plt
import numpy as np
import sample_data
from mpl_toolkits.mplot3d.art3d import Poly3DCollection

from morphokit import filters, measure, morphology, segmentation, viz


def load(tissue: str) -> np.ndarray:
    """Give every other horizontal plane, from the top down, with the front of the head upwards."""
    return sample_data.brain(tissue).T[160::-2, 215:15:-1, 20:-20]


stack = load("t1")
spacing = (2, 1, 1)  # mm
voxel_volume = np.prod(spacing) / 1000  # ml
position = (34, 100, 66)  # the voxel that the pictures pass through

# %%
# The volume of a tissue
# ----------------------
# Two thresholds split the brain into dark fluid, grey matter and bright white matter. The template
# comes with a map of its white matter, which we can compare ours with. Ours is a seventh larger,
# since a threshold also takes in the brightest of the grey matter.

brain = morphology.fill_holes(stack > 0)
fluid_limit, white_limit = filters.threshold_multiotsu(stack[brain], classes=3)
white = morphology.remove_small_objects(stack > white_limit, max_size=500)

reference = load("wm") > 127
dice = 2 * np.sum(white & reference) / (white.sum() + reference.sum())
assert dice > 0.9
print(f"white matter: {white.sum() * voxel_volume:.0f} ml")
print(f"in the template's own map: {reference.sum() * voxel_volume:.0f} ml")

axes = viz.plot_slices(stack, white, position=position, spacing=spacing)
axes[0].figure.suptitle(f"White matter: Dice overlap of {dice:.2f} with the template's own map")

# %%
# Its thickness
# -------------
# The local thickness at a voxel is the diameter of the largest ball that covers it and fits in the
# tissue. It is measured in 3-D, so a sheet that a slice cuts obliquely does not seem thicker. The
# two brightest spots, beside the ventricles, lie in deep grey matter that the threshold took for
# white.

thickness = measure.local_thickness(white, spacing=spacing)

figure, (left, right) = plt.subplots(1, 2, figsize=(9, 4.5), layout="constrained")
left.imshow(stack[position[0]], cmap="gray")
colors = left.imshow(np.ma.masked_equal(thickness[position[0]], 0), cmap="plasma", vmin=0)
left.set(title="Local thickness", xticks=[], yticks=[])
figure.colorbar(colors, label="mm")
right.hist(thickness[white], np.arange(0, 27, 2), weights=np.full(white.sum(), voxel_volume))
right.set(xlabel="thickness in mm", ylabel="ml")
right.set_title(f"Median {np.median(thickness[white]):.0f} mm")

# %%
# Cavities
# --------
# Like the pores of a rock, the spaces that hold fluid are joined by narrow throats, so labelling
# cannot tell them apart. A watershed parts them at the throats. Each cavity gets a marker where it
# is darkest: a minimum of the image more than 15 grey levels deep. We then pick the two lateral
# ventricles by a voxel in each.

fluid = brain & (stack <= fluid_limit)
markers = morphology.label(morphology.extended_minima(stack, h=15, mask=fluid))
cavities = segmentation.watershed(stack, markers, mask=fluid)

inside = {"left": (34, 85, 71), "right": (34, 85, 85)}
components = morphology.label(fluid)
assert components[inside["left"]] == components[inside["right"]]
assert cavities[inside["left"]] != cavities[inside["right"]]

ventricles = np.zeros(stack.shape, np.uint8)
for label, voxel in enumerate(inside.values(), 1):
    ventricles[cavities == cavities[voxel]] = label
table = measure.regionprops_table(ventricles, properties=["area"], spacing=spacing)
volumes = table["area"] / 1000  # in 3-D, "area" is the volume, here in cubic millimetres

axes = viz.plot_slices(stack, ventricles, position=position, spacing=spacing)
axes[0].figure.suptitle("The lateral ventricles")

# %%
# The template is symmetric by construction, so the two volumes should agree. The thin horns that
# run down into the temporal lobes are not part of these two regions.

assert np.isclose(*volumes, rtol=0.1)
ax = plt.figure(figsize=(6, 5.5), layout="constrained").add_subplot(projection="3d")
for label, color in (1, "darkorange"), (2, "mediumslateblue"):
    smooth = filters.gaussian(ventricles == label, sigma=np.divide(1.2, spacing))
    vertices, faces, _, _ = measure.marching_cubes(smooth, 0.5, spacing=spacing)
    points = vertices[:, ::-1] * [1, -1, -1]  # to the right, forwards and upwards
    ax.add_collection3d(
        Poly3DCollection(points[faces], facecolors=color, shade=True, antialiased=False)
    )
ax.set_aspect("equal")
ax.set_box_aspect(ax.get_box_aspect(), zoom=1.22)
ax.view_init(elev=25, azim=55)
ax.set_axis_off()
ax.set_title(f"Left ventricle {volumes[0]:.1f} ml, right ventricle {volumes[1]:.1f} ml")
plt.show()

"""
Learning watershed markers with aperture filters
================================================

A watershed outlines an object well once a marker lies inside it, but someone has to place the
marker. R. Hirata, E. R. Dougherty and J. Barrera, "Some applications of aperture filters"
(ISMM 2000), learn that from an example: a face, and a mask of its eyes. The filter then marks the
eyes in other views of that face. :doc:`plot_aperture_filters` explains the filters.

The paper's faces were not available to us, so we use every tenth frame of a video. Its eyes are
only ten pixels wide. Their centres are model-labelled, to about a pixel.
"""

# sphinx_gallery_thumbnail_number = 2

import matplotlib.pyplot as plt
import numpy as np
import sample_data
from matplotlib import animation
from skimage import color, draw, util

from morphokit import filters, morphology, segmentation, viz
from morphokit.filters.learned import ApertureFilter

video = sample_data.carphone()
grey = util.img_as_ubyte(color.rgb2gray(video))
EYES = {  # the row and column of each eye, by frame
    0: [(60, 76), (55, 96)],
    10: [(59, 73), (54, 92)],
    20: [(58, 76), (53, 95)],
    30: [(61, 66), (55, 88)],
    40: [(64, 60), (58, 82)],
    50: [(62, 63), (55, 84)],
    60: [(54, 65), (48, 86)],
    70: [(54, 63), (47, 86)],
    80: [(55, 53), (43, 73)],
    90: [(65, 50), (52, 69)],
    100: [(63, 52), (52, 72)],
    110: [(60, 54), (50, 75)],
}
TRAINING = [0, 40, 70, 100]
TESTING = [frame for frame in EYES if frame not in TRAINING]


def eye_mask(centers: list[tuple[int, int]]) -> np.ndarray:
    """Draw an ellipse for each eye."""
    mask = np.zeros(grey.shape[1:], bool)
    for center in centers:
        mask[draw.ellipse(*center, 3, 5, rotation=0.25)] = True
    return mask


def learn(window: tuple[int, int], frames: list[int]) -> ApertureFilter:
    """Train a filter with the paper's k = 10, placed on the median of its window."""
    model = ApertureFilter(np.ones(window), 10, position="median", loss="label", min_samples_leaf=1)
    return model.fit([grey[frame] for frame in frames], [eye_mask(EYES[frame]) for frame in frames])


def find_markers(model: ApertureFilter, frame: int) -> np.ndarray:
    """Filter a frame, and remove the specks by an area opening, as the paper does."""
    return morphology.area_opening(model.predict(grey[frame]), 5, connectivity=2)


def score(model: ApertureFilter) -> tuple[int, int]:
    """Count the eyes that hold a marker, and the markers outside the eyes, in the test frames."""
    found = 0
    false = 0
    for frame in TESTING:
        markers = morphology.label(find_markers(model, frame), connectivity=2)
        found += sum(markers[eye_mask([center])].any() for center in EYES[frame])
        false += markers.max() - np.count_nonzero(np.unique(markers[eye_mask(EYES[frame])]))
    return found, false


# %%
# Training
# --------
# The paper's window of 3x5 pixels and its single training image are not enough here: the eyes are
# missed. A window of 7x7 and four training frames find as large a share as the paper reports. We
# chose these settings on this video, so their score is on the hopeful side.

viz.panels({"Fig. 2a: observed": grey[0], "2b: ideal": eye_mask(EYES[0])}, width=8)

model = learn((7, 7), TRAINING)
scores = {
    "3x5, one frame": score(learn((5, 3), [0])),
    "7x7, one frame": score(learn((7, 7), [0])),
    "7x7, four frames": score(model),
}
print(f"{'':24}{'eyes found':>12}{'false markers':>15}")
print(f"{'paper: 3x5, one image':24}{'14 of 18':>12}{'-':>15}")
for name, (found, false) in scores.items():
    print(f"{name:24}{f'{found} of {2 * len(TESTING)}':>12}{false:15}")
found, false = scores["7x7, four frames"]
assert found >= 12
assert false <= 4
assert scores["3x5, one frame"][0] < found / 2

# %%
# From markers to outlines
# ------------------------
# A watershed of the gradient grows the markers into regions. All that is more than 4 pixels from
# them marks the background. These two frames were not in the training set. On eyes this small the
# outlines are rough.


def outlined(frame: int) -> np.ndarray:
    """Draw the watershed regions of the learned markers on a frame."""
    inside = find_markers(model, frame)
    outside = ~morphology.dilation(inside, morphology.disk(4))
    gradient = filters.morphological_gradient(grey[frame])
    eyes = segmentation.watershed(gradient, inside + 2 * outside) == 1
    return viz.color_labels(eyes, video[frame], outlines=True, color="lime")


face = np.s_[10:115, 25:125]
viz.panels({"Fig. 2c: frame 30": outlined(30)[face], "2d: frame 110": outlined(110)[face]}, width=8)

# %%
# Through a video
# ---------------
# The paper's Fig. 3 follows a racket in the same way. Each frame is treated by itself, so an eye
# is missed now and then, and found again later. None of these frames was in the training set.

pictures = [outlined(frame) for frame in range(3, 120, 6)]
(ax,) = viz.panels({"After Fig. 3: every sixth frame": pictures[0]}, width=5)
film = animation.FuncAnimation(ax.figure, ax.images[0].set_data, frames=pictures, interval=300)
plt.show()

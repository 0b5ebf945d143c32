"""
Detect changes under changing light
===================================

After F. Guichard, S. Bouchafa and D. Aubert, "A change detector based on level sets" (ISMM 2000).
Fig. 1 shows the directions in which level lines leave a point. In Fig. 2, a direction that the
background (grey) never had is a weak detection; one that crosses or reverses it is a strong one.
"""

import matplotlib.pyplot as plt
import numpy as np
import skimage

from morphokit import data, measure, morphology, segmentation, viz

row, column = np.indices((16, 16))
cases = {
    "Fig. 1, level lines": (9 * (row > 7) + 9 * (row > column),) * 2,
    "Fig. 2, flat": (0 * row, 9 * row),
}
cases |= {"Fig. 2, crossing": (9 * row, 9 * column), "Fig. 2, reversed": (9 * row, -9 * row)}
_, axes = plt.subplots(1, 4, figsize=(10, 2.9), layout="constrained")
for ax, (title, (known, frame)) in zip(axes, cases.items(), strict=True):
    detector = segmentation.LevelLineChangeDetector(1, 0)
    detector.update(known)
    ax.imshow(frame, cmap="Blues")
    for image, style in (
        (known, {"color": "0.6", "width": 0.04}),
        (frame, {"color": "r", "scale": 4}),
    ):
        angles = np.flatnonzero(measure.contours.level_line_directions(image)[8, 8, 0]) * np.pi / 16
        ax.quiver(
            0 * angles + 7.5,
            0 * angles + 7.5,
            np.cos(angles),
            np.sin(angles),
            **{"scale": 3, **style},
        )
    kinds = [kind for kind in ("weak", "strong") if detector.detect(frame, kind=kind)[8, 8]]
    ax.set(title=f"{title}\n{' and '.join(kinds)}", xticks=[], yticks=[])

# %%
# Two disks cross a scene while night falls; one of them stops. Differences of grey levels see only
# the dusk. A detector with a long memory sees both disks, one with a short memory only the moving
# one, and what lies between is what has stopped.

scene, disk = skimage.data.camera()[60:210, 150:330], skimage.morphology.disk(14)
shared = {"n_frames": 40, "masks": [disk], "texture": 25}
passing, _ = data.moving_objects(
    background=scene, positions=(20, -120), velocities=(0, 6), **shared
)
parking, seen = data.moving_objects(
    background=scene, positions=(110, -100), velocities=(0, 5), **shared
)
stops = np.minimum(np.arange(40), 30)
day = np.where(seen[stops] > 0, parking[stops], passing)
frames = np.round(
    day
    * np.linspace(1, 0.45, 40)[:, None, None]
    * (day / 255) ** np.linspace(0, 0.5, 40)[:, None, None]
)
long, short = (
    segmentation.LevelLineChangeDetector(39, 12),
    segmentation.LevelLineChangeDetector(6, 2),
)
for frame in frames[:-1]:
    long.update(frame)
    short.update(frame)
novel, moving = long.detect(frames[-1]), short.detect(frames[-1])
viz.panels(
    {
        "Fig. 4: day": frames[0],
        "Fig. 4: background directions": 255 - long.background * 8.0,
        "Fig. 5: dusk": frames[-1],
        "Fig. 6: grey difference over 32": 255 * (abs(frames[-1] - frames[0]) > 32),
        "Figs. 3, 5, 6: weak detections": 255 * novel,
        "Fig. 3: strong detections": 255 * long.detect(frames[-1], kind="strong"),
        "Fig. 7: moving": 255 * moving,
        "Fig. 7: stopped": 255 * (novel & ~morphology.dilation(moving, morphology.disk(4))),
    },
    vmin=0,
    vmax=255,
)
plt.show()

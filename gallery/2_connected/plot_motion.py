"""
Motion connected operator: remove what moves
============================================

The difference of two frames marks the edges of a moving object, but not the object. P. Salembier,
A. Oliveras and L. Garrido, "Antiextensive connected operators for image and sequence processing"
(1998), average that difference over each node of a frame's max-tree, and remove the nodes that do
not follow a given motion (Section IV.E). Whole structures go, with their exact outlines.
"""

# %%
# Keep what stands still
# ----------------------
# Fig. 17, which is also Fig. 6 of P. Salembier and L. Garrido, "Connected operators based on
# region-tree pruning" (ISMM 2000), removes the bright moving structures and then the dark ones. In
# this clip the speaker sways and talks, so his shirt and the details of his face go. The car shakes
# a little, so some of its thin highlights go too.

# sphinx_gallery_thumbnail_number = 6
import matplotlib.pyplot as plt
import numpy as np
import sample_data
import skimage
from matplotlib.animation import FuncAnimation

from morphokit import data, morphology, ndimage, viz
from morphokit.filters import motion_filter

clip = skimage.util.img_as_ubyte(skimage.color.rgb2gray(sample_data.carphone()[70:94]))
bright_gone = motion_filter(clip, 12, memory=0.2)
still = motion_filter(bright_gone, 12, memory=0.2, structures="dark")
residue = 128 + (clip.astype(int) - still)
viz.panels(
    {
        "The frame before": clip[11],
        "Fig. 17a: a frame": clip[12],
        "Their difference: only edges": 128 + (clip[12].astype(int) - clip[11]),
        "Fig. 17b: without bright moving parts": bright_gone[12],
        "Fig. 17c: without dark ones too": still[12],
        "Fig. 17d: the residue": residue[12],
    },
    vmin=0,
    vmax=255,
)

# %%


def play(sequences: dict[str, np.ndarray]) -> FuncAnimation:
    """Animate sequences side by side, from their second frame."""
    stills = {name: frames[-1] for name, frames in sequences.items()}
    axes = viz.panels(stills, width=8, vmin=0, vmax=255)

    def draw(time: int) -> None:
        for ax, frames in zip(axes, sequences.values(), strict=True):
            ax.images[0].set_data(frames[time])

    length = min(map(len, sequences.values()))
    return FuncAnimation(axes[0].figure, draw, frames=range(1, length), interval=120)


speaker = play({"Clip": clip, "What stands still": still, "What moves": residue})

# %%
# A range of motions
# ------------------
# To tolerate several motions at once, the erosion and the dilation of the frame before form a
# tube, within which differences do not count (Fig. 16). Both peaks here move. The slow one stays
# inside the tube, and only the fast one is removed.

x = np.arange(120)
signals = np.array(
    [
        100 * np.exp(-(((x - slow) / 7) ** 2)) + 80 * np.exp(-(((x - fast) / 7) ** 2))
        for slow, fast in [(25, 72), (29, 90)]
    ]
)
before, now = signals
_, axes_1d = plt.subplots(1, 2, figsize=(10, 3.2), sharey=True, layout="constrained")
for ax, reach, title in zip(axes_1d, [0, 5], ["one motion", "a range of ±5"], strict=True):
    segment = np.ones(2 * reach + 1)
    floor = morphology.erosion(before, segment)
    ceiling = morphology.dilation(before, segment)
    filtered = motion_filter(signals, 5, footprint=segment, memory=0, rule="direct")[1]
    ax.fill_between(x, floor, ceiling, color="C0", alpha=0.35, linewidth=2, label="frame before")
    ax.fill_between(x, now, now.clip(floor, ceiling), color="C3", alpha=0.3, label="difference")
    ax.plot(x, now, "k", label="this frame")
    ax.plot(x, filtered, "--", color="C1", linewidth=2.5, label="filtered")
    ax.set(title=f"Fig. 16: {title}", xticks=[], ylim=(-6, 135))
    assert (filtered[29] > 90) == (reach == 5)
    assert filtered[90] < 5
axes_1d[0].legend(ncols=2, loc="upper center")

# %%
# Layers of motion
# ----------------
# The next two sequences are synthetic, so that the motions and the background are known.
# In Fig. 18 the camera follows the horse, so the ground pans, and a disk crosses the other way.
# Filtering the residue again splits the frame into three layers that add up to it.

scene = skimage.data.gravel()[:128, :128] // 5 + 100
horse = ~skimage.data.horse()[::7, ::7]
disk = morphology.disk(14)
frames, objects = data.moving_objects(
    8,
    background=scene - 50,
    masks=[horse, disk],
    positions=[(5, 30), (80, 100)],
    velocities=[(0, 0), (0, -7)],
    colors=210,
    pan=(0, 2),
)
ground = motion_filter(frames, 10, (0, 2), memory=0)
followed = motion_filter(frames - ground, 10, memory=0)
rest = frames - ground - followed
viz.panels(
    {
        "Fig. 18a: a frame": frames[-1],
        "Fig. 18b: moving by 2 pixels": ground[-1],
        "Fig. 18c: standing still": followed[-1],
        "Fig. 18d: the rest": rest[-1],
    },
    vmin=0,
    vmax=255,
)
assert followed[-1][objects[-1] == 1].mean() > 3 * rest[-1][objects[-1] == 1].mean()
assert rest[-1][objects[-1] == 2].mean() > 3 * followed[-1][objects[-1] == 2].mean()

# %%
# See what lies behind
# --------------------
# A removed object leaves a flat patch. Section V fills it from the filtered frame before instead.
# The score is the mean error against the true background, where the objects are.

frames, objects = data.moving_objects(
    8,
    background=scene,
    masks=[horse, disk],
    positions=[(5, -62), (80, 135)],
    velocities=[(0, 15), (0, -12)],
    colors=[230, 30],
    texture=8,
)


def remove_moving(compensate: bool) -> np.ndarray:
    """Give the last frame without its bright and dark moving structures."""
    options = {"memory": 0.2, "compensate": compensate}
    bright_gone = motion_filter(frames, 12, **options)
    return motion_filter(bright_gone, 12, structures="dark", **options)[-1]


flat = remove_moving(compensate=False)
compensated = remove_moving(compensate=True)
covered = objects[-1] > 0
flat_error = np.abs(flat - 1.0 * scene)[covered].mean()
compensated_error = np.abs(compensated - 1.0 * scene)[covered].mean()
viz.panels(
    {
        "Fig. 21a: a frame": frames[-1],
        f"Fig. 21b: flat, error {flat_error:.1f}": flat,
        f"Fig. 21c: compensated, error {compensated_error:.1f}": compensated,
        "The true background": scene,
    },
    vmin=60,
    vmax=190,
)
assert compensated_error < 0.5 * flat_error

# %%
# The paper's Fig. 21 removes a person who walks along a corridor. So does this, from a street. We
# play the shot backwards, so that it starts empty, and undo the drift of the camera.
#
# Here we depart from the paper's Viterbi rule. The dark trousers join the dark window behind them,
# and that rule keeps them, with a trail. The direct rule does not. The flat restitution fails
# on this clip with either rule.

street = 255 * skimage.color.rgb2gray(sample_data.traffic()[225:195:-1, ::2, ::2])
for frame in street[1:]:
    drift = skimage.registration.phase_cross_correlation(street[0], frame, upsample_factor=10)[0]
    frame[...] = ndimage.shift(frame, drift, order=1, mode="nearest")
street = street[..., 20:].round().astype(np.uint8)
options = {"memory": 0.8, "compensate": True, "rule": "direct"}
dark_gone = motion_filter(street, 12, structures="dark", **options)
empty = motion_filter(dark_gone, 12, **options)
viz.panels(
    {"Fig. 21a: a frame": street[24], "Fig. 21c: with motion compensation": empty[24]},
    ncols=1,
    width=6,
    vmin=0,
    vmax=255,
)
left_over = np.abs(empty[24] - 1.0 * street[0]).mean()
assert left_over < 0.7 * np.abs(street[24] - 1.0 * street[0]).mean()

# %%
walker = play({"Clip": street, "What stands still": empty})
plt.show()

"""Textured objects that move over a background."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage as ndi

from .._core.checks import (
    as_numbers,
    check_binary,
    check_finite,
    check_image,
    check_integer,
    check_number,
    check_planar,
)
from .._core.typing import Array

_MAX_PIXELS = 1 << 30


def _texture(rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
    """Give noise with a grain of about two pixels and a deviation of about 1."""
    return np.asarray(ndi.gaussian_filter(rng.standard_normal(shape), 0.7, mode="wrap") * 2.5)


def _per_object(values: ArrayLike, name: str, shape: tuple[int, ...]) -> Array:
    """Check numbers that are given for each object, or once for all."""
    array = check_finite(as_numbers(values, name), name)
    try:
        return np.broadcast_to(array, shape)
    except ValueError:
        raise ValueError(f"`{name}` must broadcast to shape {shape}, got {array.shape}") from None


def moving_objects(
    n_frames: int = 10,
    *,
    background: ArrayLike | None = None,
    masks: Sequence[ArrayLike] | None = None,
    positions: ArrayLike = 20,
    velocities: ArrayLike = (1, 2),
    colors: ArrayLike = 190,
    texture: float = 15,
    pan: ArrayLike = 0,
    noise: float = 0,
    rng: Any = 0,
) -> tuple[Array, Array]:
    """Make a sequence in which textured objects move at known speeds.

    Parameters
    ----------
    n_frames : int, optional
        The length of the sequence. With 1, it is a still scene.
    background : array_like, optional
        A grey image, or one with its channels last, from 0 to 255. By default, a dark
        texture of 128x128 pixels.
    masks : list of array_like, optional
        The shape of each object; later ones are in front. By default, one disk of
        radius 16.
    positions : array_like, optional
        The row and column of each mask's corner in the first frame, perhaps outside it.
    velocities : array_like, optional
        The rows and columns that each object moves per frame. Positions are rounded.
    colors : array_like, optional
        The mean value, or colour, of each object.
    texture : float, optional
        The standard deviation of the pattern that moves with each object.
    pan : array_like, optional
        The rows and columns that the background moves per frame. It wraps around.
    noise : float, optional
        The standard deviation of Gaussian noise, new in each frame.
    rng : int or numpy.random.Generator, optional
        The seed of the textures and the noise.

    Returns
    -------
    frames : ndarray of uint8
        Along the first axis.
    labels : ndarray of int32
        For each frame, k where the k-th object is seen, and 0 on the background.

    Examples
    --------
    >>> frames, labels = moving_objects(3)
    >>> frames.shape, int(labels[2].sum())
    ((3, 128, 128), 797)
    """
    generator = np.random.default_rng(rng)
    scene = 80 + 20 * _texture(generator, (128, 128)) if background is None else background
    scene = check_finite(check_image(scene, "background"), "background")
    if scene.ndim not in (2, 3) or scene.size == 0:
        raise ValueError(f"`background` must be a grey or colour image, got shape {scene.shape}")
    n_frames = check_integer(n_frames, "n_frames", minimum=1, maximum=_MAX_PIXELS // scene.size)
    texture = check_number(texture, "texture", minimum=0, maximum=1e6)
    noise = check_number(noise, "noise", minimum=0, maximum=1e6)

    # Each object is a list of pixels, with a paint that moves along with them.
    masks = [np.hypot(*np.ogrid[-16:17, -16:17]) <= 16] if masks is None else masks
    points = [np.argwhere(check_planar(check_binary(mask, "masks"), "masks")) for mask in masks]
    starts = _per_object(positions, "positions", (len(points), 2))
    speeds = _per_object(velocities, "velocities", (len(points), 2))
    means = _per_object(colors, "colors", (len(points), *scene.shape[2:]))
    drift = _per_object(pan, "pan", (2,))
    paints = [
        np.add.outer(texture * _texture(generator, np.shape(mask))[tuple(at.T)], mean)
        for mask, at, mean in zip(masks, points, means, strict=True)
    ]

    frames = np.empty((n_frames, *scene.shape), np.uint8)
    labels = np.zeros(frames.shape[:3], np.int32)
    for t in range(n_frames):
        frame = np.roll(scene, np.floor(t * drift + 0.5).astype(int), (0, 1)).astype(float)
        for k, (own, paint) in enumerate(zip(points, paints, strict=True)):
            at = own + np.floor(starts[k] + t * speeds[k] + 0.5)
            seen = ((at >= 0) & (at < scene.shape[:2])).all(axis=1)
            index = tuple(at[seen].astype(int).T)
            frame[index] = paint[seen]
            labels[t][index] = k + 1
        frames[t] = np.rint(frame + generator.normal(0, noise, frame.shape)).clip(0, 255)
    return frames, labels

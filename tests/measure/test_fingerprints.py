"""The search of a scene by fingerprints, against windows that are cut out one by one."""

import numpy as np
import pytest
from scipy import ndimage as ndi
from skimage import data

from morphokit.measure import texture
from morphokit.morphology import scale_space


def literal_counts(window, radii):
    """Dilate by each sphere, and count the pixels that no neighbour exceeds."""
    points = np.argwhere(np.ones(window.shape))
    squared = ((points[:, None] - points) ** 2).sum(axis=2)
    counts = []
    for relief in 1.0 * window, -1.0 * window:
        for radius in radii:
            sphere = np.where(squared <= radius**2, np.abs(radius**2 - squared) ** 0.5, -np.inf)
            dilated = (relief.ravel() + (sphere - radius)).max(axis=1).reshape(window.shape)
            counts.append((dilated == ndi.maximum_filter(dilated, 3)).sum())
    return np.array(counts)


def library_counts(window, radii):
    return scale_space.fingerprint(window, [*radii, *np.negative(radii)]).sum(axis=(1, 2))


@pytest.mark.parametrize("window", [(7, 7), (4, 9), (1, 6), (13, 2), (13, 15), (1, 1)])
@pytest.mark.parametrize("has_plateaus", [False, True])
def test_every_window_counts_as_if_cut_out(rng, window, has_plateaus):
    radii = [8, 0.5, 2, 30]
    scene = rng.uniform(0, 6, (13, 15))
    templates = rng.uniform(0, 6, (3, *window))
    count = library_counts
    if has_plateaus:
        scene, templates, count = scene.astype(int), templates.astype(int), literal_counts
    known = np.array([count(template, radii) for template in templates])
    expected = np.full(scene.shape, np.inf)
    windows = np.lib.stride_tricks.sliding_window_view(scene, window)
    for corner in np.ndindex(windows.shape[:2]):
        center = tuple(corner + (np.array(window) - 1) // 2)
        expected[center] = np.abs(count(windows[corner], radii) - known).sum(axis=1).min()
    found = texture.fingerprint_distance(scene, templates, radii=radii)
    np.testing.assert_array_equal(found, expected)


def test_fingerprints_beat_eigenfaces():
    crops = 255 * data.lfw_subset()
    templates, patches = crops[:40], crops[40:160]  # 60 faces, and then 60 other patches
    distances = texture.fingerprint_distance(np.hstack(patches), templates)[12, 12::25]

    flat = crops[:160].reshape(160, -1)
    flat = (flat - flat.mean(axis=1, keepdims=True)) / (flat.std(axis=1, keepdims=True) + 1e-9)
    flat -= flat[:40].mean(axis=0)
    eigenfaces = np.linalg.svd(flat[:40], full_matrices=False)[2][:20]
    errors = np.linalg.norm(flat[40:] - flat[40:] @ eigenfaces.T @ eigenfaces, axis=1)

    def area_under_curve(costs):
        return (1 + np.sign(costs[60:] - costs[:60, None]).mean()) / 2

    assert area_under_curve(distances) > max(area_under_curve(errors), 0.8)


@pytest.mark.parametrize(
    ("templates", "radii", "name"),
    [
        (np.eye(3), [1], "templates"),
        (np.zeros((0, 3, 3)), [1], "templates"),
        ([np.eye(3), np.eye(2)], [1], "templates"),
        ([np.eye(3) * np.nan], [1], "templates"),
        ([np.eye(3)], [], "radii"),
        ([np.eye(3)], [2, 0], "radii"),
        ([np.eye(3)], range(1, 300), "radii"),
    ],
)
def test_bad_templates_and_radii_are_refused(templates, radii, name):
    with pytest.raises(ValueError, match=f"`{name}`"):
        texture.fingerprint_distance(np.eye(5), templates, radii=radii)

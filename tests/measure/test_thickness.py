import numpy as np
import pytest
from scipy import ndimage as ndi
from scipy.spatial.distance import cdist
from skimage import data

from morphokit import measure

from ..inputs import assert_same, pick


def largest_balls(mask, metric, spacing):
    """Try the ball on each pixel against every pixel."""
    points = np.indices(mask.shape).reshape(mask.ndim, -1).T * (spacing / spacing.min())
    lengths = cdist(points, points, "chebyshev" if metric == "chessboard" else metric).round(9)
    radii = np.ceil(lengths[:, ~mask.ravel()].min(axis=1, keepdims=True)) - 1
    diameters = np.where(lengths <= radii, 2 * radii + 1, 0).max(axis=0)
    return diameters.reshape(mask.shape) * spacing.min()


@pytest.mark.parametrize("metric", ["euclidean", "cityblock", "chessboard"])
@pytest.mark.parametrize("shape", [(300,), (6, 150), (30, 31), (9, 10, 11), (5, 6, 5, 6)], ids=str)
def test_every_ball_counts_for_any_spacing(shape, metric, regime, rng):
    for background in 0.002, 0.05, 0.3:
        field = ndi.gaussian_filter(rng.normal(size=shape), pick(rng, [0, 2]))
        mask = field > np.quantile(field, background)
        for spacing in np.ones(len(shape)), rng.choice([0.1, 0.15, 0.3, 0.37], len(shape)):
            found = measure.local_thickness(mask, metric=metric, spacing=spacing)
            assert_same(found, largest_balls(mask, metric, spacing))


def test_large_balls_of_a_real_shape(regime):
    mask = ~data.horse()[::2, ::2]
    depth = ndi.distance_transform_edt(mask)
    expected = np.zeros(mask.shape)
    for radius in range(int(np.ceil(depth.max()))):
        expected[ndi.distance_transform_edt(depth <= radius) <= radius] = 2 * radius + 1
    assert_same(measure.local_thickness(mask), expected)


def test_radii_too_large_to_count_are_refused():
    with pytest.raises(ValueError, match="`spacing` is too uneven"):
        measure.local_thickness([[0, 0], [1, 1]], spacing=(1e30, 1))

import numpy as np
import pytest
from skimage import morphology as sk

from morphokit import morphology

from ..inputs import assert_same, quietly


@pytest.mark.parametrize(
    ("name", "sides"), [("square", (5,)), ("rectangle", (3, 7)), ("cube", (3,))]
)
@pytest.mark.parametrize("decomposition", [None, "separable", "sequence"])
def test_boxes_equal_scikit_image_without_warnings(name, sides, decomposition):
    expected = quietly(getattr(sk, name), *sides, bool, decomposition=decomposition)
    assert_same(getattr(morphology, name)(*sides, bool, decomposition=decomposition), expected)


@pytest.mark.parametrize("radius", range(8))
def test_balls_equal_scikit_image_in_any_unit(radius):
    assert_same(morphology.footprint_ball(radius), sk.disk(radius))
    assert_same(morphology.footprint_ball(radius * 0.1, ndim=3, spacing=0.1), sk.ball(radius))


def test_anisotropic_ball_samples_the_isotropic_one():
    assert_same(
        morphology.footprint_ball(6, spacing=(3, 1, 2), dtype=bool), sk.ball(6, bool)[::3, :, ::2]
    )


@pytest.mark.parametrize("angle", range(-180, 181, 15))
@pytest.mark.parametrize("spacing", [(1, 1), (2, 0.5)])
def test_lines_are_thin_symmetric_and_on_course(angle, spacing):
    line = morphology.footprint_line(41, angle, spacing=spacing)
    assert_same(line, line[::-1, ::-1])
    assert line.sum() == max(line.shape)
    assert morphology.label(line).max() == 1
    rows, columns = ((np.argwhere(line) - np.array(line.shape) // 2) * spacing).T
    sine, cosine = np.sin(np.radians(angle)), np.cos(np.radians(angle))
    assert np.abs(rows * cosine + columns * sine).max() <= max(spacing) / 2 + 1e-9
    assert abs(np.ptp(columns * cosine - rows * sine) - 41) <= 2 * np.hypot(*spacing)


def test_lines_along_axes_and_diagonals():
    assert morphology.footprint_line(7).shape == (1, 7)
    assert morphology.footprint_line(7, 90).shape == (7, 1)
    line = morphology.footprint_line(5 * np.sqrt(3), direction=(2, 2, 2))
    assert np.argwhere(line).tolist() == [[i, i, i] for i in range(5)]

"""Affine erosion of masks and of curves, and the codes of shapes."""

import numpy as np
import pytest
from scipy import ndimage as ndi
from scipy import optimize, spatial
from skimage import data

from morphokit import morphology
from morphokit.measure import contours

from ..inputs import assert_same, random_image

T = np.linspace(0, 2 * np.pi, 1500, endpoint=False)
CIRCLE = np.column_stack([np.cos(T), np.sin(T)])
LEAF = CIRCLE * (50 + 11 * np.cos(5 * T) + 7 * np.sin(3 * T + 1) + 4 * np.cos(2 * T))[:, None]
SHEAR = np.array([[1.25, 0.6], [0, 0.8]])


def eroded_radius(radius, area):
    angle = optimize.brentq(lambda t: radius**2 * (t - np.sin(t)) / 2 - area, 0, np.pi)
    return radius * np.cos(angle / 2)


@pytest.mark.parametrize("matrix", [np.eye(2), SHEAR])
def test_affine_erosion_shrinks_ellipses_alike(matrix):
    radii = np.linalg.norm((np.moveaxis(np.indices((130, 130)), 0, 2) - 64.3) @ matrix, axis=2)
    wrong = morphology.affine.erosion(radii <= 35, 200) != (radii <= eroded_radius(35, 200))
    assert np.abs(radii[wrong] - eroded_radius(35, 200)).max(initial=0) < 0.5


def test_affine_operators_are_increasing_and_keep_straight_edges(rng):
    mask = random_image(rng, (25, 25), bool)
    larger = ndi.binary_dilation(mask)
    assert (morphology.affine.erosion(mask, 6) <= morphology.affine.erosion(larger, 6) & mask).all()
    half = np.indices((30, 30))[0] > 14
    assert_same(morphology.affine.dilation(half, 3), half)


@pytest.mark.parametrize("matrix", [np.eye(2), SHEAR])
def test_an_ellipse_shrinks_by_the_affine_law(matrix):
    time = 200 * 0.65519 * 0.01 ** (2 / 3)
    curve = contours.smooth(10 * CIRCLE @ matrix, time, area=0.01, step=0.03)
    radii = np.linalg.norm(curve @ np.linalg.inv(matrix), axis=1)
    np.testing.assert_allclose(radii, (10 ** (4 / 3) - 4 * time / 3) ** 0.75, atol=0.01)


def test_smoothing_commutes_with_a_shear():
    first, second = contours.smooth(LEAF, 15) @ SHEAR, contours.smooth(LEAF @ SHEAR, 15)
    second = np.linspace(second[:-1], second[1:], 30).reshape(-1, 2)
    assert spatial.KDTree(second).query(first)[0].max() < 0.4
    assert np.linalg.norm(first[:, None] - LEAF @ SHEAR, axis=2).min(1).max() > 3


def test_level_lines_are_closed_and_survive_any_smoothing():
    lines = contours.level_lines(data.camera()[::4, ::4], [60.5, 150.5], min_length=5)
    assert all((line[0] == line[-1]).all() for line in lines)
    kept = [curve for line in lines if len(curve := contours.smooth(line, 3))]
    assert 2 < len(kept) < len(lines)
    assert all(np.abs(curve - 63.5).max() < 65 for curve in kept)


@pytest.mark.parametrize(
    ("invariance", "matrix"), [("affine", 3 * SHEAR), ("similarity", [[1, 2], [-2, 1]])]
)
def test_codes_do_not_change_under_their_group(invariance, matrix):
    codes, pieces = contours.shape_elements(LEAF, invariance=invariance)
    moved = contours.shape_elements(np.roll(LEAF, 400, 0) @ matrix + 7, invariance=invariance)
    pairs = contours.match(codes, moved[0], max_distance=1e-6)
    assert len(pairs) == len(codes) >= 5
    for i, j in pairs:
        np.testing.assert_allclose(pieces[i] @ matrix + 7, moved[1][j])
    assert len(contours.shape_elements(9 * CIRCLE, invariance=invariance)[0]) == 0


def test_every_piece_hangs_on_a_line_that_touches_the_curve_twice():
    outline = max(contours.level_lines(~data.horse()[::2, ::2], 0.5), key=len)
    lines = contours.level_lines(data.camera()[::2, ::2], [60.5, 150.5], min_length=100)
    curves = [contours.smooth(line, 3) for line in [outline, *lines]]
    assert len(contours.shape_elements(curves[0], min_area=30)[1]) == 9
    for curve in curves:
        points = curve[:-1] @ [1, 1j]
        for piece in contours.shape_elements(curve, min_area=15)[1]:
            ends = piece[[0, -1]] @ [1, 1j]
            for end in ends:
                at = np.argmin(np.abs(points - end))
                edges = points.take([at - 1, at + 1], mode="wrap") - end
                assert np.prod((edges / (ends[1] - ends[0])).imag) > -1e-12


def test_pieces_match_beside_an_occlusion():
    hidden = contours.shape_elements(LEAF[LEAF[:, 0] < 20] @ SHEAR)[0]
    assert 0 < len(contours.match(contours.shape_elements(LEAF)[0], hidden, max_distance=1e-6)) < 5

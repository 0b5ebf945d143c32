"""The methods for scanned documents, on drawings whose answers are known."""

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage as ndi
from skimage import data, filters

from morphokit.filters import documents

BOX = np.ones((3, 3), bool)


def dice(first, second):
    return 2 * (first & second).sum() / (first.sum() + second.sum())


def strokes(feet, pitch=20):
    """Draw upright strokes, three pixels wide, that end on the given rows."""
    ink = np.zeros((max(feet) + 5, pitch * (len(feet) + 1)), bool)
    for k, foot in enumerate(feet, 1):
        ink[foot - 10 : foot + 1, pitch * k - 1 : pitch * k + 2] = True
    return ink


@pytest.mark.parametrize("step", [-4, 0, 3])
@pytest.mark.parametrize("count", [2, 3, 9])
def test_collinear_feet_give_their_line(step, count):
    feet = 60 + step * np.arange(count)
    line = documents.fit_baseline(strokes(feet))
    np.testing.assert_array_equal(line.minima.T, [feet, 20 * np.arange(1, count + 1)])
    np.testing.assert_allclose(line[:2], [step / 20, 60 - step], atol=1e-9)
    assert line.angle == pytest.approx(-np.degrees(np.arctan2(step, 20)))


@pytest.mark.parametrize("descender", [0, 2, 8])
def test_a_descender_does_not_tilt_the_baseline(descender):
    feet = 60 - 2 * np.arange(9)
    feet[descender] += 25
    line = documents.fit_baseline(strokes(feet))
    rows, columns = line.minima.T
    assert abs(np.polyfit(columns, rows, 1)[0] + 0.1) > 0.04
    assert line.slope == pytest.approx(-0.1, abs=1e-3)
    assert line.weights[descender] < 1e-3
    np.testing.assert_allclose(line[:2], np.polyfit(columns, rows, 1, w=line.weights**0.5))


def test_the_hull_removes_false_minima():
    ink = strokes([40] * 5, pitch=30)
    ink[30, 30:150] = True
    ink[31, 35:150:30] = True  # a burr beside each stroke
    assert len(documents.fit_baseline(ink, radius=0).minima) == 9
    assert len(documents.fit_baseline(ink).minima) == 5


def test_baselines_of_next_to_nothing(rng):
    assert documents.fit_baseline([[0, 1, 1]])[:2] == (0, 0)
    assert documents.fit_baseline(np.ones((4, 4)))[:2] == (0, 3)
    scattered = strokes(rng.integers(10, 5000, 12))
    assert np.isfinite(documents.fit_baseline(scattered)[:2]).all()
    for image, message in (np.zeros((3, 3)), "ink"), (np.zeros((0, 3)), "ink"), ([1], "2-D"):
        with pytest.raises(ValueError, match=message):
            documents.fit_baseline(image)


def test_binarisation_ignores_stains_and_shadows(rng):
    rows, columns = np.indices((120, 200))
    truth = (rows % 30 > 17) & (columns % 12 < 3) & (rows < 100) & (abs(columns - 100) < 90)
    stain = 70 * np.exp(-(np.hypot(rows - 70, columns - 140) ** 2) / 900)
    page = 130 + columns / 2 - stain - 75 * truth + rng.normal(0, 2, truth.shape)
    assert dice(documents.binarize(page), truth) > 0.97
    assert dice(page < filters.threshold_otsu(page), truth) < 0.5


def test_binarisation_agrees_with_sauvola_on_a_real_page():
    page = data.page()
    assert dice(documents.binarize(page), page < filters.threshold_sauvola(page, 25)) > 0.8


def test_both_fillings_follow_their_definition():
    page = data.page()[40:100, :120].astype(float)
    ink, steps = documents.binarize(
        page, min_gradient=30, min_depth=20, reach=3, sigma=0.8, return_steps=True
    )
    page = ndi.gaussian_filter(page, 0.8, mode="nearest")
    cross = ndi.generate_binary_structure(2, 1)
    gradient = ndi.maximum_filter(ndi.morphological_gradient(page, footprint=cross), (7, 3))
    covers = {"first": gradient, "second": gradient.max() + 30 - gradient}
    for name, cover in covers.items():
        level = page + cover * (gradient > 30)
        while (level != (lower := np.maximum(ndi.minimum_filter(level, 3), page))).any():
            level = lower
        np.testing.assert_array_equal(steps[name], level - page > 20)
    np.testing.assert_array_equal(ink, steps["first"] | steps["second"])


@pytest.mark.parametrize("zoom", [1, 2])
def test_text_and_figures_are_whole_components(zoom):
    rows, columns = np.indices((200, 260))
    woodcut = (np.hypot(rows - 60, columns - 70) < 45) & ((rows + columns) % 7 < 2)
    letters = (rows % 30 < 14) & (columns % 14 < 3) & (abs(rows - 160) < 24) & (columns > 9)
    letters[15:110, 200:203] = True  # a rule is long, but no figure
    dirt = np.zeros_like(letters)
    dirt[60:70, 250:] = True
    dirt[30, 160] = zoom == 1
    woodcut, letters, dirt = (x.repeat(zoom, 0).repeat(zoom, 1) for x in (woodcut, letters, dirt))
    figures, text = documents.separate_figures(woodcut | letters | dirt, scale=zoom)
    np.testing.assert_array_equal(figures, woodcut)
    np.testing.assert_array_equal(text, letters)


def test_a_stained_page_is_split_into_its_woodcut_and_its_letters():
    rng = np.random.default_rng(0)
    sheet = Image.new("L", (420, 480))
    for row in [*range(20, 130, 26), *range(350, 450, 26)]:
        line = "".join(rng.choice(list("aaeeioulmnrstd   "), 40))
        ImageDraw.Draw(sheet).text((20, row), line, 255, ImageFont.load_default(19))
    letters = np.array(sheet) > 100
    rows, columns = np.indices(letters.shape)
    horse = np.pad(~data.horse()[::2, ::2], [(165, 151), (110, 110)])
    outline = ndi.binary_dilation(horse) & ~ndi.binary_erosion(horse)
    woodcut = horse & ((rows + columns) % 7 < 3) | outline
    stains = 500 * ndi.gaussian_filter(rng.normal(size=horse.shape), 18)
    specks = rng.random(horse.shape) < 0.0005
    page = 225 - columns / 6 + stains - 110 * (letters | woodcut | specks)
    page += rng.normal(0, 3, page.shape)

    figures, text = documents.separate_figures(documents.binarize(page), scale=0.5)
    assert dice(figures, woodcut) > 0.85
    assert dice(text, letters) > 0.85


def test_the_scale_decides_what_is_a_figure():
    blot = np.pad(np.ones((30, 30), bool), 40)
    assert not documents.separate_figures(blot)[0].any()
    np.testing.assert_array_equal(documents.separate_figures(blot, scale=0.5)[0], blot)


def test_logos_are_found():
    parts = np.zeros((140, 300), int)
    parts[15:45, 15:45] = 1  # the emblem
    parts[20:40, 70:78] = 2  # a letter beside it
    parts[70:82, 100:280] = 3  # a bar with more area, and the second thickest
    parts[100:107, 20:200] = 4
    parts[30:32, 45:290] = 5  # a thin line that touches the logo
    cheque = 215 + 15 * np.sin(np.arange(300) / 9) - 150 * (parts > 0)

    def found(**options):
        logo = documents.extract_logo(cheque, **options)
        return [k for k in range(6) if logo[parts == k].mean() > 0.8]

    assert found(n_classes=1) == [1, 2]
    assert found(n_classes=1, reach=5) == [1]
    assert found() == [1, 2, 3]
    assert found(n_classes=1, n_erosions=0) == [1, 2, 5]


def test_size_classes_count_erosions(rng):
    scan = ndi.gaussian_filter(rng.normal(size=(90, 90)), 3) > 0
    steps = documents.extract_logo(scan, n_erosions=1, return_steps=True)[1]
    core = steps["eroded"]
    expected = np.zeros(core.shape, int)
    while core.any():
        expected += ndi.binary_propagation(core, BOX, steps["eroded"])
        core = ndi.binary_erosion(core)
    assert expected.max() > 1
    np.testing.assert_array_equal(steps["classes"], expected)


def test_blank_pages_hold_nothing():
    blank = np.full((20, 30), 200, np.uint8)
    assert not documents.binarize(blank).any()
    assert not documents.extract_logo(blank).any()
    assert not np.any(documents.separate_figures(blank < 0))


@pytest.mark.parametrize(
    ("name", "option"),
    [
        *[("binarize", option) for option in ("min_gradient", "min_depth", "reach", "sigma")],
        *[("extract_logo", option) for option in ("n_classes", "n_erosions", "reach")],
        ("separate_figures", "scale"),
        ("fit_baseline", "radius"),
    ],
)
def test_negative_options_are_refused(name, option):
    with pytest.raises(ValueError, match=f"`{option}`"):
        getattr(documents, name)(np.eye(5), **{option: -1})

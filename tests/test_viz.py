import io
import pickle
import sys
from html.parser import HTMLParser
from pathlib import Path

import nbclient
import nbformat
import numpy as np
import pytest
from PIL import Image
from skimage import data

from morphokit import graph, measure, morphology, segmentation, viz
from morphokit._core.display import summary_html


def test_titles_stay_text():
    (ax,) = viz.panels({r"$\nonsense$": np.eye(3)})
    ax.figure.canvas.draw()
    assert ax.get_title() == r"$\nonsense$"


def test_a_tree_is_drawn_at_its_levels_with_leaves_apart():
    tree = graph.max_tree([0, 2, 1, 3, 0, 7])
    x, y = viz.plot_tree(tree, tree.level > 1).collections[0].get_offsets().T
    assert y.tolist() == tree.level.tolist()
    assert sorted(x[tree.attribute("children") == 0]) == [0.5, 1.5, 2.5]


def test_a_missing_extra_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ImportError, match='"viz" extra'):
        viz.panels({"image": np.eye(3)})


def test_a_wide_spectrum_keeps_the_whole_volume():
    image = data.coins()[:80, :80]
    ax = viz.plot_spectrum(image)
    assert ax.get_xscale() == "log"
    assert ax.patches[0].get_data().values.sum() == measure.pattern_spectrum(image)[0].sum()


def test_saliency_shows_the_borders_of_a_cut(rng):
    hierarchy = graph.alpha_tree(rng.random((20, 20)))
    drawn = viz.plot_saliency(hierarchy, n_regions=7).images[0].get_array()
    np.testing.assert_array_equal(
        drawn > 0, segmentation.find_boundaries(hierarchy.cut(n_regions=7))
    )


def parse(markup):
    parser, tags, texts = HTMLParser(), [], []
    parser.handle_starttag, parser.handle_data = lambda tag, _: tags.append(tag), texts.append
    parser.feed(markup)
    return tags, texts


@pytest.mark.parametrize("shape", [(0, 3), (1,), (500,), (30, 400), (3, 4, 5), (2, 2, 3, 3)])
@pytest.mark.parametrize("dtype", [bool, "i8", "f2"])
def test_displays_have_counts_and_a_small_picture(shape, dtype, rng):
    image = rng.integers(0, 2, shape).astype(dtype)
    for build in (
        graph.max_tree,
        graph.alpha_tree,
        graph.cluster_tree,
        morphology.skeleton_decomposition,
    ):
        value = pickle.loads(pickle.dumps(build(image)))
        tags, texts = parse(markup := value._repr_html_())
        assert f"{len(value):,}" in texts
        assert f"{len(value):,}" in repr(value)
        assert ("img" in tags) == (image.size > 0)
        assert len(markup) < 40_000


def test_text_in_a_display_stays_text():
    text = "<script>alert(1)</script>"
    tags, texts = parse(summary_html(text, {text: text}, (0,), None))
    assert "script" not in tags
    assert texts == [text] * 3


def shown(view):
    return np.array(Image.open(io.BytesIO(view.widget.children[1].png)))


def control(view, number):
    return view.widget.children[0].children[number]


def click(view, row, column):
    shares = np.add([row, column], 0.5) / shown(view).shape[:2]
    view.widget.children[1]._handle_custom_msg(shares.tolist(), [])


def test_the_slider_filters_a_volume_with_one_tree(rng, monkeypatch):
    image = rng.integers(0, 60_000, (5, 20, 30), np.uint16)
    view = viz.AttributeSlider(image, structures="dark")
    with monkeypatch.context() as patch:
        patch.setattr("morphokit._kernels.component_tree.flood_tree", None)
        control(view, 0).value, control(view, 1).value = 12, 4
    expected = morphology.area_closing(image, view.threshold)
    assert view.threshold > 5
    np.testing.assert_array_equal(view.result, expected)
    np.testing.assert_allclose(shown(view)[..., 0], expected[4] / 60_000 * 255, atol=1)
    view.threshold = 2.5
    assert (view.threshold, control(view, 0).value) == (2.5, 2)


def test_clicks_split_and_merge_and_can_be_undone(rng):
    image = rng.random((20, 30, 3))
    hierarchy = graph.alpha_tree(image, channel_axis=-1)
    view = viz.RegionEditor(image, hierarchy, n_regions=3, channel_axis=-1)
    control(view, 0).value = 5
    control(view, 0).value = 8
    cut = hierarchy.cut(n_regions=8)
    click(view, 11, 25)
    np.testing.assert_array_equal(view.labels, split := graph.refine(hierarchy, cut, (11, 25)))
    np.testing.assert_array_equal(
        (shown(view) == [255, 140, 0]).all(-1), segmentation.find_boundaries(split)
    )
    control(view, 1).value = "merge"
    click(view, 2, 2)
    np.testing.assert_array_equal(view.labels, graph.coarsen(hierarchy, split, (2, 2)))
    control(view, 0).value = 1
    click(view, 2, 2)
    assert "nothing to merge" in view.widget.children[2].value
    for count in 8, 9, 8, 3, 3:
        control(view, 2).click()
        assert np.unique(view.labels).size == count
    assert control(view, 0).value == 3


def test_clicks_snap_an_outline():
    image = np.pad(np.full((20, 20), 200), [(15, 15), (15, 40)])
    view = viz.OutlineSnapper(image, max_radius=7)
    for point in (corners := [[12, 17], [17, 37], [37, 32], [32, 12], [0, 0]]):
        click(view, *point)
    control(view, 0).click()
    assert view.points.tolist() == corners[:4]
    np.testing.assert_array_equal(view.mask, image > 0)
    control(view, 1).click()
    assert not view.mask.any()


def test_mistakes_show_when_a_widget_is_made():
    with pytest.raises(ValueError, match="method"):
        viz.OutlineSnapper(np.eye(9), method="lasso")
    with pytest.raises(ValueError, match="hierarchy"):
        viz.RegionEditor(np.eye(9), graph.alpha_tree(np.eye(3)))
    with pytest.raises(ValueError, match="2-D or 3-D"):
        viz.AttributeSlider([1, 2])


@pytest.mark.process
def test_the_tour_runs(monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(Path(__file__).parents[1] / "doc" / "tour.ipynb", 4)
    nbclient.execute(notebook, timeout=600)
    kinds = [
        kind
        for cell in notebook.cells
        for out in cell.get("outputs", [])
        for kind in out.get("data", [])
    ]
    assert kinds.count("application/vnd.jupyter.widget-view+json") == kinds.count("text/html") == 3
    assert kinds.count("image/png") == 4

import sys

import numpy as np
import pytest

from morphokit import graph, viz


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

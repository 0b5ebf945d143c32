import itertools

import numpy as np
import pytest

from morphokit import graph

from ..inputs import DTYPES, assert_same, extreme_image, random_image
from ..reference.level_sets import node_masks


def test_rules_on_a_chain():
    tree = graph.max_tree([0, 1, 2, 3, 4])
    keep = np.array([False, True, False, True, True])
    assert tree.filter(keep).tolist() == [0, 1, 1, 3, 4]
    assert tree.filter(keep, rule="subtractive").tolist() == [0, 1, 1, 2, 3]
    assert tree.filter(keep, rule="min").tolist() == [0, 1, 1, 1, 1]
    assert tree.filter(keep, rule="max").tolist() == [0, 1, 2, 3, 4]
    assert tree.decide(keep, rule="viterbi").all()
    assert tree.filter(keep, rule="viterbi", weights=[1, 1, 3, 1, 1]).tolist() == [0, 1, 1, 1, 1]


def test_viterbi_is_the_largest_of_the_cheapest_prunings(rng):
    for trial in range(60):
        size = int(rng.integers(1, 10))
        parent = (rng.random(size) * np.arange(size)).astype(int)
        tree, keep = graph.Tree(parent, np.arange(size), np.arange(size)), rng.random(size) < 0.5
        weights = rng.integers(0, 5, size) if trial % 2 else None
        choices = np.array(list(itertools.product([False, True], repeat=size)))
        prunings = choices[choices[:, 0] & (choices <= choices[:, parent]).all(axis=1)]
        costs = (prunings != keep) @ (np.ones(size) if weights is None else weights)
        best = prunings[costs == costs.min()].any(axis=0)
        assert_same(tree.decide(keep, rule="viterbi", weights=weights), best)


def test_rules_are_ordered_and_agree_on_an_increasing_criterion(rng):
    tree = graph.max_tree(rng.integers(0, 20, (30, 30)))
    keep, large = rng.random(len(tree)) < 0.7, tree.attribute("area") > 5
    low, high = tree.filter(keep, rule="min"), tree.filter(keep, rule="max")
    for rule in "direct", "viterbi":
        assert (low <= tree.filter(keep, rule=rule)).all()
        assert (tree.filter(keep, rule=rule) <= high).all()
    for rule in "min", "max", "subtractive", "viterbi":
        assert_same(tree.filter(large, rule=rule), tree.filter(large))


@pytest.mark.parametrize("build", [graph.max_tree, graph.min_tree, graph.tree_of_shapes])
@pytest.mark.parametrize("dtype", DTYPES, ids=str)
def test_subtractive_stacks_the_steps_that_stay(build, dtype, rng):
    image = (random_image if dtype.kind == "f" else extreme_image)(rng, (30,), dtype)
    image = np.minimum.outer(image[:9], image[9:18]) if dtype.kind != "f" else image.reshape(5, 6)
    tree = build(image)
    keep, level = rng.random(len(tree)) < 0.6, tree.level.tolist()
    expected = np.full(image.shape, level[0] + 0, object)
    for node, mask in enumerate(node_masks(tree)):
        expected[mask] += bool(keep[node]) * (level[node] - level[tree.parent[node]])
    if dtype.kind != "f":
        expected = expected.clip(
            *((0, 1) if dtype == bool else (np.iinfo(dtype).min, np.iinfo(dtype).max))
        )
    assert_same(tree.filter(keep, rule="subtractive"), expected.astype(dtype))


def test_restitution_from_other_images():
    image = np.array([10, 11, 12, 50, 13, 10])
    tree = graph.max_tree(image, tolerance=3)
    large = tree.attribute("area") > 4
    assert tree.filter(large).tolist() == [10] * 6
    assert tree.filter(large, image=image).tolist() == [10, 11, 12, 10, 13, 10]
    assert tree.filter(large, image=image, behind=-image).tolist() == [10, 11, 12, -50, 13, 10]


def test_weights_are_checked():
    tree, keep = graph.max_tree([0, 1]), [True, True]
    for rule, weights in ("min", [1, 1]), ("viterbi", [1]), ("viterbi", [1, -1]):
        with pytest.raises(ValueError, match="`weights`"):
            tree.filter(keep, rule=rule, weights=weights)

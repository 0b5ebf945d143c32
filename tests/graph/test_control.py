import itertools

import numpy as np
import pytest

from morphokit.graph import control

NORMS = ["min", "product", "lukasiewicz", "sum"]


def quarters(rng, *shape):
    return rng.integers(0, 5, shape) / 4


def test_the_papers_example():
    a = [[0.2, 0.8, 0.1], [1, 0.3, 0.2], [0, 0.7, 1]]
    system = control.System(a, [[1], [0], [0]], norm="product")
    inputs = system.control([1, 0.7, 0.3], 5)
    np.testing.assert_allclose(inputs[:, 0], [0.4286, 0.4286, 0.4286, 0.7, 1], atol=5e-5)
    u = 3 / 7
    states = [[0, 0, 0], [u, 0, 0], [u, u, 0], [u, u, 0.3], [0.7, u, 0.3], [1, 0.7, 0.3]]
    np.testing.assert_allclose(system.simulate(inputs)[0], states)


@pytest.mark.parametrize("norm", NORMS)
def test_products_are_associative_and_dual(norm, rng):
    a, b, c = quarters(rng, 3, 4), quarters(rng, 4, 2), quarters(rng, 2)
    ab, bc = control.matmul(a, b, norm=norm), control.matmul(b, c, norm=norm)
    np.testing.assert_allclose(control.matmul(ab, c, norm=norm), control.matmul(a, bc, norm=norm))
    top = norm != "sum"
    np.testing.assert_allclose(top - control.matmul(top - a, top - b, norm=norm, dual=True), ab)


def test_opposite_infinities():
    assert control.matmul([[np.inf]], [-np.inf], norm="sum") == [-np.inf]
    assert control.matmul([[np.inf]], [-np.inf], norm="sum", dual=True) == [np.inf]
    assert control.solve([[-np.inf, 1]], [-np.inf], norm="sum").tolist() == [np.inf, -np.inf]


@pytest.mark.parametrize("norm", ["min", "lukasiewicz"])  # these stay on the grid
def test_solutions_match_exhaustive_search(norm, rng):
    grid = np.array(list(itertools.product(np.arange(5) / 4, repeat=3)))
    for _ in range(40):
        matrix, target = quarters(rng, 2, 3), quarters(rng, 2)
        results = control.matmul(matrix, grid.T, norm=norm).T
        greatest = grid[(results <= target).all(axis=1)].max(axis=0)
        np.testing.assert_array_equal(control.solve(matrix, target, norm=norm), greatest)
        exact = grid[(results == target).all(axis=1)]
        if not len(exact):
            with pytest.raises(ValueError, match="no vector"):
                control.solve(matrix, target, norm=norm, kind="minimal")
            continue
        minimal = [x for x in exact if (exact <= x).all(axis=1).sum() == 1]
        found = control.solve(matrix, target, norm=norm, kind="minimal")
        np.testing.assert_array_equal(found, minimal)
        mean = control.solve(matrix, target, norm=norm, kind="mean")
        assert (found <= mean).all()
        np.testing.assert_array_equal(control.matmul(matrix, mean, norm=norm), target)


@pytest.mark.parametrize("norm", NORMS)
def test_responses_control_and_observation(norm, rng):
    matrices = [quarters(rng, *shape) for shape in [(3, 3), (3, 2), (2, 3), (2, 2)]]
    system, inputs = control.System(*matrices, norm=norm), quarters(rng, 6, 2)
    (states, outputs), h = system.simulate(inputs), system.impulse_response(6)
    for k in range(6):
        terms = [control.matmul(h[k - i], inputs[i], norm=norm) for i in range(k + 1)]
        np.testing.assert_allclose(outputs[k], np.max(terms, axis=0), atol=1e-12)
    found = system.control(states[-1], 6)
    assert (found >= inputs - 1e-12).all()
    np.testing.assert_allclose(system.simulate(found)[0][-1], states[-1], atol=1e-12)
    first = quarters(rng, 3)
    outputs = system.simulate(inputs, first)[1]
    estimate = system.observe(outputs)
    assert (estimate >= first - 1e-12).all()
    np.testing.assert_allclose(system.simulate(inputs, estimate)[1], outputs, atol=1e-12)


def test_bad_input():
    with pytest.raises(ValueError, match="max_solutions"):
        control.solve(np.eye(12).repeat(2, axis=1), np.ones(12), kind="minimal")
    with pytest.raises(ValueError, match="`b` must have shape"):
        control.System([[1]], [[1], [1]])
    with pytest.raises(ValueError, match="`inputs` must have shape"):
        control.System([[1]], [[1, 1]]).simulate([1, 0])
    with pytest.raises(ValueError, match="rows"):
        control.matmul([[1]], [1, 1])

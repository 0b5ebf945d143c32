"""Dynamical systems in state space."""

import numpy as np
from numpy.typing import ArrayLike

from ..._core.checks import check_integer, check_shape
from ..._core.typing import Array
from ..._kernels.norms import check_norm
from ._algebra import check_matrix, greatest_solution, multiply


class System:
    """The system ``x' = max(A x, B u)``, ``y = max(C x, D u)``, with the products of `matmul`.

    It has n states, p inputs and r outputs. A step costs the size of the matrices. There is no
    test of stability: by the paper's definition every fuzzy system passes, despite its Theorem 3.

    Parameters
    ----------
    a : array_like of shape (n, n)
    b : array_like of shape (n, p)
    c : array_like of shape (r, n), optional
        By default the outputs are the states.
    d : array_like of shape (r, p), optional
        By default the inputs do not reach the outputs directly.
    norm : {"min", "product", "lukasiewicz", "sum"}, optional
        As for `matmul`.

    Examples
    --------
    The paper's example:

    >>> a = [[0.2, 0.8, 0.1], [1, 0.3, 0.2], [0, 0.7, 1]]
    >>> system = System(a, [[1], [0], [0]], norm="product")
    >>> inputs = system.control([1, 0.7, 0.3], 5)
    >>> inputs.ravel().round(4)
    array([0.4286, 0.4286, 0.4286, 0.7   , 1.    ])
    >>> system.simulate(inputs)[0][-1]
    array([1. , 0.7, 0.3])
    """

    def __init__(
        self,
        a: ArrayLike,
        b: ArrayLike,
        c: ArrayLike | None = None,
        d: ArrayLike | None = None,
        *,
        norm: str = "min",
    ) -> None:
        self._name, product = norm, check_norm(norm)
        self._a, self._b = check_matrix(a, "a", product), check_matrix(b, "b", product)
        n, p = len(self._a), self._b.shape[1]
        identity = np.where(np.eye(n), norm != "sum", product.bottom)
        self._c = check_matrix(identity if c is None else c, "c", product)
        r = len(self._c)
        self._d = check_matrix(np.full((r, p), product.bottom) if d is None else d, "d", product)
        for name, shape in {"a": (n, n), "b": (n, p), "c": (r, n), "d": (r, p)}.items():
            check_shape(getattr(self, "_" + name), name, shape)

    def _times(self, first: Array, second: Array) -> Array:
        return multiply(first, second, check_norm(self._name))

    def _check(self, values: ArrayLike, name: str, width: int, ndim: int) -> Array:
        array = check_matrix(values, name, check_norm(self._name), (1, 2)[:ndim])
        array = array[:, np.newaxis] if array.ndim < ndim else array
        check_shape(array, name, (*array.shape[:-1], width))
        return array

    def simulate(self, inputs: ArrayLike, state: ArrayLike | None = None) -> tuple[Array, Array]:
        """Run the system (eq. 16).

        Parameters
        ----------
        inputs : array_like of shape (steps, p)
            A single input may be a vector.
        state : array_like of shape (n,), optional
            The first state; by default, the least possible.

        Returns
        -------
        states : ndarray of shape (steps + 1, n)
        outputs : ndarray of shape (steps, r)
        """
        inputs = self._check(inputs, "inputs", self._b.shape[1], 2)
        states = np.full((len(inputs) + 1, len(self._a)), check_norm(self._name).bottom, float)
        if state is not None:
            states[0] = self._check(state, "state", len(self._a), 1)
        for step, push in enumerate(self._times(inputs, self._b.T)):
            states[step + 1] = np.maximum(self._times(self._a, states[step]), push)
        return states, np.maximum(
            self._times(states[:-1], self._c.T), self._times(inputs, self._d.T)
        )

    def impulse_response(self, n_steps: int) -> Array:
        """Give the h with which a system at rest convolves its inputs (eq. 20).

        Parameters
        ----------
        n_steps : int

        Returns
        -------
        h : ndarray of shape (n_steps, r, p)
        """
        h = np.empty((check_integer(n_steps, "n_steps", minimum=0), *self._d.shape))
        h[:1], reached = self._d, self._b
        for response in h[1:]:
            response[...], reached = self._times(self._c, reached), self._times(self._a, reached)
        return h

    def control(self, target: ArrayLike, n_steps: int) -> Array:
        """Give the greatest inputs that do not push the last state above a target (eq. 23).

        They reach it if any do, from any first state that does not overshoot by itself.

        Parameters
        ----------
        target : array_like of shape (n,)
        n_steps : int

        Returns
        -------
        inputs : ndarray of shape (n_steps, p)
        """
        bound, norm = self._check(target, "target", len(self._a), 1), check_norm(self._name)
        inputs = np.empty((check_integer(n_steps, "n_steps", minimum=0), self._b.shape[1]))
        for row in inputs[::-1]:
            row[...] = greatest_solution(self._b, bound, norm)
            bound = greatest_solution(self._a, bound, norm)
        return inputs

    def observe(self, outputs: ArrayLike) -> Array:
        """Give the greatest first state that can have led to some outputs, whatever the inputs.

        Parameters
        ----------
        outputs : array_like of shape (steps, r)
            A single output may be a vector.

        Returns
        -------
        state : ndarray of shape (n,)
        """
        norm = check_norm(self._name)
        bound = np.full(len(self._a), norm.top, float)
        for row in self._check(outputs, "outputs", len(self._c), 2)[::-1]:
            later = greatest_solution(self._a, bound, norm)
            bound = np.minimum(later, greatest_solution(self._c, row, norm))
        return bound

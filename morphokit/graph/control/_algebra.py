"""Products of matrices, and the equations that they make."""

import numpy as np
from numpy.typing import ArrayLike

from ..._core.checks import check_choice, check_integer
from ..._core.typing import Array
from ..._kernels.norms import Norm, check_norm


def check_matrix(matrix: ArrayLike, name: str, norm: Norm, ndims: tuple[int, ...] = (2,)) -> Array:
    """Give a float64 copy of a matrix or vector whose values suit the norm."""
    array = norm.check(matrix, name).astype(np.float64)
    if array.ndim not in ndims:
        wanted = " or ".join(("a vector", "a matrix")[ndim - 1] for ndim in ndims)
        raise ValueError(f"`{name}` must be {wanted}, got shape {array.shape}")
    return array


def multiply(first: Array, second: Array, norm: Norm, dual: bool = False) -> Array:
    """Multiply a checked matrix with a checked matrix or vector."""
    times, pick = (norm.dual, np.minimum) if dual else (norm.times, np.maximum)
    neutral = norm.top if dual else norm.bottom
    if second.ndim == 1:
        return np.asarray(pick.reduce(times(first, second), axis=1, initial=neutral))
    out = np.full((len(first), second.shape[1]), neutral, float)
    for column, row in zip(first.T, second, strict=True):
        pick(out, times(column[:, np.newaxis], row), out=out)
    return out


def greatest_solution(matrix: Array, target: Array, norm: Norm) -> Array:
    """Give the greatest vector whose product with the matrix is at most the target."""
    return np.asarray(norm.residual(target[:, np.newaxis], matrix).min(axis=0, initial=norm.top))


def matmul(first: ArrayLike, second: ArrayLike, *, norm: str = "min", dual: bool = False) -> Array:
    """Multiply matrices, taking the maximum in place of the sum (eqs. 1, 3 and 4).

    Parameters
    ----------
    first : array_like of shape (m, n)
    second : array_like of shape (n, p) or (n,)
    norm : {"min", "product", "lukasiewicz", "sum"}, optional
        The product. With "sum", minus infinity prevails over infinity.
    dual : bool, optional
        Take the minimum of the dual products: ``max(a, b)``, ``a + b - a * b``,
        ``min(a + b, 1)``, or the sum in which infinity prevails.

    Returns
    -------
    product : ndarray of float64

    Examples
    --------
    >>> matmul([[2, 5], [3, 3]], [0, 1], norm="sum")
    array([6., 4.])
    """
    product = check_norm(norm)
    first = check_matrix(first, "first", product)
    second = check_matrix(second, "second", product, (1, 2))
    if len(second) != first.shape[1]:
        raise ValueError(f"`second` must have {first.shape[1]} rows, got shape {second.shape}")
    return multiply(first, second, product, dual)


def solve(
    matrix: ArrayLike,
    target: ArrayLike,
    *,
    norm: str = "min",
    kind: str = "greatest",
    max_solutions: int = 1000,
) -> Array:
    """Find the vectors x with ``matmul(matrix, x) == target``, up to rounding.

    Parameters
    ----------
    matrix : array_like of shape (m, n)
    target : array_like of shape (m,)
    norm : {"min", "product", "lukasiewicz", "sum"}, optional
        As for `matmul`.
    kind : {"greatest", "mean", "minimal"}, optional
        "greatest" is the adjoint erosion of the target (eq. 23). If there is no solution, it is
        the x that comes nearest from below (eq. 25), and the other kinds raise an error. "minimal"
        gives all those with no other below, and "mean" one that is above all of those.
    max_solutions : int, optional
        There can be exponentially many minimal solutions; more than this on the way is an error.

    Returns
    -------
    x : ndarray of float64
        For "minimal", one solution a row.

    Examples
    --------
    >>> solve([[0.5, 0.9]], [0.5])
    array([1. , 0.5])
    >>> solve([[0.5, 0.9]], [0.5], kind="minimal")
    array([[0. , 0.5],
           [0.5, 0. ]])
    """
    product = check_norm(norm)
    matrix = check_matrix(matrix, "matrix", product)
    target = check_matrix(target, "target", product, (1,))
    if len(target) != len(matrix):
        raise ValueError(f"`target` must have {len(matrix)} values, got {len(target)}")
    limit = check_integer(max_solutions, "max_solutions", minimum=1)
    greatest = greatest_solution(matrix, target, product)
    if check_choice(kind, "kind", ("greatest", "mean", "minimal")) == "greatest":
        return greatest
    matrix, target = matrix[target > product.bottom], target[target > product.bottom, np.newaxis]
    meets = np.isclose(product.times(matrix, greatest), target, rtol=1e-12, atol=1e-12)
    if not meets.any(axis=1).all():
        raise ValueError("no vector gives `target`; the `kind` 'greatest' comes nearest")
    if np.isposinf(matrix[meets]).any():
        raise ValueError("no solution is minimal where `matrix` meets `target` at infinity")
    # A solution meets each row through some column, with at least the value that this needs.
    needs = np.where(meets, np.minimum(product.least(target, matrix), greatest), product.bottom)
    if kind == "mean":
        return np.asarray(needs.max(axis=0, initial=product.bottom))
    found = np.full((1, len(greatest)), product.bottom, float)
    for need, columns in zip(needs, meets, strict=True):
        choices = np.where(np.eye(len(need), dtype=bool)[columns], need, product.bottom)
        found = np.unique(np.maximum(found[:, np.newaxis], choices).reshape(-1, len(need)), axis=0)
        kept = []
        while len(found):  # in lexicographic order, none is above a later one
            kept.append(found[0])
            found = found[~(found >= found[0] - 1e-12).all(axis=1)]
            if len(kept) > limit:
                raise ValueError(f"the minimal solutions exceed `max_solutions`, {limit}")
        found = np.array(kept)
    return found

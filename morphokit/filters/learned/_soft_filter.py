"""The genetic search for a soft morphological filter."""

import math
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ..._core.checks import check_finite, check_integer, check_number, check_ordered
from ..._core.estimator import Estimator, check_examples, with_progress
from ..._core.typing import Array
from ...morphology.soft._operators import make_system, run_system

_SLOTS, _ELITE, _WEIGHT_STEPS, _MAX_WINDOW = 4, 2, 8, 1024
_ABSENT, _SOFT, _HARD = range(3)
_NAMES = "", "erosion", "dilation"


class SoftFilter(Estimator):
    """A soft morphological filter that is bred to restore images, such as film with dirt.

    A genetic search chooses the footprint, its core, the weights, the rank, and up to four
    erosions or dilations [1]_. The paper leaves the search open. Ours keeps the two best of each
    generation, breeds the rest by tournaments, crossover and mutation, and keeps the structuring
    function symmetric about its centre. Each candidate filters all the examples once.

    Parameters
    ----------
    shape : tuple of int, optional
        The odd sides of the window; for film, frames first.
    max_weight : float, optional
        The greatest height in the structuring function.
    population : int, optional
        The candidates in a generation, at least 4.
    n_generations : int, optional
        How long to search.
    rng : int or numpy.random.Generator, optional
        The seed of the search.
    progress : bool, optional
        Show a progress bar; that needs the ``viz`` extra.

    Attributes
    ----------
    footprint_, core_, weights_, rank_
        As `morphokit.morphology.soft.erosion` takes them.
    steps_ : tuple of str
        "erosion" and "dilation", in the order in which they are applied.
    errors_ : ndarray
        The least mean absolute error in each generation. It never rises. The paper's fitness is
        ``100 * (1 - error / 255)``.

    References
    ----------
    .. [1] N. R. Harvey and S. Marshall, "GA optimisation of multidimensional grey-scale soft
           morphological filters with applications in archive film restoration", ISMM 2000.

    Examples
    --------
    >>> model = SoftFilter((3,), n_generations=5).fit([9, 9, 0, 9, 9, 3, 3, 3], [9] * 5 + [3] * 3)
    >>> model.predict([7, 7, 1, 7, 7])
    array([7, 7, 7, 7, 7])
    """

    def __init__(
        self,
        shape: Sequence[int] = (3, 5, 5),
        *,
        max_weight: float = 7,
        population: int = 24,
        n_generations: int = 30,
        rng: Any = 0,
        progress: bool = False,
    ) -> None:
        self.shape, self.max_weight, self.rng = shape, max_weight, rng
        self.population, self.n_generations, self.progress = population, n_generations, progress

    def _decode(self, genes: Array) -> tuple[Array, Array, int, Array, tuple[str, ...]]:
        """Read the roles and the weights of half the window, then the rank and the steps."""
        half = (genes.size - 1 - _SLOTS) // 2
        roles, levels = (
            np.append(part, part[-2::-1]).reshape(self.shape)
            for part in genes[: 2 * half].reshape(2, -1)
        )
        rank = 1 + int(genes[2 * half] * (roles == _SOFT).sum() // (2 * half))
        weights = levels * self.max_weight / (_WEIGHT_STEPS - 1) * (roles != _ABSENT)
        return (
            roles != _ABSENT,
            roles == _HARD,
            rank,
            weights,
            tuple(_NAMES[k] for k in genes[-_SLOTS:] if k),
        )

    def fit(self, images: Any, targets: Any) -> Self:
        """Search for the filter with the least mean absolute error.

        Parameters
        ----------
        images, targets : array_like or list of them
            Damaged images with as many dimensions as `shape`, and their clean versions.

        Returns
        -------
        self : SoftFilter
        """
        sides = [check_integer(side, "shape", minimum=1) for side in np.atleast_1d(self.shape)]
        if (
            not all(side % 2 for side in sides)
            or not 0 < len(sides) <= math.prod(sides) <= _MAX_WINDOW
        ):
            raise ValueError(
                f"`shape` must have odd sides and at most {_MAX_WINDOW} pixels, got {self.shape}"
            )
        check_number(self.max_weight, "max_weight", minimum=0, maximum=1e12)
        size, rng = (
            check_integer(self.population, "population", minimum=4),
            np.random.default_rng(self.rng),
        )
        generations = range(check_integer(self.n_generations, "n_generations", minimum=1))
        pairs = [
            (check_finite(image, "images"), check_finite(target, "targets").astype(np.float64))
            for image, target in check_examples(images, targets, len(sides))
        ]
        half, known = math.prod(sides) // 2 + 1, {}

        def error(genes: Array) -> float:
            if genes.tobytes() not in known:
                footprint, core, rank, weights, steps = self._decode(genes)
                system = make_system(footprint, core, rank, weights)
                dilations = [step == "dilation" for step in steps]
                total = sum(np.abs(run_system(x, system, dilations) - y).sum() for x, y in pairs)
                known[genes.tobytes()] = total / sum(x.size for x, _ in pairs)
            return float(known[genes.tobytes()])

        def random_genes() -> Array:
            genes = rng.integers(
                0,
                [2] * half + [_WEIGHT_STEPS] * half + [2 * half] + [3] * _SLOTS,
                (size, 2 * half + 5),
            )
            genes[:, :half][rng.random((size, half)) < 0.5 / half] = _HARD
            genes[:, half - 1] = rng.choice([_SOFT, _HARD], size, p=[0.25, 0.75])
            return genes

        # Flat openings and closings do little harm, so half of the first generation are such.
        pool, errors = random_genes(), []
        pool[::2, half : 2 * half], pool[::4, -_SLOTS:], pool[2::4, -_SLOTS:] = (
            0,
            (2, 1, 0, 0),
            (1, 2, 0, 0),
        )
        for _ in with_progress(generations, self.progress, "generations"):
            pool = pool[np.argsort([error(genes) for genes in pool], kind="stable")]
            errors.append(error(pool[0]))
            first, second = pool[rng.integers(0, size, (3, 2, size)).min(axis=0)]
            children = np.where(rng.random(pool.shape) < 0.5, first, second)
            rates = np.append(np.full(2 * half, 1 / half), [0.2] + [0.05] * _SLOTS)
            pool[_ELITE:] = np.where(rng.random(pool.shape) < rates, random_genes(), children)[
                _ELITE:
            ]
        self.footprint_, self.core_, self.rank_, self.weights_, self.steps_ = self._decode(pool[0])
        self.errors_ = np.array(errors)
        return self

    def predict(self, image: ArrayLike) -> Array:
        """Filter an image.

        Parameters
        ----------
        image : array_like
            With as many dimensions as `shape`, without NaN.

        Returns
        -------
        restored : ndarray
            Same shape and dtype as `image`.
        """
        self._check_fitted()
        image = check_ordered(image)
        if image.ndim != self.footprint_.ndim:
            raise ValueError(
                f"`image` must have {self.footprint_.ndim} dimensions, got shape {image.shape}"
            )
        system = make_system(self.footprint_, self.core_, self.rank_, self.weights_)
        return run_system(image, system, [step == "dilation" for step in self.steps_])

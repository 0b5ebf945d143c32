"""Popat and Bloomberg's two-stage coder for grey scans."""

import zlib
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._core.checks import as_numbers, check_integer, check_number, check_scan
from .._core.estimator import Estimator, require
from .._core.jit import kernel
from .._core.typing import Array
from ..restoration import pyramid_flatten
from ..segmentation import halftone_mask
from ._arithmetic import ONE, Coder, code_bit
from ._container import ADAPTIVE_FORMAT, MAX_PIXELS, Reader, Writer
from ._layers import ContextModel
from ._prediction import code_adaptively

_BATCH, _SAMPLES_PER_COMPONENT, _MAX_CONTEXT = 1 << 14, 200, 24
_COST_UNIT, _COST_LIMIT = 16, 320  # costs are sixteenths of a nat; beyond the limit, no weight
# The adaptive stream is chosen below this share of the mixtures' size. So scans like the examples
# stay in format 1, which every release reads.
_ADAPTIVE_SHARE = 0.8


@kernel
def _code_pixels(
    state: Array,
    buffer: Array,
    image: Array,
    kinds: Array,
    shifts: Array,
    context: Array,
    costs: Array,
    sums: Array,
    decay: Array,
    weights: Array,
    start: int,
    stop: int,
) -> None:
    # costs[kind, 0, 0] is each component's prior, and costs[kind, 1 + k, value] what a neighbour
    # adds; one outside adds nothing. The value is found by halving its cumulative distribution.
    width, count = image.shape[1], weights.size
    for p in range(start, stop):
        i, j = p // width, p % width
        kind = kinds[i, j]
        for c in range(count):
            weights[c] = costs[kind, 0, 0, c]
        for k in range(len(context)):
            a, b = i + context[k, 0], j + context[k, 1]
            if a >= 0 and 0 <= b < width:
                for c in range(count):
                    weights[c] += costs[kind, 1 + k, image[a, b], c]
        least, total = weights[0], 0
        for c in range(count):
            least = min(least, weights[c])
        for c in range(count):
            weights[c] = decay[min(weights[c] - least, decay.size - 1)]
            total += weights[c] * sums[kind, 256, c]
        value, below = 0, 0
        for bit in range(7, shifts[kind] - 1, -1):
            middle = 0
            for c in range(count):
                middle += weights[c] * sums[kind, value + (1 << bit), c]
            chance = min(max((total - middle) * ONE // (total - below), 1), ONE - 1)
            if code_bit(state, buffer, chance, image[i, j] >> bit & 1):
                value, below = value + (1 << bit), middle
            else:
                total = middle
        image[i, j] = value


class DocumentCoder(Estimator):
    """Compress grey scans in two stages: clean them, and then code that without further loss.

    `morphokit.restoration.pyramid_flatten` cleans, more gently inside the
    `morphokit.segmentation.halftone_mask`. A Gaussian mixture for each of the two kinds then
    predicts a pixel from those before it [1]_. What is learnt is stored as integers, so a pickled
    coder gives the same bytes everywhere. A stream needs the coder that made it. The time follows
    the pixels times the components; fitting needs the ``learn`` extra.

    The mixtures know only the grey levels of their examples. A scan unlike those, such as one on
    paper of another brightness, is coded instead by an adaptive model of the differences between
    neighbours, whenever that saves a fifth of the bytes or more.

    Parameters
    ----------
    n_components : int, optional
        Of each mixture, at most 1024. The paper has 256.
    text, halftone : (n_bits, thresholds), optional
        For `morphokit.restoration.pyramid_flatten`.
    context : array_like of int, optional
        The offsets of up to 24 earlier pixels. By default the four adjacent ones.
    dither : float, optional
        The width of the noise that smooths the examples, in steps of the cleaned values.
    rng : int or numpy.random.Generator, optional
        The seed of the fit.
    adaptive : bool, optional
        If false, `encode` always uses the mixtures, as in the paper. `decode` reads either kind.

    Attributes
    ----------
    stages_, context_, costs_, sums_, decay_
        The checked parameters, and the tables of the mixtures.

    References
    ----------
    .. [1] K. Popat and D. S. Bloomberg, "Two-stage lossy/lossless compression of grayscale
           document images", ISMM 2000.

    Examples
    --------
    >>> from skimage.data import page
    >>> coder = DocumentCoder(8).fit(page()[:90])
    >>> bool((coder.decode(coder.encode(page())) == coder.clean(page())).all())
    True
    """

    adaptive = False  # for a coder that was pickled without this parameter, so its bytes stay

    def __init__(
        self,
        n_components: int = 64,
        *,
        text: tuple[int, Sequence[float]] = (4, (16, 8, 8)),
        halftone: tuple[int, Sequence[float]] = (3, (4, 4, 4)),
        context: ArrayLike = ((0, -1), (-1, -1), (-1, 0), (-1, 1)),
        dither: float = 0.5,
        rng: Any = 0,
        adaptive: bool = True,
    ) -> None:
        self.n_components = n_components
        self.text = text
        self.halftone = halftone
        self.context = context
        self.dither = dither
        self.rng = rng
        self.adaptive = adaptive

    def _tables(self, samples: Array, step: int, generator: Any) -> tuple[Array, Array]:
        count = check_integer(self.n_components, "n_components", minimum=1, maximum=1024)
        noise = check_number(self.dither, "dither", minimum=0, maximum=1) * step
        samples = generator.choice(samples, _SAMPLES_PER_COMPONENT * count).astype(np.float64)
        samples += generator.uniform(-0.5, 0.5, samples.shape) * max(noise, 1e-3)
        mixture = require("sklearn.mixture", "learn").GaussianMixture(
            count,
            covariance_type="diag",
            reg_covar=step**2 / 100,
            tol=0.01,
            max_iter=500,
            random_state=generator.integers(2**31),
        )
        means, spreads = (
            mixture.fit(samples).means_.T[:, None],
            np.sqrt(mixture.covariances_).T[:, None],
        )
        scores = (np.arange(257)[:, None] - means) / spreads
        costs = scores[:, :256] ** 2 / 2 + np.log(spreads)
        costs[0] = -np.log(mixture.weights_)
        sums = special.ndtr(scores[0] - step / 2 / spreads[0])
        sums[0], sums[256] = 0, 1
        sums = np.rint(sums * 2**20) + np.arange(257)[:, None]  # so that every value has a chance
        return np.rint(costs.clip(-1e4, 1e4) * _COST_UNIT).astype(np.int32), sums.astype(np.int32)

    def fit(self, images: Any) -> Self:
        """Learn what cleaned scans look like.

        Parameters
        ----------
        images : array_like or list of them
            2-D uint8 scans, like those to be coded.

        Returns
        -------
        self : DocumentCoder
        """
        is_list = isinstance(images, list | tuple) or np.ndim(images) == 3
        scans = [check_scan(image, "images") for image in (images if is_list else [images])]
        context = as_numbers(self.context, "context")
        if (
            context.shape[1:] != (2,)
            or context.dtype.kind != "i"
            or not 0 < len(context) <= _MAX_CONTEXT
            or np.abs(context).max() > 127
            or (context @ [256, 1] >= 0).any()
        ):
            raise ValueError(
                f"`context` must list up to {_MAX_CONTEXT} offsets of near, earlier pixels"
            )
        if not any(scan.size for scan in scans):
            raise ValueError("`images` must have pixels to learn from, got none")
        generator, tables, stages = np.random.default_rng(self.rng), [], []
        kinds = np.concatenate([halftone_mask(scan).ravel() for scan in scans])
        for kind, (name, stage) in enumerate(
            {"text": self.text, "halftone": self.halftone}.items()
        ):
            if not isinstance(stage, Sequence) or len(stage) != 2:
                raise ValueError(f"`{name}` must be a pair (n_bits, thresholds), got {stage!r}")
            parts = [
                _with_context(pyramid_flatten(scan, *stage), context) for scan in scans if scan.size
            ]
            samples, is_own = np.concatenate(parts), kinds == kind
            stages.append((int(stage[0]), np.array(stage[1], float).tolist()))
            tables.append(
                self._tables(
                    samples[is_own] if is_own.sum() > 1000 else samples,
                    1 << stages[-1][0],
                    generator,
                )
            )
        self.stages_, self.context_ = stages, context.astype(np.int32)
        self.costs_, self.sums_ = map(np.stack, zip(*tables, strict=True))
        self.decay_ = np.rint(2**16 * np.exp(-np.arange(_COST_LIMIT) / _COST_UNIT)).astype(np.int32)
        return self

    def _split(self, image: ArrayLike) -> tuple[Array, Array]:
        self._check_fitted()
        mask = halftone_mask(image)
        text, halftone = (pyramid_flatten(image, *stage) for stage in self.stages_)
        return np.where(mask, halftone, text), mask.view(np.uint8)

    def _signature(self) -> int:
        tables = (
            np.array([n for n, _ in self.stages_]),
            self.context_,
            self.costs_,
            self.sums_,
            self.decay_,
        )
        return zlib.crc32(b"".join(table.astype("<i4").tobytes() for table in tables))

    def _code(self, coder: Coder, image: Array, mask: Array, version: int) -> Array:
        """Code the halftone mask, and then the pixels in place by the model of that format."""
        if image.size:
            mask = ContextModel(image.shape, 1).code(coder, mask, np.zeros_like(mask), 0, True)
        shifts = np.array([n_bits for n_bits, _ in self.stages_])
        if version == ADAPTIVE_FORMAT:
            code_adaptively(coder, image, mask, shifts)
            return image
        weights = np.empty(self.sums_.shape[-1], np.int64)
        tables = shifts, self.context_, self.costs_, self.sums_, self.decay_, weights
        for start in range(0, image.size, _BATCH):
            stop = min(start + _BATCH, image.size)
            _code_pixels(*coder.room(8 * _BATCH), image, mask, *tables, start, stop)
        return image

    def _stream(self, cleaned: Array, mask: Array, version: int) -> bytes:
        out = Writer("document", cleaned.dtype, cleaned.shape, version)
        coder = Coder()
        self._code(coder, cleaned, mask, version)
        out.numbers(self._signature())
        out.block(coder.finish())
        out.seal()
        return bytes(out.data)

    def clean(self, image: ArrayLike) -> Array:
        """Apply the lossy stage to a 2-D uint8 `image`: give what its stream decodes to."""
        return self._split(image)[0]

    def encode(self, image: ArrayLike) -> bytes:
        """Clean and compress a 2-D uint8 `image`. See :doc:`/streams` for the format."""
        cleaned, mask = self._split(image)
        learnt = self._stream(cleaned, mask, 1)
        if not self.adaptive:
            return learnt
        adaptive = self._stream(cleaned, mask, ADAPTIVE_FORMAT)
        return adaptive if len(adaptive) < _ADAPTIVE_SHARE * len(learnt) else learnt

    def decode(self, data: bytes, *, max_pixels: int = MAX_PIXELS) -> Array:
        """Give the cleaned image back; `data` and `max_pixels` are as for `skeleton_decode`."""
        self._check_fitted()
        reader = Reader(data)
        if reader.method != "document":
            raise ValueError("`data` holds no document; try `skeleton_decode`")
        reader.check_size(max_pixels)
        reader.require(len(reader.shape) == 2 and reader.dtype == np.uint8)
        signature, payload = reader.number(), reader.block()
        reader.check_seal()
        reader.check_end()
        if signature != self._signature():
            raise ValueError("`data` was made by a coder that had learnt something else")
        image, mask = np.zeros((2, *reader.shape), np.uint8)
        return self._code(Coder(payload), image, mask, reader.version)


def _with_context(image: Array, context: Array) -> Array:
    """List each pixel with its context, repeating the edge."""
    reach, (height, width) = int(np.abs(context).max()), image.shape
    padded = np.pad(image, reach, "edge")
    return np.column_stack(
        [
            padded[reach + i :, reach + j :][:height, :width].ravel()
            for i, j in [(0, 0), *context.tolist()]
        ]
    )

"""Split the touching objects of an image, and time each step beside scikit-image."""

import argparse
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import skimage
from matplotlib.figure import Figure
from scipy import ndimage

import morphokit

Step = tuple[str, np.ndarray, float]


def read_grey(path: Path | None) -> np.ndarray:
    """Read a grey image or stack; colours are turned to grey."""
    image = skimage.data.coins() if path is None else np.squeeze(skimage.io.imread(path))
    if image.ndim > 2 and image.shape[-1] <= 4:  # with or without an alpha channel
        is_grey = image.shape[-1] == 2
        image = image[..., 0] if is_grey else image[..., :3].mean(axis=-1).astype(image.dtype)
    if image.ndim not in (2, 3) or not np.isfinite(image).all():
        raise ValueError(f"expected a 2-D or 3-D image of finite values, got shape {image.shape}")
    return image.astype(np.uint8) if image.dtype == bool else image


def segment(library: Any, distance: Callable, image: np.ndarray, size: int) -> Iterator[Step]:
    """Run the steps with either library, and give each one's name, result and time."""

    def timed(name: str, step: Callable[[], np.ndarray]) -> Step:
        start = time.perf_counter()
        return name, step(), time.perf_counter() - start

    def split() -> np.ndarray:
        summits = morphology.reconstruction(depth - size / 20, depth)
        markers = morphology.label(morphology.local_maxima(summits))
        return library.segmentation.watershed(-depth, markers, mask=mask)

    morphology, area = library.morphology, min(max((size // 5) ** image.ndim, 2), image.size)
    box = np.ones((size | 1,) * image.ndim, bool)
    yield (level := timed("background removal", lambda: morphology.white_tophat(image, box)))
    yield (
        clean := timed(
            "area filtering",
            lambda: morphology.area_closing(morphology.area_opening(level[1], area), 4 * area),
        )
    )
    mask = clean[1] > skimage.filters.threshold_li(clean[1].ravel())
    yield (far := timed("distance transform", lambda: distance(mask)))
    depth = far[1]
    yield timed("markers and watershed", split)


def draw(image: np.ndarray, steps: list[Step], path: Path) -> None:
    """Save the stages side by side; of a stack, the middle slice."""
    stages = [image, *(result for _, result, _ in steps)]
    *stages, labels = (stage if stage.ndim == 2 else stage[len(stage) // 2] for stage in stages)
    stages.append(skimage.color.label2rgb(labels))
    figure = Figure((15, 3), layout="constrained")
    titles = ["image", *(name for name, _, _ in steps)]
    for axes, stage, title in zip(figure.subplots(1, 5), stages, titles, strict=True):
        axes.imshow(stage, cmap="gray")
        axes.set(title=title, xticks=[], yticks=[])
    figure.savefig(path)


def main() -> None:
    """Read the command line and run."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("image", nargs="?", type=Path, help="PNG or TIFF; by default, coins")
    parser.add_argument("--size", type=int, default=70, help="pixels across the largest object")
    parser.add_argument("--dark", action="store_true", help="objects are darker than the ground")
    parser.add_argument("--output", type=Path, default=Path("demo.png"), help="the picture")
    options = parser.parse_args()
    if options.size < 3:
        parser.error(f"--size must be at least 3, got {options.size}")
    if options.image and options.image.resolve() == options.output.resolve():
        parser.error(f"the picture would replace {options.image}; choose another --output")
    try:
        image = read_grey(options.image)
    except (OSError, ValueError, RuntimeError) as error:
        parser.error(f"cannot use {options.image}: {str(error).splitlines()[0]}")
    image = skimage.util.invert(image) if options.dark else image

    arguments = morphokit, morphokit.morphology.distance_transform, image, options.size
    first = sum(seconds for _, _, seconds in segment(*arguments))
    steps = list(segment(*arguments))
    total = sum(seconds for _, _, seconds in steps)
    draw(image, steps, options.output)
    print(f"{image.shape} {image.dtype}: {steps[-1][1].max()} objects; see {options.output}")
    print(f"Compiling or loading the kernels took {max(first - total, 0):.1f} s, not counted.\n")

    def report(name: str, ours: float, theirs: float, note: str = "") -> None:
        print(f"{name:22}{ours * 1e3:9.1f} ms{theirs * 1e3:11.1f} ms{theirs / ours:9.1f}x{note}")

    print(f"{'':22}{'morphokit':>12}{'scikit-image':>14}{'speed-up':>10}{'equal pixels':>14}")
    others, their_total = segment(skimage, ndimage.distance_transform_edt, *arguments[2:]), 0.0
    for (name, result, ours), (_, other, theirs) in zip(steps, others, strict=True):
        report(name, ours, theirs, f"{np.isclose(result, other, atol=1e-6).mean():14.2%}")
        their_total += theirs
    report("all", total, their_total)


if __name__ == "__main__":
    main()

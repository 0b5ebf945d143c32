"""Split and measure the touching objects of an image, and time each step beside scikit-image."""

import argparse
import csv
import itertools
import math
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import skimage
from matplotlib.figure import Figure
from scipy import ndimage

import morphokit
from demo_files import read_grey

PROPERTIES = (
    "label",
    "area",
    "equivalent_diameter_area",
    "centroid",
    "bbox",
    "intensity_mean",
    "intensity_min",
    "intensity_max",
)


class Step(NamedTuple):
    """One stage of the analysis, as it ran."""

    name: str
    result: np.ndarray
    seconds: float


def timed(name: str, compute: Callable[[], np.ndarray]) -> Step:
    """Run one stage."""
    start = time.perf_counter()
    result = compute()
    return Step(name, result, time.perf_counter() - start)


def segment(library: Any, distance: Callable, image: np.ndarray, size: int) -> Iterator[Step]:
    """Run the steps with either library. The last one gives the labels."""
    morphology = library.morphology
    box = np.ones((size | 1,) * image.ndim, bool)
    area = max(math.prod(min(size // 5, side) for side in image.shape), 2)

    level = timed("background removal", lambda: morphology.white_tophat(image, box))
    yield level

    def remove_specks_and_holes() -> np.ndarray:
        return morphology.area_closing(morphology.area_opening(level.result, area), 4 * area)

    clean = timed("area filtering", remove_specks_and_holes)
    yield clean

    threshold = skimage.filters.threshold_li(np.ma.compressed(clean.result))
    mask = np.ma.filled(clean.result > threshold, False)
    depth = timed("distance transform", lambda: distance(mask))
    yield depth

    def split() -> np.ndarray:
        summits = morphology.reconstruction(depth.result - size / 20, depth.result)
        markers = morphology.label(morphology.local_maxima(summits))
        return library.segmentation.watershed(-depth.result, markers, mask=mask)

    yield timed("markers and watershed", split)


def draw(image: np.ndarray, steps: list[Step], path: Path) -> None:
    """Save the stages side by side; of a stack, the middle slice."""
    stages = [image, *(step.result for step in steps)]
    *stages, labels = (stage if stage.ndim == 2 else stage[len(stage) // 2] for stage in stages)
    stages.append(skimage.color.label2rgb(labels))
    figure = Figure((15, 3), layout="constrained")
    titles = ["image", *(step.name for step in steps)]
    for axes, stage, title in zip(figure.subplots(1, 5), stages, titles, strict=True):
        axes.imshow(stage, cmap="gray")
        axes.set(title=title, xticks=[], yticks=[])
    figure.savefig(path, format=path.suffix[1:] or "png")


def write_table(image: np.ndarray, labels: np.ndarray, path: Path) -> None:
    """Save one row of measurements for each object, in pixels and the image's grey values."""
    # scikit-image measures a few objects sooner than morphokit's kernels first compile.
    is_quick = labels.max() < 100 and labels.size < 1 << 20 and not np.ma.isMaskedArray(labels)
    library: Any = skimage if is_quick else morphokit
    table = library.measure.regionprops_table(labels, np.ma.getdata(image), PROPERTIES)
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(table)
        writer.writerows(zip(*(column.tolist() for column in table.values()), strict=True))


def compare(image: np.ndarray, size: int, steps: list[Step]) -> None:
    """Repeat the steps with scikit-image, and print the times side by side."""

    def report(name: str, ours: float, theirs: float, note: str = "") -> None:
        print(f"{name:22}{ours * 1e3:9.1f} ms{theirs * 1e3:11.1f} ms{theirs / ours:9.1f}x{note}")

    if np.ma.is_masked(image) or min(image.shape) < 3:
        cause = "no-data" if np.ma.is_masked(image) else "a side of under 3 pixels"
        print(f"scikit-image cannot filter an image with {cause}, so morphokit is timed alone.")
        for step in steps:
            print(f"{step.name:22}{step.seconds * 1e3:9.1f} ms")
        return
    print(f"{'':22}{'morphokit':>12}{'scikit-image':>14}{'speed-up':>10}{'equal pixels':>14}")
    others = segment(skimage, ndimage.distance_transform_edt, image, size)
    their_total = 0.0
    for step, other in zip(steps, others, strict=True):
        agreement = np.isclose(step.result, other.result, atol=1e-6).mean()
        report(step.name, step.seconds, other.seconds, f"{agreement:14.2%}")
        their_total += other.seconds
    report("all", sum(step.seconds for step in steps), their_total)


def is_same_file(first: Path, second: Path) -> bool:
    """Tell whether two paths name one file, through links too."""
    if first.exists() and second.exists():
        return first.samefile(second)
    return first.resolve() == second.resolve()


def make_parser() -> argparse.ArgumentParser:
    """Describe the command line."""
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("image", nargs="?", type=Path, help="TIFF, PNG or JPEG; by default, coins")
    add("--size", type=int, default=70, help="pixels across the largest object")
    add("--dark", action="store_true", help="objects are darker than the ground")
    add("--channel", type=int, help="the stain or colour to use, counted from 0")
    add("--output", type=Path, default=Path("demo.png"), help="the picture")
    add("--table", type=Path, help="the measurements; by default the picture's name with .csv")
    return parser


def main(arguments: Sequence[str] | None = None) -> None:
    """Read the command line and run."""
    parser = make_parser()
    options = parser.parse_args(arguments)
    if options.size < 3:
        parser.error(f"--size must be at least 3, got {options.size}")
    table = options.table or options.output.parent / f"{options.output.stem}.csv"
    files = {"the image": options.image, "--output": options.output, "--table": table}
    for (_, kept), (option, written) in itertools.combinations(files.items(), 2):
        if kept is not None and is_same_file(kept, written):
            parser.error(f"{option} would replace {kept}; choose another {option}")

    if options.image is None:
        image = skimage.data.coins()
    else:
        try:
            image = read_grey(options.image, options.channel)
        except Exception as error:  # each decoder has its own exceptions for a damaged file
            parser.error(f"cannot use {options.image}: {str(error) or type(error).__name__}")
    bright = skimage.util.invert(image) if options.dark else image

    pipeline = morphokit, morphokit.morphology.distance_transform, bright, options.size
    first = sum(step.seconds for step in segment(*pipeline))
    steps = list(segment(*pipeline))
    labels = steps[-1].result
    try:
        draw(bright, steps, options.output)
        write_table(image, labels, table)
    except (OSError, ValueError) as error:
        parser.error(f"cannot save the results: {error}")
    waited = max(first - sum(step.seconds for step in steps), 0)
    print(f"{image.shape} {image.dtype}: {labels.max()} objects; see {options.output} and {table}")
    print(f"Compiling or loading the kernels took {waited:.1f} s, not counted.\n")
    compare(bright, options.size, steps)


if __name__ == "__main__":
    main()

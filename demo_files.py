"""Read a file as a grey image or stack, for the demo.

The file's metadata says what its numbers mean. The shape of its array does not: three pages and
three colours can look alike.
"""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import tifffile
from PIL import Image, ImageSequence
from tifffile import COMPRESSION, EXTRASAMPLE, PHOTOMETRIC, PLANARCONFIG

#: Takes a remark on how the file was understood.
Notify = Callable[[str], None]

_TIFF_SIGNATURES = b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"
_FAX = COMPRESSION.CCITTRLE, COMPRESSION.CCITT_T4, COMPRESSION.CCITT_T6
_JPEG = COMPRESSION.JPEG, COMPRESSION.OJPEG
_ALPHA = EXTRASAMPLE.ASSOCALPHA, EXTRASAMPLE.UNASSALPHA


def _mean_colour(samples: np.ndarray) -> np.ndarray:
    """Average red, green and blue, which come first along the last axis."""
    return samples[..., :3].mean(axis=-1, dtype=np.float64).astype(samples.dtype)


def _choose_channel(channels: np.ndarray, channel: int | None) -> np.ndarray:
    """Take a channel from the last axis. Stains and bands have no meaningful average."""
    count = channels.shape[-1]
    if channel is None and count == 1:
        return channels[..., 0]
    if channel is None or not 0 <= channel < count:
        raise ValueError(f"it has {count} channel(s); choose --channel from 0 to {count - 1}")
    return channels[..., channel]


def _grey_of_colours(samples: np.ndarray, channel: int | None) -> np.ndarray:
    return _mean_colour(samples) if channel is None else _choose_channel(samples[..., :3], channel)


def _read_frame(frame: Image.Image, channel: int | None) -> np.ndarray:
    if frame.mode in ("1", "L", "I", "F") or frame.mode.startswith("I;16"):
        return _choose_channel(np.asarray(frame)[..., np.newaxis], channel)
    return _grey_of_colours(np.asarray(frame.convert("RGBA")), channel)


def _read_with_pillow(path: Path, channel: int | None) -> np.ndarray:
    """Stack the frames of a file. Pillow itself applies palettes and undoes inks."""
    with Image.open(path) as file:
        # The further frames of a camera's JPEG are previews.
        frames = [file] if file.format == "MPO" else ImageSequence.Iterator(file)
        planes = [_read_frame(frame, channel) for frame in frames]
    if len({plane.shape for plane in planes}) > 1:
        raise ValueError(f"its {len(planes)} pages differ in size, so they are no stack")
    return np.stack(planes)


def _invert(values: np.ndarray, bits: int) -> np.ndarray:
    if values.dtype.kind == "u":
        return (1 << bits) - 1 - values
    return -values if values.dtype.kind == "f" else ~values


def _grey_of_samples(
    samples: np.ndarray, page: tifffile.TiffPage, channel: int | None, notify: Notify
) -> np.ndarray:
    """Reduce the last axis to a brightness, as the photometric tag of the page says."""
    meaning = page.photometric
    if meaning == PHOTOMETRIC.YCBCR and page.compression in _JPEG:
        meaning = PHOTOMETRIC.RGB  # the codec has converted it
    if meaning in (PHOTOMETRIC.MINISBLACK, PHOTOMETRIC.MINISWHITE):
        if page.extrasamples and page.extrasamples[-1] in _ALPHA:
            samples = samples[..., :-1]
        grey = _choose_channel(samples, channel)
        if meaning == PHOTOMETRIC.MINISBLACK:
            return grey
        notify("The file says that 0 is white (min-is-white), so its values were inverted.")
        return _invert(grey, page.bitspersample)
    if meaning == PHOTOMETRIC.RGB:
        if page.planarconfig == PLANARCONFIG.SEPARATE:
            # By default tifffile stores any stack of 3 or 4 slices in this way.
            notify(
                f"The file says that its {samples.shape[-1]} planes are the colours of one image. "
                "If they are slices, save it with photometric='minisblack'."
            )
        return _grey_of_colours(samples, channel)
    if meaning == PHOTOMETRIC.PALETTE:
        palette = page.colormap.T
        if page.bitspersample <= 8:  # the standard has 16 bits a colour, but some writers use 8
            palette = (palette >> 8 if palette.max() > 255 else palette).astype(np.uint8)
        return _grey_of_colours(palette, channel)[samples[..., 0].astype(np.intp)]
    if meaning == PHOTOMETRIC.SEPARATED and samples.shape[-1] >= 4 and samples.dtype.kind == "u":
        paper = _invert(samples, page.bitspersample).astype(np.float64)
        colours = paper[..., :3] * paper[..., 3:4] / ((1 << page.bitspersample) - 1)
        return _grey_of_colours(np.rint(colours).astype(samples.dtype), channel)
    name = getattr(meaning, "name", meaning)
    raise ValueError(f"its colour space is {name}; save it as grey or RGB")


def _refuse_truncated(file: tifffile.TiffFile) -> None:
    """Refuse a file whose list of pages runs past its end; tifffile would give the first few."""
    if len(file.pages) == 0:
        raise ValueError("it holds no image, and may be truncated")
    file.filehandle.seek(file.pages.next_page_offset)
    link = file.filehandle.read(file.tiff.offsetsize)
    if int.from_bytes(link, "little" if file.byteorder == "<" else "big") >= file.filehandle.size:
        raise ValueError(f"it is truncated after page {len(file.pages)}")


def _main_series(file: tifffile.TiffFile, notify: Notify) -> list[tifffile.TiffPageSeries]:
    """Give the parts of the first image: one series, or pages that were written one by one."""
    found = [series for series in file.series if not series.keyframe.is_reduced] or file.series
    first = found[0]
    are_pages = first.kind in ("shaped", "generic") and all(
        len(series) == 1 and series.keyframe.hash == first.keyframe.hash for series in found
    )
    if are_pages:
        return found
    if len(found) > 1:
        notify(f"The file holds {len(found)} separate images; this is the first.")
    return [first]


def _read_tiff(path: Path, channel: int | None, notify: Notify) -> np.ndarray:
    with tifffile.TiffFile(path) as file:
        _refuse_truncated(file)
        parts = _main_series(file, notify)
        page = parts[0].keyframe
        if page.compression in _FAX:  # which only recent releases of imagecodecs decode
            return _read_with_pillow(path, channel)
        samples = np.stack([part.asarray() for part in parts])
        axes = "I" + parts[0].axes
        if samples.dtype.kind not in "biuf":
            raise ValueError(f"its pixels are of type {samples.dtype}, not real numbers")
        if "GDAL_NODATA" in page.tags and page.photometric == PHOTOMETRIC.MINISBLACK:
            is_missing = samples == float(page.tags["GDAL_NODATA"].value)
            samples = np.where(is_missing, np.float32("nan"), samples)

        if "S" in axes:
            samples = np.moveaxis(samples, axes.index("S"), -1)
            axes = axes.replace("S", "")
        else:
            samples = samples[..., np.newaxis]
        if "C" in axes and samples.shape[axes.index("C")] > 1:
            samples = _choose_channel(np.moveaxis(samples, axes.index("C"), -1), channel)
            axes = axes.replace("C", "")
            channel = None
        grey = _grey_of_samples(samples, page, channel, notify)

    long_axes = "".join(axis for axis, size in zip(axes, grey.shape, strict=True) if size > 1)
    if len(long_axes) > 3:
        raise ValueError(f"it has the {len(long_axes)} axes {long_axes}; save one stack of it")
    if "T" in long_axes:
        notify("The frames of this time series are treated as the slices of a volume.")
    return grey


def read_grey(path: Path, channel: int | None = None, notify: Notify = print) -> np.ndarray:
    """Read a 2-D image or a 3-D stack in which larger values are brighter.

    Colours are averaged unless `channel` picks one, and opacity is ignored. If some pixels hold
    NaN, an infinity or the no-data value of a GeoTIFF, the result is an array that masks them.
    """
    with path.open("rb") as file:
        is_tiff = file.read(4) in _TIFF_SIGNATURES
    image = _read_tiff(path, channel, notify) if is_tiff else _read_with_pillow(path, channel)
    image = np.squeeze(image)
    if image.ndim < 2:
        raise ValueError("it has only one row or column of pixels")
    if image.dtype == bool:
        return (image != 0).astype(np.uint8)
    image = image.astype(np.float32 if image.dtype == np.float16 else image.dtype.newbyteorder("="))
    no_data = ~np.isfinite(image)
    if no_data.all():
        raise ValueError("every pixel is NaN or no-data")
    if no_data.any():
        notify(f"{no_data.sum()} pixels are NaN or no-data, and belong to no object.")
        return np.ma.MaskedArray(np.where(no_data, 0, image), no_data)
    return image

"""The demo, on the kinds of file that people have."""

import csv

import numpy as np
import pytest
import tifffile
from PIL import Image

import demo
from demo_files import read_grey

from .inputs import assert_same

CENTRES = [(14, 14), (14, 40), (34, 24), (34, 37)]  # the last two touch
ROWS, COLUMNS = np.indices((50, 64))
MASK = np.any([np.hypot(ROWS - row, COLUMNS - column) < 8 for row, column in CENTRES], axis=0)
GREY = (150 * MASK + 20 + COLUMNS // 4).astype(np.uint8)
WIDE = GREY.astype(np.uint16) * 200
RGB = np.stack([GREY - 10, GREY + 4, GREY + 6], axis=-1)
OPAQUE = np.full_like(GREY, 255)
INKS = np.dstack([255 - RGB, 0 * GREY])
BLACK_INK = np.dstack([0 * RGB, 255 - GREY])
SHUFFLE = np.random.default_rng(0).permutation(256).astype(np.uint8)
PALETTE = np.tile(np.argsort(SHUFFLE).astype(np.uint16), (3, 1))


def pages(count):
    return np.stack([GREY + number for number in range(count)])


def tiff(array, photometric="minisblack", **options):
    return lambda path: tifffile.imwrite(path, array, photometric=photometric, **options)


def tiff_in_parts(*arrays, **last_options):
    def write(path):
        with tifffile.TiffWriter(path) as file:
            for array in arrays[:-1]:
                file.write(array)
            file.write(arrays[-1], **last_options)

    return write


def pillow(array, kind, mode=None, palette=None, more=(), **options):
    def write(path):
        image = Image.fromarray(array[..., 0] if mode else array)
        if mode:
            image = Image.frombytes(mode, image.size, array.tobytes())
        if palette is not None:
            image.putpalette(palette.T.astype(np.uint8).tobytes())
        others = [Image.fromarray(page) for page in more]
        image.save(path, kind, save_all=bool(others), append_images=others, **options)

    return write


def imagej(array, axes):
    return lambda path: tifffile.imwrite(path, array, imagej=True, metadata={"axes": axes})


def truncated(write):
    def write_half(path):
        write(path)
        path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])

    return write_half


EXACT = {
    **{f"{count} pages": (tiff(pages(count)), pages(count)) for count in (2, 3, 4, 5)},
    "pages without a description": (tiff(pages(3), metadata=None), pages(3)),
    "pages written one by one": (tiff_in_parts(*pages(3)), pages(3)),
    "pages from Pillow": (pillow(GREY, "TIFF", more=pages(4)[1:]), pages(4)),
    "ImageJ stack": (imagej(pages(3), "ZYX"), pages(3)),
    "one page": (tiff(pages(1)), GREY),
    "thumbnail": (tiff_in_parts(GREY, GREY[::3, ::5], subfiletype=1), GREY),
    "three columns": (tiff(pages(5)[..., :3]), pages(5)[..., :3]),
    "RGB": (tiff(RGB, "rgb"), GREY),
    "RGB in planes": (tiff(np.moveaxis(RGB, -1, 0), "rgb", planarconfig="separate"), GREY),
    "RGB pages": (tiff(np.stack([RGB, RGB + 1, RGB + 2]), "rgb"), pages(3)),
    "RGBA": (tiff(np.dstack([RGB, OPAQUE]), "rgb"), GREY),
    "grey and alpha": (tiff(np.dstack([GREY, OPAQUE]), extrasamples=["unassalpha"]), GREY),
    "palette": (tiff(SHUFFLE[GREY], "palette", colormap=PALETTE * 257), GREY),
    "palette of 8 bits": (tiff(SHUFFLE[GREY], "palette", colormap=PALETTE), GREY),
    "min-is-white": (tiff(255 - GREY, "miniswhite"), GREY),
    "min-is-white, 16 bits": (tiff(65535 - WIDE, "miniswhite"), WIDE),
    "min-is-white, 1 bit": (tiff(~MASK, "miniswhite"), np.uint8(MASK)),
    "min-is-white, float": (tiff(-np.float32(GREY), "miniswhite"), np.float32(GREY)),
    "CMYK": (tiff(INKS, "separated"), GREY),
    "black ink": (tiff(BLACK_INK, "separated"), GREY),
    "big-endian BigTIFF": (tiff(WIDE, byteorder=">", bigtiff=True), WIDE),
    "LZW": (pillow(GREY, "TIFF", compression="tiff_lzw"), GREY),
    "LZW tiles": (tiff(WIDE, compression="lzw", predictor=True, tile=(16, 16)), WIDE),
    "PackBits": (pillow(GREY, "TIFF", compression="packbits"), GREY),
    "Group 3": (pillow(MASK, "TIFF", compression="group3"), np.uint8(MASK)),
    "Group 4": (pillow(MASK, "TIFF", compression="group4"), np.uint8(MASK)),
    "Group 4, min-is-white": (
        pillow(MASK, "TIFF", compression="group4", tiffinfo={262: 0}),
        np.uint8(MASK),
    ),
    "Group 4 pages": (
        pillow(MASK, "TIFF", compression="group4", more=[~MASK]),
        np.uint8([MASK, ~MASK]),
    ),
    "PNG": (pillow(GREY, "PNG"), GREY),
    "PNG, 1 bit": (pillow(MASK, "PNG"), np.uint8(MASK)),
    "PNG, RGBA": (pillow(np.dstack([RGB, OPAQUE]), "PNG"), GREY),
    "PNG, grey and alpha": (pillow(np.dstack([GREY, OPAQUE]), "PNG"), GREY),
    "PNG, palette": (pillow(SHUFFLE[GREY], "PNG", palette=PALETTE), GREY),
    "PNG, 3 frames": (pillow(GREY, "PNG", more=pages(3)[1:]), pages(3)),
}


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path / "the name says nothing.dat"


@pytest.mark.parametrize("name", EXACT)
def test_a_file_is_read_as_its_metadata_says(path, name):
    write, expected = EXACT[name]
    write(path)
    assert_same(read_grey(path), expected)


@pytest.mark.parametrize(
    ("write", "expected", "tolerance"),
    [
        (pillow(WIDE, "PNG"), WIDE, 0),
        (pillow(RGB, "JPEG", quality=98), GREY, 6),
        (pillow(INKS, "JPEG", "CMYK", quality=98), GREY, 6),
        (pillow(BLACK_INK, "JPEG", "CMYK", quality=98), GREY, 6),
        (tiff(RGB, "rgb", compression="jpeg", compressionargs={"level": 98}), GREY, 6),
    ],
)
def test_other_files_give_the_grey_values(path, write, expected, tolerance):
    write(path)
    np.testing.assert_allclose(read_grey(path), expected.astype(int), atol=tolerance)


@pytest.mark.parametrize(
    ("write", "expected"),
    [
        (imagej(pages(3), "CYX"), GREY + 1),
        (imagej(np.stack([pages(2), pages(2) + 1]), "ZCYX"), pages(3)[1:]),
        (tiff(np.dstack(pages(3)), planarconfig="contig"), GREY + 1),
        (tiff(RGB, "rgb"), GREY + 4),
        (pillow(RGB, "PNG"), GREY + 4),
    ],
)
def test_a_channel_can_be_chosen(path, write, expected):
    write(path)
    assert_same(read_grey(path, channel=1), expected)


def test_planes_that_are_read_as_colours_say_so(path, capsys):
    tiff(RGB, "rgb")(path)
    read_grey(path)
    assert not capsys.readouterr().out
    tiff(pages(3), "rgb", planarconfig="separate")(path)
    read_grey(path)
    assert "3 planes are the colours" in capsys.readouterr().out


def test_a_file_of_several_images_says_so(path, capsys):
    tiff_in_parts(GREY, WIDE[:30])(path)
    assert_same(read_grey(path), GREY)
    assert "2 separate images" in capsys.readouterr().out


def refusal(capsys, *arguments):
    with pytest.raises(SystemExit, match="2"):
        demo.main([str(argument) for argument in arguments])
    return capsys.readouterr().err.splitlines()[-1]


@pytest.mark.parametrize(
    ("write", "cause"),
    [
        (imagej(pages(3), "CYX"), "3 channel(s); choose --channel from 0 to 2"),
        (imagej(np.stack([pages(2)] * 2), "TZYX"), "4 axes TZYX"),
        (tiff(RGB, "cielab"), "colour space is CIELAB"),
        (tiff(GREY.astype(np.complex64)), "complex64"),
        (tiff(GREY * np.nan), "every pixel is NaN"),
        (tiff(GREY[:1]), "one row"),
        (truncated(tiff(GREY)), "failed to read"),
        (truncated(pillow(GREY, "TIFF", more=pages(5))), "truncated after page"),
        (truncated(imagej(pages(4), "ZYX")), "truncated"),
        (truncated(pillow(GREY, "TIFF", compression="tiff_lzw")), "truncated"),
        (truncated(pillow(GREY, "PNG")), "truncated"),
        (lambda path: path.write_text("label,area\n"), "cannot identify"),
        (lambda path: None, "No such file"),
    ],
)
def test_an_unusable_file_gets_its_cause(path, capsys, write, cause):
    write(path)
    assert cause in refusal(capsys, path)


def measured(path, *options):
    demo.main([str(path), "--size", "21", *options])
    with open("demo.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    return {name: np.array([float(row[name]) for row in rows]) for name in rows[0]}


def assert_finds_the_disks(table, depth=1):
    rows, columns = [table[name] for name in table if name.startswith("centroid")][-2:]
    np.testing.assert_allclose(sorted(zip(rows.round(), columns, strict=True)), CENTRES, atol=0.6)
    assert table["area"].sum() == depth * MASK.sum()


@pytest.mark.parametrize("depth", [1, 2, 3])
def test_the_table_measures_each_object(path, depth):
    tiff(np.stack([GREY] * depth))(path)
    table = measured(path)
    assert_finds_the_disks(table, depth)
    assert table["area"] @ table["intensity_mean"] == pytest.approx(depth * GREY[MASK].sum())
    assert path.with_name("demo.png").read_bytes().startswith(b"\x89PNG")


def test_dark_objects_are_measured_in_their_own_grey_values(path):
    tiff(255 - GREY)(path)
    table = measured(path, "--dark")
    assert_finds_the_disks(table)
    assert table["intensity_max"].max() == (255 - GREY)[MASK].max()


@pytest.mark.parametrize(
    ("value", "tags"), [(np.nan, []), (np.inf, []), (9999, [(42113, "s", 0, "9999", True)])]
)
@pytest.mark.parametrize("sign", [1, -1])
def test_no_data_belongs_to_no_object(path, capsys, value, tags, sign):
    image = sign * np.float32(GREY) + 1000
    image[:, 52:] = value
    image[2, 3] = value
    tiff(image, extratags=tags)(path)
    assert_finds_the_disks(measured(path, *(["--dark"] if sign < 0 else [])))
    assert "601 pixels are NaN or no-data" in capsys.readouterr().out


def test_a_blank_image_gives_a_table_without_rows(path):
    tiff(0 * GREY)(path)
    demo.main([str(path), "--table", "blank.csv"])
    assert path.with_name("blank.csv").read_text().count("\n") == 1


@pytest.mark.parametrize("name", ["demo.png", "demo.csv"])
@pytest.mark.parametrize("linked", [False, True])
def test_the_input_is_never_replaced(path, capsys, name, linked):
    pillow(GREY, "PNG")(path)
    content = path.read_bytes()
    path.with_name(name).hardlink_to(path)
    assert "would replace" in refusal(capsys, path if linked else name)
    assert path.read_bytes() == content

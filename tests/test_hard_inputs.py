"""Kinds of input on which libraries fail their users, given to every operator of the table."""

import inspect
import warnings

import numpy as np
import pytest

from .inputs import assert_same, quietly
from .test_conventions import assert_as_original, assert_same_or_as_original, each, sample


def parameters(operator):
    return inspect.signature(operator.function).parameters


def having(name):
    return each(lambda operator: name in parameters(operator))


def parts(result):
    return result if isinstance(result, tuple) else (result,)


def with_warnings(function, *args):
    """Give the result, and the text of the warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = function(*args)
    return result, " ".join(str(warning.message) for warning in caught)


def assert_same_data(actual, expected):
    """Compare the masks, and the values that they leave."""
    for first, second in zip(parts(actual), parts(expected), strict=True):
        assert_same(np.ma.getmaskarray(first), np.ma.getmaskarray(second))
        np.testing.assert_equal(np.ma.compressed(first), np.ma.compressed(second))


def image_arguments(operator, image):
    """List the parameters that get an array as large as the image, or a list of such."""
    names = []

    def look(arguments):
        for name, value in arguments.items():
            first = value[0] if isinstance(value, list) and value else value
            if isinstance(first, np.ndarray) and first.shape[-2:] == image.shape:
                names.append(name)

    quietly(operator.altered(look), image)
    return names


def masking(operator, name, absent, hide):
    """Mask one argument, and store ``hide(array)`` under the mask."""

    def masked(array):
        where = np.broadcast_to(absent, array.shape)
        return np.ma.MaskedArray(np.where(where, hide(array), array), where.copy())

    def change(arguments):
        value = arguments[name]
        arguments[name] = list(map(masked, value)) if isinstance(value, list) else masked(value)

    return operator.altered(change)


def scattered_gaps(rng, shape):
    absent = rng.random(shape) < 0.15
    absent[4, 4] = True
    absent[0, 0] = absent[-1, -1] = False  # the rows put their seeds there
    return absent


@each()
def test_no_mask_is_dropped_in_silence(operator, rng):
    image = sample(operator, rng)
    absent = scattered_gaps(rng, image.shape)
    for name in image_arguments(operator, image):
        _, said = with_warnings(masking(operator, name, absent, lambda array: array), image)
        if "masked array" not in said:
            low = quietly(masking(operator, name, absent, np.min), image)
            high = quietly(masking(operator, name, absent, np.max), image)
            assert_same_data(low, high)


@each(lambda operator: operator.honours_masks)
def test_masked_pixels_are_never_read_and_stay_masked(operator, rng):
    for hidden in np.True_, np.uint8(255), np.int64(-9999), np.float32(np.nan):
        if hidden.dtype.kind not in operator.kinds:
            continue
        image = sample(operator, rng, hidden.dtype)
        absent = scattered_gaps(rng, image.shape)
        name = image_arguments(operator, image)[0]
        result, said = with_warnings(masking(operator, name, absent, lambda _, x=hidden: x), image)
        assert "masked array" not in said
        assert_same(np.ma.getmaskarray(result), absent)
        assert result.dtype == quietly(operator, image).dtype
        assert_same_data(result, quietly(masking(operator, name, absent, np.min), image))


@each(lambda operator: operator.honours_masks)
def test_a_masked_frame_is_as_the_outside(operator, rng):
    image = sample(operator, rng)
    frame = np.pad(np.zeros(image.shape, bool), 2, constant_values=True)
    name = image_arguments(operator, image)[0]

    def add_frame(arguments):
        for other in image_arguments(operator, image):
            arguments[other] = np.pad(arguments[other], 2)
        arguments[name] = np.ma.MaskedArray(arguments[name], frame)
        if "seed_point" in arguments:
            arguments["seed_point"] = np.add(arguments["seed_point"], 2)

    framed = quietly(operator.altered(add_frame), image)
    assert_same(np.asarray(framed)[2:-2, 2:-2], quietly(operator, image))


@each(lambda operator: operator.honours_masks and "seed_point" not in parameters(operator))
@pytest.mark.parametrize("shape", [(9, 10), (0, 3)])
@pytest.mark.parametrize("everything", [False, True])
def test_a_mask_may_hide_nothing_or_everything(operator, shape, everything, rng):
    image = sample(operator, rng, shape=shape)
    name = image_arguments(operator, image)[0]
    result = quietly(masking(operator, name, everything, lambda array: array), image)
    assert_same(np.ma.getmaskarray(result), np.full(shape, everything))
    if not everything:
        assert_same(np.asarray(result), quietly(operator, image))


def takes_no_data_as_mask(operator):
    mask = parameters(operator).get("mask")  # the positional ones of scikit-image mean other things
    return operator.honours_masks and mask is not None and mask.kind == mask.KEYWORD_ONLY


@each(takes_no_data_as_mask)
def test_nan_is_allowed_outside_mask(operator, rng):
    image = sample(operator, rng)
    absent = scattered_gaps(rng, image.shape)
    image[absent] = np.nan
    result = operator.given(mask=~absent)(image)
    expected = operator(np.ma.masked_invalid(image))
    assert_same(np.asarray(result), np.asarray(expected))
    assert np.ma.isMaskedArray(result) == str(operator).startswith("graph.")
    with pytest.raises(ValueError, match="NaN"):
        operator.given(mask=np.ones(image.shape, bool))(image)


@having("spacing")
def test_the_sign_of_a_step_does_not_matter(operator, rng):
    # The other methods of `skeletonize` take no spacing.
    options = {"method": "centerline"} if str(operator) == "morphology.skeletonize" else {}
    image = sample(operator, rng)
    expected = quietly(operator.given(spacing=(1.5, 1), **options), image)
    assert_same_or_as_original(operator.given(spacing=(-1.5, 1), **options), image, expected)


def takes_integer_out(operator):
    only_floats = operator.function.__name__ in ("gaussian", "windowed_histogram")
    return "out" in parameters(operator) and not only_floats


@each(takes_integer_out)
def test_a_narrow_out_never_wraps_around(operator, rng):
    dtype = "u2" if str(operator).startswith("filters.rank") else "i4"
    image = np.kron(sample(operator, rng, dtype, (6, 6)), np.full((3, 3), 300, dtype)) + 256
    expected = quietly(operator, image)
    out = np.full(image.shape, 7, bool if expected.dtype == bool else np.uint8)
    try:
        assert quietly(operator.given(out=out), image) is out
    except ValueError as error:
        assert "`out` must hold the label" in str(error)
        assert (out == 7).all()
    else:
        assert_same(out, expected if out.dtype == bool else expected.clip(0, 255).astype("u1"))


@having("markers")
def test_markers_may_be_whole_floats(operator, rng):
    def as_floats(arguments):
        if np.ndim(arguments["markers"]):
            arguments["markers"] = np.asarray(arguments["markers"], float)

    image = sample(operator, rng)
    np.testing.assert_equal(operator.altered(as_floats)(image), operator(image))


class Number:
    """A number as a reduction of xarray gives it: like an array, but neither one nor a scalar."""

    def __init__(self, value):
        self._value = value

    def __array__(self, dtype=None, copy=None):
        return np.array(self._value, dtype)


@each()
def test_a_number_need_not_be_a_python_scalar(operator, rng):
    def wrap_numbers(arguments):
        for name, value in arguments.items():
            if type(value) in (int, float):
                arguments[name] = Number(value)

    image = sample(operator, rng)
    assert_same_or_as_original(operator.altered(wrap_numbers), image, quietly(operator, image))


@each(lambda operator: operator.uses_border)
@pytest.mark.parametrize("axis", [0, 2])
def test_a_slice_with_an_extra_axis_gets_a_warning(operator, axis, rng):
    image = np.expand_dims(sample(operator, rng), axis)
    with pytest.warns(UserWarning, match=f"along axis {axis}, so every pixel lies on the border"):
        operator(image)


@each(lambda operator: operator.original is None and operator.repeats)
def test_repeats_that_change_nothing_are_not_made(operator, rng):
    image = sample(operator, rng)
    box = np.ones((3, 3), bool)
    endless = operator.given(footprint=[(box, 10**12)])
    assert_same(endless(image), operator.given(footprint=[(box, 10)])(image))


@each()
def test_an_image_without_objects_gets_an_answer(operator, rng):
    blank = np.zeros_like(sample(operator, rng))
    if operator.original is not None:
        assert_as_original(operator, blank)
        return
    for part in parts(quietly(operator, blank)):
        assert not np.isnan(part).any()

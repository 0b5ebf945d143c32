import numpy as np
import pytest
from scipy import fft, ndimage

from morphokit.morphology import activity
from morphokit.transform import semilattice as sl


def assert_close(a, b):
    np.testing.assert_allclose(a, b, atol=1e-9)


@pytest.fixture
def pair(rng):
    """Two images whose phases agree at about half of the frequencies."""
    first = rng.normal(size=(12, 18))
    gain = fft.fft2(rng.normal(size=first.shape)).real
    return first, fft.ifft2(fft.fft2(first) * gain / 9).real


def test_infimum_is_its_definition(pair):
    a, b = map(fft.fft2, pair)
    expected = np.where((a / b).real > 0, np.where(abs(a) < abs(b), a, b), 0)
    assert_close(sl.infimum(pair), fft.ifft2(expected).real)


def test_erosions_commute_with_the_infimum(pair, rng):
    kernel = rng.normal(size=(3, 4))
    for erode in (sl.decimate, lambda x: sl.decimate(x, 3), lambda x: sl.convolve(x, kernel)):
        assert_close(erode(sl.infimum(pair)), sl.infimum([erode(x) for x in pair]))
    values = rng.normal(0, 9, (2, 50))
    assert_close(
        sl.quantize(activity.infimum(values, np.zeros(50)), 2.5),
        activity.infimum(sl.quantize(values, 2.5), np.zeros(50)),
    )


def test_openings_are_ideal_filters(pair):
    image = pair[0]
    rows, columns = np.ix_(*(abs(fft.fftfreq(n)) < 0.249 for n in image.shape))
    spectrum = np.zeros(image.shape, complex)
    spectrum[rows, columns] = fft.fft2(image)[rows, columns]
    low = fft.ifft2(spectrum).real
    assert_close(sl.decimate(image), low[::2, ::2])
    assert_close(sl.interpolate(sl.decimate(image)), low)
    box = np.ones((3, 3))
    blurred = sl.convolve(image, box)
    assert_close(blurred, ndimage.convolve(image, box, mode="wrap"))
    opened = sl.deconvolve(blurred, box)
    assert abs(opened - image).max() > 0.1
    assert_close(sl.convolve(opened, box), blurred)
    assert_close(sl.infimum([opened, image]), opened)


def test_quantisation_is_an_adjunction():
    def below(a, b):
        return (a * b >= 0) & (abs(a) <= abs(b))

    x, y = np.meshgrid(*[np.arange(-24, 25) / 4] * 2)
    np.testing.assert_array_equal(below(y, sl.quantize(x, 1.5)), below(sl.dequantize(y, 1.5), x))


def test_integers_are_exact_and_do_not_wrap():
    values = np.array([-(2**63), 2**63 - 1, -7])
    assert sl.quantize(values, 3).tolist() == [-(2**63 // 3), (2**63 - 1) // 3, -2]
    assert sl.dequantize(np.int8([-43, -42, 42, 43]), 3).tolist() == [-128, -126, 126, 127]
    assert sl.quantize(np.uint8([255]), 1000) == 0


def test_bad_input():
    with pytest.raises(ValueError, match="divide"):
        sl.decimate([1, 2, 3])
    with pytest.raises(ValueError, match="at most"):
        sl.interpolate([[1]], 10**6)
    with pytest.raises(ValueError, match="positive"):
        sl.quantize([1], 0)

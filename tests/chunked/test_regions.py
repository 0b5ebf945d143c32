"""The chunked table of regions is that of scikit-image."""

import dask.array as da
import numpy as np
import pandas as pd
import pytest
from skimage import data, measure

from morphokit import chunked
from morphokit.chunked._regions import _PROPERTIES


def assert_as_scikit_image(labels, image, chunks, properties, **options):
    lazy = chunked.regionprops_table(da.from_array(labels, chunks), image, properties, **options)
    found = lazy.compute()
    expected = pd.DataFrame(measure.regionprops_table(labels, image, properties, **options))
    assert lazy.dtypes.equals(found.dtypes)
    assert found.index.tolist() == np.unique(labels[labels > 0]).tolist()
    pd.testing.assert_frame_equal(found.reset_index(drop=True), expected, rtol=1e-9, atol=1e-6)
    return lazy


@pytest.mark.parametrize("spacing", [None, (0.5, 2)])
def test_every_property_of_a_photograph(spacing):
    coins = data.coins()[:160, :200]
    labels = measure.label(coins > 120)
    lazy = assert_as_scikit_image(labels, coins, 31, list(_PROPERTIES), spacing=spacing)
    assert lazy.npartitions > 1
    assert max(lazy.map_partitions(len).compute()) < labels.max() / 2


def test_a_volume_whose_sparse_labels_are_in_many_pieces(rng):
    labels = rng.choice([0, 0, 5, 70, 100_000], (9, 10, 11))
    labels[:5, :5] = 0
    properties = [name for name in _PROPERTIES if name != "eccentricity"]
    assert_as_scikit_image(labels, rng.random(labels.shape) + 1000, 4, properties, separator="_")


def test_former_names_and_masked_labels():
    labels = np.ma.masked_equal([[1, 1, 9, 2]], 9)
    table = chunked.regionprops_table(da.from_array(labels, 1), properties=["Area"]).compute()
    assert table["Area"].to_dict() == {1: 2, 2: 1}


@pytest.mark.parametrize("shape", [(6, 6), (0, 6)])
def test_no_regions(shape):
    labels = da.zeros(shape, chunks=3, dtype=int)
    table = chunked.regionprops_table(labels, labels, list(_PROPERTIES)).compute()
    assert len(table) == 0
    assert "centroid-1" in table


def test_mistakes():
    labels = da.ones((4, 4), chunks=2, dtype=int)
    with pytest.raises(ValueError, match="'solidity'"):
        chunked.regionprops_table(labels, properties=["solidity"])
    with pytest.raises(ValueError, match="`extra_properties`"):
        chunked.regionprops_table(labels, extra_properties=[np.sum])
    with pytest.raises(ValueError, match="`intensity_image` must have shape"):
        chunked.regionprops_table(labels, labels[1:])
    with pytest.raises(AttributeError, match="intensity"):
        chunked.regionprops_table(labels, properties=["intensity_mean"])
    with pytest.raises(TypeError, match="2-D or 3-D"):
        chunked.regionprops_table(labels[0])

"""The operators that learn. Each is scored on images that it has not seen."""

import pickle
from pathlib import Path

import numpy as np
import pytest
import sklearn.base
from scipy import ndimage as ndi

from morphokit import data, filters
from morphokit.measure import texture
from morphokit.morphology import soft

from .inputs import assert_same, random_image

BOX = np.ones((3, 3), bool)
UNFITTED = [
    filters.learned.ApertureFilter(BOX, 5),
    filters.learned.WindowOperator(BOX),
    filters.learned.SoftFilter((3, 3)),
    texture.Classifier(),
]


def error(image, truth):
    return np.abs(image.astype(float) - truth).mean()


def test_aperture_features_are_clipped_differences():
    assert filters.learned.aperture_features([10, 50, 53], [1, 1, 1], 5)[1].tolist() == [-5, 0, 3]
    found = filters.learned.aperture_features([10, 60, 53], [1, 1, 1], 5, position="median")
    assert found[1].tolist() == [-5, 5, 0]


@pytest.mark.parametrize(("loss", "position"), [("absolute", "center"), ("squared", "median")])
def test_aperture_filter_deblurs_unseen_images(loss, position):
    sharp = [data.boolean_pyramids(128, rng=seed) for seed in range(4)]
    blurred = [np.rint(ndi.uniform_filter(x.astype(float), 3)).astype(int) for x in sharp]
    model = filters.learned.ApertureFilter(BOX, 10, loss=loss, position=position)
    result = model.fit(blurred[1:], sharp[1:]).predict(blurred[0])
    assert error(result, sharp[0]) < 0.6 * error(blurred[0], sharp[0])
    assert_same(model.predict(blurred[0] + 17), result + 17)


def test_aperture_filter_learns_the_identity_and_labels(rng):
    seen, unseen = rng.integers(0, 9, (2, 60, 60))
    assert_same(filters.learned.ApertureFilter(BOX, 5).fit(seen, seen).predict(unseen), unseen)
    rises = [np.diff(x, axis=1, append=x[:, -1:]) > 0 for x in (seen, unseen)]
    model = filters.learned.ApertureFilter(BOX, 5, loss="label").fit(seen, rises[0])
    assert_same(model.predict(unseen), rises[1])


def test_window_operator_generalises_from_few_patterns(rng):
    seen, unseen = (random_image(rng, (60, 60), bool) ^ (rng.random((60, 60)) < 0.2) for _ in "ab")
    model = filters.learned.WindowOperator(np.ones((5, 3))).fit(seen, ndi.binary_erosion(seen))
    assert error(model.predict(unseen), ndi.binary_erosion(unseen)) < 0.005


def test_window_operator_makes_the_least_training_error(rng):
    mask, classes = rng.random((40, 40)) < 0.5, rng.integers(0, 3, (40, 40))
    codes = ndi.correlate(mask.astype(int), [[1, 2, 4]], mode="constant")
    least = sum((codes == c).sum() - np.bincount(classes[codes == c]).max() for c in range(8))
    result = filters.learned.WindowOperator(np.ones((1, 3))).fit(mask, classes).predict(mask)
    assert (result != classes).sum() == least


def test_a_second_stage_cleans_more(rng):
    clean = [ndi.gaussian_filter(rng.normal(size=(150, 150)), 5) > 0 for _ in range(3)]
    noisy = [mask ^ (rng.random(mask.shape) < 0.2) for mask in clean]
    one, two = (
        error(
            filters.learned.WindowOperator(BOX, n_stages=n)
            .fit(noisy[1:], clean[1:])
            .predict(noisy[0]),
            clean[0],
        )
        for n in (1, 2)
    )
    assert two < one < 0.1


def test_soft_filter_cleans_an_unseen_film():
    scene = (ndi.gaussian_filter(data.rough_surface(96), 3) // 2 + 100).astype(np.uint8)
    clean = [np.stack([part[:, t : t + 40] for t in range(5)]) for part in np.split(scene, 2)]
    dirty = [data.film_dirt(film, coverage=0.04, rng=seed)[0] for seed, film in enumerate(clean)]
    model = filters.learned.SoftFilter((3, 3, 3), n_generations=15).fit(dirty[0], clean[0])
    assert (np.diff(model.errors_) <= 0).all()
    result, expected = model.predict(dirty[1]), dirty[1].astype(float)
    assert error(result, clean[1]) < 0.4 * error(dirty[1], clean[1])
    for step in model.steps_:
        system = model.footprint_, model.core_, model.rank_
        expected = getattr(soft, step)(expected, *system, weights=model.weights_)
    np.testing.assert_allclose(result, expected.clip(0, 255), atol=0.5)


def test_classifier_tells_unseen_surfaces_apart():
    grains = np.tile([1.5, 2.2, 3.2], 12)
    images = [data.rough_surface(96, grain, rng=seed) for seed, grain in enumerate(grains)]
    model = texture.Classifier(12).fit(images[:18], grains[:18])
    assert np.mean(model.predict(images[18:]) == grains[18:]) >= 0.9


def test_progress_shows_only_on_request(capsys):
    mask = np.eye(5, dtype=bool)
    for progress in False, True:
        for model, examples in (
            (filters.learned.SoftFilter((3, 3), n_generations=2), (mask, mask)),
            (filters.learned.WindowOperator(mask), (mask, mask)),
            (filters.learned.ApertureFilter(mask, 1), (1 * mask, 1 * mask)),
            (texture.Classifier(2, 1), ([mask, ~mask], [0, 1])),
        ):
            model.set_params(progress=progress).fit(*examples)
            assert bool(capsys.readouterr().err) == progress


@pytest.mark.parametrize("model", UNFITTED, ids=lambda model: type(model).__name__)
def test_scikit_learn_conventions(model):
    copy = sklearn.base.clone(model)
    assert copy.set_params(progress=True).progress
    assert not model.progress
    with pytest.raises(ValueError, match="`colour`"):
        copy.set_params(colour=1)
    with pytest.raises(ValueError, match="`fit` first"):
        model.predict(BOX)
    with pytest.raises(ValueError, match="`targets`"):
        sklearn.base.clone(model).fit(list(np.random.default_rng(0).random((4, 3, 3))), [BOX])


def test_pickles_of_format_1_open():
    stored = pickle.loads((Path(__file__).parent / "samples" / "estimators-1.pickle").read_bytes())
    assert {type(model) for model, _, _ in stored} == set(map(type, UNFITTED))
    for model, image, expected in stored:
        assert_same(model.predict(image), expected)
        assert_same(pickle.loads(pickle.dumps(model)).predict(image), expected)

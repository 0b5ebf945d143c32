"""The manual's table of texts is true, and the recipes of the gallery reach their scores."""

import operator
import re
import runpy
from pathlib import Path

import numpy as np
import pytest
from scipy import ndimage

import morphokit

ROOT = Path(__file__).parent.parent
ROWS = (ROOT / "doc" / "papers.rst").read_text("utf-8").split("\n   * - ")[2:]
TESTS = " ".join(path.read_text("utf-8") for path in ROOT.glob("tests/**/test_*.py"))


def test_there_are_49_texts():
    assert len({row.partition("\n     -")[0] for row in ROWS}) == 49


@pytest.mark.parametrize("row", ROWS, ids=lambda row: "-".join(re.findall(r"\w{3,}", row)[:2]))
def test_links(row):
    text, functions, evidence, _ = row.split("\n     -")
    names = re.findall(r"`(.+?)`", functions)
    examples, checks = re.findall(r":doc:`(.+?)`", evidence), re.findall(r"``(\w+)``", evidence)
    assert all([names, examples, checks])
    assert all(callable(operator.attrgetter(name)(morphokit)) for name in names)
    author = re.search(r"\w{3,}", text)[0]
    assert all(author in (ROOT / f"{name}.py").read_text("utf-8") for name in examples)
    assert [name for name in checks if f"def test_{name}(" not in TESTS] == []


@pytest.fixture
def run(monkeypatch):
    monkeypatch.setattr("matplotlib.pyplot.show", lambda: None)
    return lambda name: runpy.run_path(str(next(ROOT.glob(f"gallery/*/plot_{name}.py"))))


def test_anchoring_helps_to_read_digits(run):
    errors = run("ocr")["errors"]
    assert errors["stamps, anchoring"] == 0
    assert (
        max(errors["anchoring"], errors["learned filter, anchoring"]) < errors["plain sampling"] / 2
    )


def test_logos_are_found(run):
    assert run("cheque_logos")["success"] > 0.79


def test_the_hull_improves_the_baseline(run):
    success = run("baseline_skew")["success"]
    assert success[6] > max(0.78, success[0], success[20])


def test_text_and_figures_are_whole_components(run):
    result = run("text_and_figures")
    assert min(result["dice"].values()) > 0.85
    labels = ndimage.label(result["ink"], np.ones((3, 3)))[0]
    assert not (result["text"] & result["figures"]).any()
    for part in result["text"], result["figures"]:
        np.testing.assert_array_equal(part, np.isin(labels, labels[part]))


def test_linking_finds_more_road_and_less_clutter(run):
    result = run("roads")
    before, after, _ = map(result["score"], result["networks"].values())
    assert after[0] > before[0]
    assert after[1] > 2 * before[1]


def test_fingerprints_beat_eigenfaces(run):
    areas = run("faces")["areas"]
    assert areas["fingerprint"] > max(areas["eigenfaces"], 0.8)


def test_the_constants_of_the_network_load(run):
    np.testing.assert_allclose(run("network_load")["ratios"], [1.5, 1.280], atol=0.015)

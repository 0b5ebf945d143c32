"""The manual's table of texts is true."""

import operator
import re
from pathlib import Path

import pytest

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

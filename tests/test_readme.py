"""The README's example runs, and its links lead somewhere."""

import re
from pathlib import Path

import numpy as np
import pytest
from skimage import data

ROOT = Path(__file__).parent.parent
README = (ROOT / "README.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("stacked", [False, True])
def test_the_example_finds_the_coins(stacked):
    (example,) = re.findall(r"```python\n(.*?)```", README, re.DOTALL)
    names = {"own": np.stack([data.coins() * np.uint16(257)] * 3) if stacked else data.coins()}
    exec(example.replace("ski.data.coins()", "own"), names)
    assert names["labels"].max() == 24
    assert len(names["table"]["area"]) == 24


def test_links_exist():
    links = re.findall(r"\]\((.*?)\)", README)
    assert links
    assert [link for link in links if not (ROOT / link).exists()] == []

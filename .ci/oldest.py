"""Print pip constraints that pin each dependency to the oldest release in pyproject.toml."""

import re
import tomllib
from pathlib import Path

#: Extras for developers, whose tools need no lower bound.
TOOLS = {"test", "browser", "doc", "bench"}

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
requirements = list(project["dependencies"])
for extra, names in project["optional-dependencies"].items():
    if extra not in TOOLS:
        requirements += names

pins = set()
for requirement in requirements:
    bound = re.fullmatch(r"([\w.-]+)(?:\[.*\])?>=([\w.]+)(?:,.*)?", requirement)
    if bound is None:
        raise SystemExit(f"pyproject.toml gives no oldest release in {requirement!r}")
    pins.add(f"{bound[1]}=={bound[2]}")
print("\n".join(sorted(pins)))

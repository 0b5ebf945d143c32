"""What a user waits for besides the work: the import, compilation and the call itself."""

import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator

from morphokit import morphology

from . import images
from .clock import time_alone
from .harness import Row

_SETUP = """
import numpy as np
from morphokit import graph, measure, morphology, segmentation
image = (np.random.default_rng(0).random((512, 512)) * 255).astype(np.uint8)
"""
_FIRST_CALLS = {
    "erosion": "morphology.erosion(image)",
    "reconstruction": "morphology.reconstruction(image // 2, image)",
    "area opening": "morphology.area_opening(image)",
    "max-tree": "graph.max_tree(image)",
    "watershed": "segmentation.watershed(image, (image == 0).astype(int))",
    "distance transform": "morphology.distance_transform(image)",
    "label": "measure.label(image > 127)",
}


def _in_new_process(setup: str, statement: str, cache: str) -> float:
    code = f"import time\n{setup}\nt = time.perf_counter()\n{statement}\n"
    code += "print(time.perf_counter() - t)"
    environment = {**os.environ, "NUMBA_CACHE_DIR": cache}
    return float(subprocess.check_output([sys.executable, "-c", code], env=environment))


def rows(pattern: str) -> Iterator[Row]:
    """Time new processes; each figure is the best of three."""

    def row(name: str, measured: str, budget: str) -> Row:
        return {"Wait": name, "Measured": measured, "Budget": budget}

    with tempfile.TemporaryDirectory() as root:
        seconds = min(_in_new_process("", "import morphokit.morphology", root) for _ in range(3))
        yield row("``import morphokit.morphology``", f"{seconds:.2f} s", "0.6 s")
        for name in filter(re.compile(pattern).search, _FIRST_CALLS):
            caches = [os.path.join(root, f"{name}{number}") for number in range(3)]
            cold, warm = (
                min(_in_new_process(_SETUP, _FIRST_CALLS[name], cache) for cache in caches)
                for _ in range(2)
            )
            yield row(f"{name}: first call ever; cached", f"{cold:.1f}; {warm:.2f} s", "3; 0.5 s")
        if re.search(pattern, "precompile"):
            seconds = _in_new_process("import morphokit", "morphokit.precompile()", root)
            yield row("``precompile()``, once", f"{seconds:.0f} s", "")
    tiny = images.mosaic(32)
    seconds = time_alone(lambda: morphology.erosion(tiny)).seconds
    yield row("a whole 32x32 erosion", f"{seconds * 1e6:.0f} µs", "50 µs")

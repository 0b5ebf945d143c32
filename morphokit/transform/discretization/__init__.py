"""Turn points, lines and polygons into masks, with guarantees on the error and the topology.

After M. Tajine and C. Ronse, "Topological properties of Hausdorff discretizations", ISMM 2000.
A geometry is an array of shape (n, 2), the (row, column) vertices of a line, or a list of such
pieces. A piece of one vertex is a point. One that ends where it starts is a ring; with `fill`,
rings enclose an area, and a ring inside another is a hole. Pixel (i, j) is the point
``(i, j) * spacing``. Distances within a billionth of a pixel count as equal.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

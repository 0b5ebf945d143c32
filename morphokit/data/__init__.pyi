from ._deconstruction import granulometric_texture
from ._micrographs import bubbles, gel, polycrystal
from ._patterns import nested_maxima
from ._points import poisson_points
from ._scenes import moving_objects
from ._textures import boolean_pyramids, film_dirt, rough_surface

__all__ = [
    "boolean_pyramids",
    "bubbles",
    "film_dirt",
    "gel",
    "granulometric_texture",
    "moving_objects",
    "nested_maxima",
    "poisson_points",
    "polycrystal",
    "rough_surface",
]

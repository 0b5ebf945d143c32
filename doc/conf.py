"""Sphinx configuration. The build needs no network."""

import inspect
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType

import morphokit

project, release = "morphokit", morphokit.__version__
extensions = [
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "matplotlib.sphinxext.plot_directive",
    "numpydoc",
    "sphinx_gallery.gen_gallery",
]
exclude_patterns = ["_build", "_templates", "tables", "gallery/**.ipynb"]
templates_path = ["_templates"]
default_role = "py:obj"
html_theme = "pydata_sphinx_theme"
html_show_copyright = False
autodoc_typehints = "none"
autodoc_default_options = {"members": True}
numpydoc_show_class_members = False
sphinx_gallery_conf = {
    "examples_dirs": "../gallery",
    "gallery_dirs": "gallery",
    "within_subsection_order": "FileNameSortKey",
    "download_all_examples": False,
    "write_computation_times": False,
    "backreferences_dir": "api/examples",
    "doc_module": ("morphokit",),
}
plot_formats = ["svg"]
plot_html_show_formats = plot_html_show_source_link = False
html_theme_options = {
    "header_links_before_dropdown": 4,
    "secondary_sidebar_items": {"**": ["page-toc"], "papers": [], "performance": []},
}
html_sidebars = {page.stem: [] for page in Path(__file__).parent.glob("*.rst")}


def _reference(module: ModuleType) -> Iterator[str]:
    """List the public names of a module and of its submodules, in reStructuredText."""
    members = {name: getattr(module, name) for name in module.__all__}
    yield f"{module.__name__}\n{'-' * len(module.__name__)}\n"
    yield f".. module:: {module.__name__}\n\n{inspect.getdoc(module)}\n"
    own, borrowed = [], []
    for name, value in members.items():
        if not inspect.ismodule(value):
            (own if value.__module__.startswith("morphokit") else borrowed).append(name)
    if own:
        yield ".. autosummary::\n   :toctree:\n   :template: entry.rst\n   :nosignatures:\n"
        yield "".join(f"   {name}\n" for name in own)
    if borrowed:
        yield f"Re-exported from scikit-image: {', '.join(f'``{name}``' for name in borrowed)}.\n"
    for submodule in filter(inspect.ismodule, members.values()):
        yield from _reference(submodule)


_index = Path(__file__).parent / "api" / "index.rst"
_index.parent.mkdir(exist_ok=True)
_index.write_text("\n".join(["API reference\n=============\n", *_reference(morphokit)]))

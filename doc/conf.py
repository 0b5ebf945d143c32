"""Sphinx configuration. The build needs no network."""

import inspect
import sys
from pathlib import Path
from types import ModuleType

import morphokit
from morphokit._core.namespaces import Namespace, mirrored_name, native_names

sys.path.append(str(Path(__file__).parent.parent / "gallery"))  # for `sample_data`

project = "morphokit"
release = morphokit.__version__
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
html_static_path, html_css_files = ["_static"], ["layout.css"]
autodoc_typehints = "none"
autodoc_default_options = {"members": True}
numpydoc_show_class_members = False
sphinx_gallery_conf = {
    "examples_dirs": "../gallery",
    "gallery_dirs": "gallery",
    "ignore_pattern": r"sample_data\.py",
    "capture_repr": (),
    "matplotlib_animations": True,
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


def _write_reference(module: ModuleType) -> None:
    """Write a page that lists the public names of a module, and one for each submodule."""
    name = module.__name__
    title = "API reference" if module is morphokit else name.removeprefix("morphokit.")
    parts = [f"{title}\n{'=' * len(title)}\n", f".. module:: {name}\n\n{inspect.getdoc(module)}\n"]
    own = []
    pages = []
    for member in native_names(module):
        if inspect.ismodule(value := getattr(module, member)):
            _write_reference(value)
            pages.append(value.__name__)
        else:
            own.append(member)
    for directive, entries in (
        (".. toctree::\n   :maxdepth: 1\n", pages),
        (".. autosummary::\n   :toctree:\n   :template: entry.rst\n   :nosignatures:\n", own),
    ):
        if entries:
            parts += directive, "".join(f"   {entry}\n" for entry in entries)
    if isinstance(module, Namespace):
        origin = f"Any other name is passed through from ``{mirrored_name(name)}``"
        parts.append(f"{origin}; see :doc:`/scikit_image`.\n")
    page = Path(__file__).parent / "api" / f"{'index' if module is morphokit else name}.rst"
    page.parent.mkdir(exist_ok=True)
    page.write_text("\n".join(parts), encoding="utf-8")


_write_reference(morphokit)

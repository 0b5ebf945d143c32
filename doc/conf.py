"""Sphinx configuration. The build needs no network."""

import logging
import sys
from pathlib import Path

import morphokit

_HERE = Path(__file__).parent
sys.path += [str(_HERE / "_extensions"), str(_HERE.parent / "gallery")]

project = "morphokit"
release = morphokit.__version__
extensions = [
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "matplotlib.sphinxext.plot_directive",
    "numpydoc",
    "sphinx_gallery.gen_gallery",
    "reference",
]
exclude_patterns = ["_build", "_templates", "tables", "gallery/**.ipynb"]
templates_path = ["_templates"]
default_role = "py:obj"
html_theme = "pydata_sphinx_theme"
html_show_copyright = False
html_static_path = ["_static"]
html_css_files = ["layout.css"]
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
# Animated thumbnails are GIFs, which Pillow writes; Matplotlib would say so for each.
logging.getLogger("matplotlib.animation").setLevel(logging.ERROR)
plot_formats = ["svg"]
plot_html_show_formats = False
plot_html_show_source_link = False
html_theme_options = {
    "header_links_before_dropdown": 4,
    "secondary_sidebar_items": {
        "**": ["page-toc"],
        "gallery/index": [],
        "papers": [],
        "performance": [],
    },
}
html_sidebars = {page.stem: [] for page in _HERE.glob("*.rst")}

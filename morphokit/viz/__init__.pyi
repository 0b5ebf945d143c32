from ._labels import color_labels, plot_labels
from ._plots import panels, plot_saliency, plot_spectrum, plot_tree
from ._slices import SliceViewer, plot_slices
from ._widgets import AttributeSlider, OutlineSnapper, RegionEditor

__all__ = [
    "AttributeSlider",
    "OutlineSnapper",
    "RegionEditor",
    "SliceViewer",
    "color_labels",
    "panels",
    "plot_labels",
    "plot_saliency",
    "plot_slices",
    "plot_spectrum",
    "plot_tree",
]

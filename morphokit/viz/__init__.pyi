from ._plots import panels, plot_saliency, plot_spectrum, plot_tree
from ._widgets import AttributeSlider, OutlineSnapper, RegionEditor

__all__ = [
    "AttributeSlider",
    "OutlineSnapper",
    "RegionEditor",
    "panels",
    "plot_saliency",
    "plot_spectrum",
    "plot_tree",
]

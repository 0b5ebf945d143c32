from ._plots import panels, plot_tree

__all__ = ["panels", "plot_tree"]

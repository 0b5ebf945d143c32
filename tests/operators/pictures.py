"""Pictures of labels and stacks. `test_viz` checks them."""

OPERATORS = []
OTHER_NAMES = {"color_labels", "plot_labels", "plot_slices", "SliceViewer"}

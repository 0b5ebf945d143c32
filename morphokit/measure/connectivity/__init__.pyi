from ._measures import clustering_curve, degree, label_clusters, pyramid, resolution

__all__ = ["clustering_curve", "degree", "label_clusters", "pyramid", "resolution"]

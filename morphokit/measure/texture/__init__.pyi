from ._classification import Classifier, Factors, correspondence_analysis, features

__all__ = ["Classifier", "Factors", "correspondence_analysis", "features"]

from ._classification import Classifier, Factors, correspondence_analysis, features
from ._fingerprints import fingerprint_distance

__all__ = ["Classifier", "Factors", "correspondence_analysis", "features", "fingerprint_distance"]

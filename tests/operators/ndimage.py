"""The rows of SciPy's morphology and measurements."""

OPERATORS = []
OTHER_NAMES = set()

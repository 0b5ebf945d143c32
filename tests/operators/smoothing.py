"""The rows of smoothing, thresholds and snakes."""

OPERATORS = []
OTHER_NAMES = set()

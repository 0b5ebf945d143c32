"""The rows of peak detection."""

OPERATORS = []
OTHER_NAMES = {"patch", "unpatch"}

"""The rows of the rank filters."""

OPERATORS = []
OTHER_NAMES = set()

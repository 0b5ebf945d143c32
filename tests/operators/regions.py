"""The rows of region properties and convex hulls."""

OPERATORS = []
OTHER_NAMES = set()

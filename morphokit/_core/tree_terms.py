"""The names of a tree's decision rules and attributes that several subpackages check."""

#: The rules that turn a wish about each node into a filtered image.
RULES = ("direct", "min", "max", "subtractive", "viterbi")
#: The attributes that never grow from a node to its child.
INCREASING = "area diagonal diameter dynamics height inertia inscribed volume".split()
#: The attributes that measure an image, which they take as the option `image`.
OF_VALUES = ["entropy", "mean", "motion", "variance"]

"""Compiled algorithms that several subpackages share."""

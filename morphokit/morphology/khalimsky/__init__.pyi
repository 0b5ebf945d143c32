from ._grid import contract, expand, is_connected, label

__all__ = ["contract", "expand", "is_connected", "label"]

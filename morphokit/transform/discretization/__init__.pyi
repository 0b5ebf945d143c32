from ._hausdorff import hausdorff, hausdorff_radius, is_hausdorff, is_well_composed, supercover

__all__ = ["hausdorff", "hausdorff_radius", "is_hausdorff", "is_well_composed", "supercover"]

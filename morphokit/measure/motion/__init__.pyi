from ._matching import displacement_costs, region_shifts

__all__ = ["displacement_costs", "region_shifts"]

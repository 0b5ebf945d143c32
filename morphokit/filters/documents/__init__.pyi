from ._baseline import Baseline, fit_baseline
from ._ink import binarize
from ._layout import separate_figures
from ._logo import extract_logo

__all__ = ["Baseline", "binarize", "extract_logo", "fit_baseline", "separate_figures"]

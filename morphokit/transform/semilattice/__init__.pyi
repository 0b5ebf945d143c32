from ._fourier import convolve, decimate, deconvolve, infimum, interpolate
from ._quantization import dequantize, quantize

__all__ = ["convolve", "decimate", "deconvolve", "dequantize", "infimum", "interpolate", "quantize"]

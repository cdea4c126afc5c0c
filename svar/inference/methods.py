"""Every way to make a band, with its name in prose. All but the first are bootstraps."""

from types import MappingProxyType

BAND_METHODS = MappingProxyType(
    {
        "delta": "delta method",
        "parametric": "parametric bootstrap",
        "residual": "residual bootstrap",
        "date": "whole-date bootstrap",
        "wild": "wild bootstrap",
        "block": "block bootstrap",
    }
)
BOOTSTRAPS = tuple(BAND_METHODS)[1:]

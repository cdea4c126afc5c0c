"""Panel VARs: detrending, estimation, identification, bands and Monte Carlo checks."""

import lazy_loader

# `__init__.pyi` lists the public names. Each loads on first use, so `--help` needs no NumPy.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

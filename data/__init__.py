"""From official statistics or a user's file to the variables of the VAR."""

import lazy_loader

# `__init__.pyi` lists the public names. Each loads on first use, so `--help` needs no NumPy.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

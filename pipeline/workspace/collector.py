"""Garbage collection, for processes that only run our stages."""

import gc


def collect_seldom() -> None:
    """SymPy, pandas and Matplotlib hold so many objects that each full pass is slow."""
    gc.set_threshold(50_000, 10, 5)

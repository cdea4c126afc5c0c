"""The handling of memory, in processes that only run our stages."""

import gc


def tune_memory() -> None:
    # SymPy and pandas hold so many objects that each full pass is slow.
    gc.set_threshold(50_000, 10, 5)
    # Once it has freed a block this large, glibc keeps smaller ones for use again. Otherwise each
    # batch of draws gets fresh pages from the system, which takes a quarter of its time.
    bytes(30 << 20)

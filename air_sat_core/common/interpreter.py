"""Tunes how this process manages its memory."""

import atexit
import gc

_ALLOCATIONS_A_COLLECTION = 50_000


def spare_the_collector() -> None:
    """By default, a third of a short process's time goes on searching Numba's and ROS's objects for garbage."""
    gc.set_threshold(_ALLOCATIONS_A_COLLECTION)
    atexit.register(gc.freeze)


def keep_freed_memory() -> None:
    """Each step frees arrays that the next one makes again, and glibc would hand their pages back in between.

    It keeps up to twice the largest block that it has seen freed (mallopt(3), M_MMAP_THRESHOLD).
    """
    import numpy as np  # Not for `--help`.

    np.empty(30 * 2**20, np.uint8)

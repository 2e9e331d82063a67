"""Tunes how this process manages its memory."""

import atexit
import gc

_ALLOCATIONS_A_COLLECTION = 50_000
_LARGE_FLEET = 5_000
_M_TRIM_THRESHOLD, _M_MMAP_MAX = -1, -4


def spare_the_collector() -> None:
    """By default, a third of a short process's time goes on searching Numba's and ROS's objects for garbage."""
    gc.set_threshold(_ALLOCATIONS_A_COLLECTION)
    atexit.register(gc.freeze)


def keep_freed_memory(aircraft: int = 0) -> None:
    """Each step frees arrays that the next one makes again, and glibc would hand their pages back in between.

    It keeps up to twice the largest block that it has seen freed, of at most 32 MiB (mallopt(3), M_MMAP_THRESHOLD).
    A large fleet outgrows that. Only then is the whole process told to keep more, as it may be the user's own.
    """
    import ctypes  # These are not for `--help`.

    import numpy as np

    np.empty(30 * 2**20, np.uint8)
    if aircraft >= _LARGE_FLEET and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(_M_MMAP_MAX, 0)
        mallopt(_M_TRIM_THRESHOLD, 2**29)

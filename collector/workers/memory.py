"""Settings that keep a long-running process small. Those of malloc are glibc's, and do nothing elsewhere."""

import ctypes
import gc

_M_MMAP_THRESHOLD, _M_ARENA_MAX = -3, -8
_libc = ctypes.CDLL(None)
_is_glibc = hasattr(_libc, "gnu_get_libc_version")


def tune() -> None:
    """Call before any thread starts."""
    # A poll makes some 100,000 tuples and no cycles. At its default the collector would scan them over and over.
    gc.set_threshold(50_000)
    if _is_glibc:
        _libc.mallopt(_M_ARENA_MAX, 1)  # Or each job's thread keeps a heap as large as its own peak.
        _libc.mallopt(_M_MMAP_THRESHOLD, 1 << 20)  # Or it rises, and large arrays leave holes in the heap.


def give_back() -> None:
    """Return to the system what has been freed."""
    if _is_glibc:
        _libc.malloc_trim(0)

"""Settings that keep a long-running process small. Those of malloc are glibc's, and do nothing elsewhere."""

import ctypes
import gc

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8
_MOST_HEAP_BLOCK_MB = 32  # glibc refuses more.
_libc = ctypes.CDLL(None)
_is_glibc = hasattr(_libc, "gnu_get_libc_version")


def tune() -> None:
    """Call before any thread starts."""
    # A poll makes some 100,000 tuples and no cycles. At its default the collector would scan them over and over.
    gc.set_threshold(50_000)
    if _is_glibc:
        _libc.mallopt(_M_ARENA_MAX, 1)  # Or each job's thread keeps a heap as large as its own peak.
    size_heap(1)


def size_heap(controllers: int) -> None:
    """Large arrays would leave holes in the heap, so they are mapped instead.

    A mapping faults its pages in anew each time, which is too slow for the everyday arrays with an entry per link.
    So the size that stays on the heap grows with the controllers analyzed, as far as glibc allows.
    """
    if _is_glibc:
        largest = min(max(controllers, 1), _MOST_HEAP_BLOCK_MB) << 20
        _libc.mallopt(_M_MMAP_THRESHOLD, largest)
        _libc.mallopt(_M_TRIM_THRESHOLD, 4 * largest)


def give_back() -> None:
    """Return to the system what has been freed."""
    if _is_glibc:
        _libc.malloc_trim(0)

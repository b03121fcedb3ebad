"""Two hints to glibc's allocator. With any other they do nothing."""

from __future__ import annotations

import ctypes
import sys

import numpy as np


def keep_freed_memory() -> None:
    """Once a block this large has been freed, smaller ones are reused instead of being mapped anew for every array."""
    np.empty(31 * 2**20, np.uint8)


def return_freed_memory() -> None:
    """What worker threads have freed is otherwise kept for them alone: half a gigabyte after a long survey."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)

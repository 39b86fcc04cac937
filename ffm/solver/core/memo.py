"""What the latest points gave, so that none is paid for twice."""

import sys
from collections.abc import Callable, Hashable
from itertools import islice
from typing import Any

import numpy as np

from ffm.notation import Array

# A 64-bit hash stands for a point, so that memory does not grow with n.
key_of: Callable[[bytes], Hashable] = hash if sys.hash_info.width >= 64 else bytes


def keys_of(points: Array) -> list[Hashable]:
    """`key_of` each row's bytes."""
    rows = np.ascontiguousarray(points).view(f"V{points.shape[1] * points.itemsize}")
    return list(map(key_of, rows.ravel().tolist()))


class Memo(dict[Hashable, Any]):
    def __init__(self, capacity: int) -> None:
        self.capacity = capacity

    def keep(self, key: Hashable, value: Any) -> None:
        self.trim()
        self[key] = value

    def trim(self) -> None:
        """If it is full, forget the older half."""
        if len(self) >= self.capacity:
            for old in list(islice(self, len(self) // 2)):
                del self[old]

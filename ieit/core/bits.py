"""Binary vectors, packed 64 to a word, and the Hamming distance between them."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from ieit._jit import kernel
from ieit._types import Bools, Ints, Words


def pack(bits: Bools) -> Words:
    """Pack each row; bit ``i`` goes to place ``i % 64`` of word ``i // 64``."""
    octets = np.packbits(bits, axis=1, bitorder="little")
    if spare := -octets.shape[1] % 8:
        octets = np.hstack([octets, np.zeros((len(bits), spare), dtype=np.uint8)])
    return np.ascontiguousarray(octets).view(np.uint64)


def _type_popcount(_context: Any, _word: Any) -> Any:
    return types.int64(types.uint64), lambda _c, builder, _s, arguments: builder.ctpop(*arguments)


_popcount: Any = intrinsic(_type_popcount)


@kernel
def hamming(rows: Words, centers: Words) -> Ints:
    """``distances[i, j]``: in how many bits ``rows[i]`` differs from ``centers[j]``."""
    distances = np.empty((len(rows), len(centers)), dtype=np.int32)
    for i in range(len(rows)):
        for j in range(len(centers)):
            total = 0
            for word in range(rows.shape[1]):
                total += _popcount(rows[i, word] ^ centers[j, word])
            distances[i, j] = total
    return distances

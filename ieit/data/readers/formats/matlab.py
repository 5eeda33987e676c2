"""MATLAB files before version 7.3, checked before SciPy sees them."""

import io
import struct
import zlib
from collections.abc import Iterator
from typing import Any

from ieit.data.readers import limits

# Types of element, and classes and flags of a matrix, from MathWorks' "MAT-File Format".
_MATRIX, _COMPRESSED = 14, 15
_PLAIN = {*range(1, 8), 9, 12, 13, 16, 17, 18}
_CHARACTERS, _SPARSE, _NUMERIC = 4, 5, range(6, 16)
_COMPLEX = 0x800
_HEADER_BYTES = 128


def load_variables(name: str, content: bytes) -> dict[str, Any]:
    """SciPy ends the whole process on an element of a wrong type, so that raises here first."""
    from scipy.io import loadmat

    if 0 not in content[:4]:  # else version 4, which has no elements
        order = "<" if content[_HEADER_BYTES - 2 : _HEADER_BYTES] == b"IM" else ">"
        unpacked = 0
        for kind, body in _elements(memoryview(content)[_HEADER_BYTES:], order):
            if kind == _COMPRESSED:
                tag = zlib.decompressobj().decompress(body[:1024], 8)
                size = 8 + struct.unpack(f"{order}II", tag)[1]
                unpacked += size
                limits.check_unpacked(name, unpacked)
                inner = zlib.decompressobj().decompress(body, size)
                kind, body = next(_elements(memoryview(inner), order))
            _check(kind, body, order)
    variables: dict[str, Any] = loadmat(io.BytesIO(content), simplify_cells=True)
    return variables


def _elements(content: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    start = 0
    while start + 8 <= len(content):
        kind, size = struct.unpack_from(f"{order}II", content, start)
        if small := kind >> 16:  # up to four bytes share a word with their tag
            yield kind & 0xFFFF, content[start + 4 : start + 4 + small]
            start += 8
        else:
            yield kind, content[start + 8 : start + 8 + size]
            start += 8 + size + (0 if kind == _COMPRESSED else -size % 8)


def _check(kind: int, body: memoryview, order: str) -> None:
    if kind in _PLAIN or (kind == _MATRIX and not body):
        return
    if kind != _MATRIX:
        raise ValueError(f"an element of type {kind}")
    parts = list(_elements(body, order))
    (flags,) = struct.unpack_from(f"{order}I", body, 8)
    matrix_class = flags & 0xFF
    if matrix_class in (_CHARACTERS, _SPARSE, *_NUMERIC):
        # Flags, shape, name and values; then indices if sparse, and an imaginary part.
        expected = 4 + 2 * (matrix_class == _SPARSE) + bool(flags & _COMPLEX)
        if len(parts) < expected or any(part not in _PLAIN for part, _body in parts):
            raise ValueError("a matrix without its values")
    for part in parts:
        _check(*part, order)

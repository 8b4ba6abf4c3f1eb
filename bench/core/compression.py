"""Instance and solution files, compressed for the store and the workers."""

import zlib
from collections.abc import Iterable


def pack(lines: Iterable[str]) -> bytes:
    """The text of these lines, compressed."""
    compressor = zlib.compressobj(level=1)
    return b"".join(compressor.compress(line.encode()) for line in lines) + compressor.flush()


def unpack(packed: bytes) -> str:
    """The text that `pack` was given."""
    return zlib.decompress(packed).decode()

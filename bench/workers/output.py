"""What a worker prints: passed on to standard error, and kept with the task's result."""

import os
import re
from contextlib import suppress

MOST_KEPT = 4000  # bytes: half from the start, and half from the end


class OutputPipe:
    """`far_end` is for the worker. Reading never blocks."""

    def __init__(self) -> None:
        self._near, self.far_end = os.pipe()
        os.set_blocking(self._near, False)
        self._kept, self._dropped = b"", 0

    def fileno(self) -> int:
        """To wait on."""
        return self._near

    def read(self) -> bool:
        """Take what has come. False once no process can write any more."""
        try:
            chunk = os.read(self._near, 2**20)
        except BlockingIOError:
            return True
        with suppress(OSError):
            os.write(2, chunk)
        self._kept += chunk
        if (excess := len(self._kept) - MOST_KEPT) > 0:
            self._kept = self._kept[: MOST_KEPT // 2] + self._kept[-MOST_KEPT // 2 :]
            self._dropped += excess
        return bool(chunk)

    def take(self) -> str:
        """The text since the last time, without control characters."""
        self.read()
        kept, dropped, self._kept, self._dropped = self._kept, self._dropped, b"", 0
        if dropped:
            gap = f"\n[{dropped:,} bytes left out]\n".encode()
            kept = kept[: MOST_KEPT // 2] + gap + kept[MOST_KEPT // 2 :]
        text = re.sub(r"\r\n?", "\n", kept.decode(errors="replace"))
        return re.sub(r"\x1b\[[\d;]*[A-Za-z]|[\x00-\x08\x0b-\x1f]", "", text).strip()

    def __del__(self) -> None:
        os.close(self._near)

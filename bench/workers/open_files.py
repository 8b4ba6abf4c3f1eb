"""Writing out what a function has left in the buffers of its open files.

Python does that as it exits. But a forked copy must not exit in the usual way, and a worker is
killed when its work is done.
"""

import gc
import io
from contextlib import suppress
from weakref import WeakValueDictionary

from solvers.core.silence import _flush_c_buffers

# Every kind of file derives from this class, which is far quicker to test for than `io.IOBase`.
_FILE = io.IOBase.__mro__[1]


class OpenFiles:
    """The file objects of this process, which Python keeps no list of."""

    def __init__(self) -> None:
        self._files: WeakValueDictionary[int, io.IOBase] = WeakValueDictionary()

    def flush(self) -> None:
        """Flush them all.

        A file is found among the garbage collector's objects, until `gc.freeze` hides those. So
        call this before each freeze. The search then covers only what is new, and stays short.
        """
        for candidate in gc.get_objects():
            if issubclass(type(candidate), _FILE):
                self._files[id(candidate)] = candidate
        for file in list(self._files.values()):
            with suppress(Exception):  # It may be closed, or of the user's own class.
                if file.writable():
                    file.flush()
        _flush_c_buffers()

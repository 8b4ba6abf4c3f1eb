"""Where the user's files are, after their project was moved or copied together with its runs.

A run records the absolute path of its own folder. A file that came along has kept its place
relative to that folder. The earlier path may be another system's, such as one of Windows.
"""

import ntpath
import os
import posixpath
from pathlib import Path, PurePath, PurePosixPath, PureWindowsPath
from typing import NamedTuple


class Move(NamedTuple):
    """A run folder's path during a run, and its path now. Releases before 0.4 recorded none."""

    then: str | None
    now: Path

    def along(self, path: str) -> Path:
        """Return where an absolute path of that run leads now, if it was moved with the folder."""
        if self.then is None:
            return Path(path)
        system = ntpath if PureWindowsPath(self.then).drive else posixpath
        try:
            steps = system.relpath(path, self.then).split(system.sep)
        except ValueError:  # It was on another drive.
            return Path(path)
        return Path(os.path.normpath(self.now.joinpath(*steps)))

    def followed(self, path: str) -> Path:
        """Return the file that came along, or else the old path. A copy so beats its original."""
        moved = self.along(path)
        return moved if os.path.exists(moved) else Path(path)

    def found(self, path: str) -> Path | None:
        """Return the file that a run knew under this path, or None if it cannot be found.

        As a last resort, ever shorter ends of the path are tried in the run folder, in the folders
        above it, and in the current one. A relative path is only sought in that way.
        """
        recorded = pure_path(path)
        parts = recorded.parts
        if recorded.is_absolute():
            if os.path.isfile(self.followed(path)):
                return self.followed(path)
            parts = parts[1:]
        folders = [self.now, *self.now.parents, Path.cwd()]
        for first in range(len(parts)):
            for folder in folders:
                candidate = folder.joinpath(*parts[first:])
                if os.path.isfile(candidate):
                    return candidate.resolve()
        return None


class PlacedFile(bytes):
    """A stored file's content, with what is needed to follow the paths in it.

    Attributes:
        suite_folder: The folder of the suite whose run stored it, or "" if that is unknown.
        move: What has become of the run folder since.
    """

    suite_folder: str
    move: Move


def pure_path(path: str) -> PurePath:
    """Read a recorded path by the rules of the system that wrote it."""
    on_windows = PureWindowsPath(path)
    return on_windows if on_windows.drive else PurePosixPath(path)

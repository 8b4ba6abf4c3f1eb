"""Taking absolute paths out of text. They say who ran it, and lead nowhere on another machine."""

import re
from collections.abc import Iterable
from typing import Any

_NAME = r"""[^\s/\\"'<>|,;:()\[\]{}]+"""
# The folders of an absolute path, such as /home/a/ or C:\Users\a\. A slash that follows a word, a
# bracket, a dot or another slash belongs to a formula, a relative path or an address.
_POSIX_FOLDERS = rf"(?<![\w./\\)\]}}*~-])(?:/{_NAME})+/(?=[^\s/])"
_WINDOWS_FOLDERS = rf"\b[A-Za-z]:(?:[\\/]+{_NAME})*[\\/]+(?=\w)"
_FOLDERS = re.compile(f"{_POSIX_FOLDERS}|{_WINDOWS_FOLDERS}")


class PathRemover:
    """Makes paths inside the known `folders` relative, and cuts any other down to its last name.

    >>> PathRemover(["/home/a/my work"]).text("/home/a/my work/code/a.py and /usr/bin/env: 3/4")
    'code/a.py and env: 3/4'
    """

    def __init__(self, folders: Iterable[str]) -> None:
        # These are known in full, so they may hold spaces. A root alone would match any slash.
        known = [folder for folder in folders if len(folder.strip("/\\")) > 2]
        self._folders = sorted(known, key=len, reverse=True)

    def text(self, text: str) -> str:
        for folder in self._folders:
            if folder in text:
                start = rf"(?<![\w.]){re.escape(folder)}"
                text = re.sub(rf"{start}[/\\]", "", text)
                text = re.sub(rf"{start}(?![\w.-])", ".", text)
        return _FOLDERS.sub("", text)

    def data(self, value: Any) -> Any:
        """Return JSON's data with the paths taken out of all its texts."""
        if isinstance(value, str):
            return self.text(value)
        if isinstance(value, dict):
            return {self.data(key): self.data(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [self.data(item) for item in value]
        return value

"""A file to import, in the forms in which formats recognise and read it."""

import bz2
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from contextlib import suppress
from enum import Enum, auto
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from generators.formats.documents import check_depth, parse_json
from generators.formats.text import as_text, read_bytes, too_large
from generators.importing.tables.delimited import parse_links
from generators.importing.tables.table import Table
from solvers.model import InputError
from solvers.model.limits import MOST_BYTES

# Possessive, so that no file can make the search slow.
_XML_ROOT = re.compile(
    r"(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^\[>]*+(?:\[.*?\]\s*)?>)*+"
    r"<(?:\w+:)?([A-Za-z][\w.-]*)(?=\s+[\w:.-]+\s*=|\s*/?>)",
    re.DOTALL,
)


class Fit(Enum):
    """How well a file suits a format. MAYBE means that it also reads as a plain list."""

    NO = auto()
    MAYBE = auto()
    SURE = auto()

    @classmethod
    def sure_if(cls, sign: object) -> "Fit":
        """For formats that mark their files."""
        return cls.SURE if sign else cls.NO


class Source:
    """Each form is made once, when a format first asks for it."""

    def __init__(self, name: str, data: bytes) -> None:
        self.name, self.data = name, _unpacked(data)
        self.suffix = Path(re.sub(r"\.(gz|bz2)$", "", name.lower())).suffix

    @classmethod
    def open(cls, name: str) -> Self:
        """From a file, which is read only once since it may be a pipe."""
        return cls(name, read_bytes(name))

    @classmethod
    def of_sheet(cls, table: Table) -> Self:
        """A workbook's sheet has cells, and no text."""
        source = cls("", b"")
        source.table = table
        return source

    @property
    def is_workbook(self) -> bool:
        """A ZIP archive's names are stored unpacked."""
        return self.data.startswith(b"PK\3\4") and b"xl/workbook.xml" in self.data

    @cached_property
    def text(self) -> str:
        """Decoded, with plain newlines."""
        return as_text(self.data, self.name)

    @cached_property
    def head(self) -> str:
        """Enough of the text to tell its format."""
        return self.text[:100_000]

    @cached_property
    def xml_root(self) -> str:
        """The outermost tag, or nothing if this is no XML."""
        match = _XML_ROOT.match(self.head)
        return match[1] if match and re.search(r"</|/>|<\?xml", self.head) else ""

    @property
    def is_json(self) -> bool:
        """Does it begin like a JSON object, or a list of lists or objects, after any comments?"""
        return bool(re.match(r'(?:\s|//.*|#.*)*+(\{\s*["}]|\[\s*[\[{])', self.head))

    @cached_property
    def json(self) -> Any:
        """The parsed document."""
        document = parse_json(self.text)
        check_depth(document)
        return document

    @cached_property
    def table(self) -> Table:
        """The cells of a network's table."""
        return parse_links(self.text)

    def lines(self, comment: str) -> Iterator[tuple[int, str]]:
        """Numbered and trimmed, without blank lines and those that match `comment`."""
        is_comment = re.compile(comment).match
        for number, line in enumerate(io.StringIO(self.text), 1):
            if (line := line.strip()) and not is_comment(line):
                yield number, line


def _unpacked(data: bytes) -> bytes:
    """networkx compresses whatever it writes to a name that ends in .gz or .bz2."""
    is_gzip = data.startswith(b"\x1f\x8b")
    if not is_gzip and not re.match(rb"BZh\d1AY&SY", data):
        return data
    packed = io.BytesIO(data)
    with (
        suppress(OSError, EOFError, zlib.error),
        gzip.GzipFile(fileobj=packed) if is_gzip else bz2.BZ2File(packed) as file,
    ):
        if len(unpacked := file.read(MOST_BYTES + 1)) > MOST_BYTES:
            raise too_large("unpacks to more")
        return unpacked
    raise InputError("is compressed, but cannot be unpacked; check that the file is whole")

"""The one place where files become text, and text becomes files."""

import codecs
import logging
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from solvers.model import InputError
from solvers.model.limits import MOST_BYTES

_log = logging.getLogger(__name__)
# UTF-32 first, since its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

# A declared UTF is no help: such a file has either a mark, or been saved as something else since.
_XML_ENCODING = re.compile(rb"<\?xml[^>]*encoding=[\"'](?!utf)([\w-]+)", re.IGNORECASE)

_UTF8_LETTER = re.compile(rb"[\xc3-\xc5\xce-\xd1][\x80-\xbf]|[\xe2-\xef][\x80-\xbf]{2}")

_SAVE_AS = "save it as .xlsx or CSV"
_BINARY = (
    (rb"PK\x03\x04.*xl/workbook\.xml", "an Excel workbook", "make an instance of it with `import`"),
    (rb"PK\x03\x04.*xl/workbook\.bin", "a binary Excel workbook (.xlsb)", _SAVE_AS),
    (rb"PK\x03\x04.{26}mimetype.{0,40}opendocument", "an OpenDocument file (.ods)", _SAVE_AS),
    (rb"PK\x03\x04.*Index/Document\.iwa", "an Apple Numbers file", _SAVE_AS),
    (rb"PK\x03\x04", "a ZIP archive or a damaged workbook", "unpack it, or save it again"),
    (rb"\xd0\xcf\x11\xe0", "an old (.xls) or password-protected Excel workbook", _SAVE_AS),
    (
        rb"\x1f\x8b|BZh\d1AY&SY|\xfd7zXZ|7z\xbc\xaf|\x28\xb5\x2f\xfd",
        "a compressed one",
        "unpack it",
    ),
    (rb".{257}ustar[\0 ]", "a tar archive", "unpack it"),
    (rb"%PDF-|\x89PNG|\xff\xd8\xff", "a PDF or a picture", "type its content into a CSV table"),
    (rb"\x80[\x02-\x05]", "a Python pickle", "load it, and save it with networkx.write_graphml"),
    (rb"\x93NUMPY", "a NumPy array", "load it, and save it with numpy.savetxt"),
    (rb"MATLAB \d\.\d MAT-file", "a MATLAB file", "save its matrix with writematrix"),
    (rb"PAR1\x15", "a Parquet file", "load it with pandas, and save it with to_csv"),
    (rb"SQLite format 3\0", "an SQLite database", "export its table as CSV"),
)

FilePath = str | os.PathLike[str]


def read_text(path: FilePath) -> str:
    """The file's text with plain newlines. Callers put the file's name in front of errors."""
    return as_text(read_bytes(path), path)


def read_bytes(path: FilePath) -> bytes:
    """The whole file, unless it passes the limit."""
    try:
        with open(path, "rb") as file:
            is_large = os.fstat(file.fileno()).st_size > MOST_BYTES
            data = b"" if is_large else file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}); check the file's name") from None
    if is_large or len(data) > MOST_BYTES:
        raise too_large("is larger")
    return data


def too_large(how: str) -> InputError:
    """The error for a file that passes the limit, as it is or unpacked."""
    return InputError(f"{how} than the limit of {MOST_BYTES // 10**6} MB; split it")


def as_text(data: bytes, path: FilePath) -> str:
    """Decoded, with plain newlines. `path` is for the warning about a guessed encoding."""
    for sign, kind, cure in _BINARY:
        if re.match(sign, data, re.DOTALL):
            raise InputError(f"is not a text file, but {kind}; {cure}")
    text = _decode(data, path)
    if "\0" in text:
        raise InputError("is not a text file; save it as UTF-8 text")
    # Some tools add a second mark, or end a file with Ctrl-Z.
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _decode(data: bytes, path: FilePath) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and 0 in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    if encoding is None and (declared := _XML_ENCODING.match(data)):
        encoding = declared[1].decode()
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    except (LookupError, UnicodeError):
        line = 1
    try:
        # With any UTF-8 letter in it, this is damaged UTF-8, which Windows-1252 would garble.
        if encoding is None and not _UTF8_LETTER.search(data):
            text = data.decode("cp1252")
            _log.warning(
                "%s: line %d is not UTF-8, so the file is read as Windows-1252; "
                "save it as UTF-8 if names look wrong",
                path,
                line,
            )
            return text
    except UnicodeDecodeError:
        pass
    raise InputError(f"line {line}: the text encoding is unknown or broken; save the file as UTF-8")


@contextmanager
def replacing(path: FilePath) -> Iterator[TextIO]:
    """Write a file whole or not at all, so that a failure leaves the old one as it was."""
    target = Path(path)
    if target.exists() and not target.is_file():  # a pipe or a device cannot be replaced
        with _open(target) as file:
            yield file
        return
    target = target.resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{target.name}.draft")
    try:
        with _open(draft) as file:
            yield file
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _open(path: Path) -> TextIO:
    # Half of a surrogate pair, which JSON can spell, is written back as JSON spells it.
    return open(path, "w", encoding="utf-8", errors="backslashreplace", newline="")


def require_writable(path: FilePath) -> None:
    """For commands that would otherwise find out after an hour's work."""
    target = Path(path).absolute()
    existing = next(place for place in (target, *target.parents) if place.exists())
    if existing.is_dir() == (existing == target) or not os.access(existing, os.W_OK):
        raise InputError(f"{path}: cannot be written; name a file in a folder of yours")

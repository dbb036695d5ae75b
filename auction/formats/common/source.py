"""From a path or an upload to UTF-8 bytes, the one form that every text reader takes."""

import codecs
import io
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager

from auction.base import limits
from auction.base.errors import InputError
from auction.base.text import quoted, suggestion

_CHUNK = 2**20
_LARGE = 400_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_NOT_READ = {
    OLD_EXCEL: "an Excel workbook, and not text",
    b"\x1f\x8b": "compressed with gzip; unpack it first",
    b"%PDF-": "a PDF document, not a file of bids",
}


def file_bytes(path: str | os.PathLike[str]) -> bytes:
    """The content of a file, a pipe or a device, within the size limit."""
    try:
        with open(path, "rb") as file:
            size = os.fstat(file.fileno()).st_size
            limits.check_limit(size, limits.MAX_FILE_BYTES, "bytes")
            parts = [file.read(size)]
            while part := file.read(_CHUNK):  # a pipe states no size
                parts.append(part)
                size += len(part)
                limits.check_limit(size, limits.MAX_FILE_BYTES, "bytes")
            return b"".join(parts)
    except FileNotFoundError:
        raise InputError(f"no such file{similar_file(path)}") from None
    except IsADirectoryError:
        raise InputError("is a folder, not a file") from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}") from None


def similar_file(path: str | os.PathLike[str]) -> str:
    """A "; did you mean ...?" clause that names a file beside a missing one."""
    folder, name = os.path.split(path)
    try:
        return suggestion(name, os.listdir(folder or "."))
    except OSError:
        return ""


def as_utf8(data: bytes | str, encoding: str | None = None) -> tuple[bytes, list[str]]:
    """The text as UTF-8 with no byte-order mark, and a warning where the encoding is a guess."""
    limits.check_limit(len(data), limits.MAX_FILE_BYTES, "bytes")
    if isinstance(data, str):
        data, encoding = data.encode(errors="surrogatepass"), "utf-8"
    for start, kind in _NOT_READ.items():
        if data.startswith(start):
            raise InputError(f"is {kind}")
    warnings: list[str] = []
    encoding = _marked_encoding(data) or encoding
    try:
        text = _transcoded(data, encoding or "utf-8")
    except InputError:
        from auction.formats.common.code_pages import WESTERN, guessed_encoding, other_readings

        if encoding or _is_mostly_utf8(data):
            raise
        encoding = guessed_encoding(data)
        # C3 and a continuation byte is an accented letter in UTF-8, and nonsense in Windows-1252.
        if encoding == WESTERN and re.search(rb"\xc3[\x80-\xbf]", data):
            raise
        text = _transcoded(data, encoding)
        name = encoding.capitalize() if encoding.startswith("windows") else encoding.upper()
        warnings.append(
            f"The file is not UTF-8, so it was read as {name}.{other_readings(data, encoding)} "
            "If names look wrong, give --encoding."
        )
    if not encoding and _may_be_utf8_by_chance(data):
        from auction.formats.common.code_pages import other_readings

        if said := other_readings(data, "utf-8"):
            warnings.append(f"The file was read as UTF-8.{said} If so, give --encoding.")
    while text.startswith(codecs.BOM_UTF8):
        text = text.removeprefix(codecs.BOM_UTF8)
    text = text.removesuffix(b"\x1a")  # the end-of-file mark of DOS
    if (zero := text.find(b"\0")) >= 0:
        raise InputError("holds a zero byte, so this is not a text file", _line_at(text, zero))
    if not text or text.isspace():
        raise InputError("is empty")
    return text, warnings


def _may_be_utf8_by_chance(data: bytes) -> bool:
    """Whether all that is not ASCII could be Chinese or Korean words. JSON is always UTF-8."""
    if len(data) > _CHUNK or data.isascii() or data.lstrip().startswith((b"{", b"[")):
        return False
    words = rb"(?<![A-Za-z\x80-\xff])(?:[\xc3-\xd7][\xa1-\xbf])++(?![A-Za-z])"
    return re.sub(words, b"", data).isascii()


def _is_mostly_utf8(data: bytes) -> bool:
    """Whether this is UTF-8 with a flaw, which a code page would turn into nonsense."""
    text = data[:_CHUNK].decode(errors="replace")
    flaws = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - flaws > 4 * flaws + 2


def _marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) / 8 > min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _transcoded(data: bytes, encoding: str) -> bytes:
    if encoding == "utf-8" and data.isascii():
        return data
    text = io.BytesIO()
    try:
        # In pieces, since one wide character makes a whole string take four bytes for each.
        source = io.TextIOWrapper(io.BytesIO(data), encoding, newline="")
        while piece := source.read(_CHUNK):
            text.write(piece.encode())
        return text.getvalue()
    except LookupError:
        raise InputError(f"unknown encoding {quoted(encoding)}", "--encoding") from None
    except UnicodeError as error:
        raise InputError(
            f"is not valid {encoding} text: the file is cut short, mixes encodings, "
            "or needs another --encoding",
            _line_at(data, source.buffer.tell() - _unread(error)),
        ) from None


def _unread(error: UnicodeError) -> int:
    """The bytes from the fault to the end of the piece that was being decoded."""
    return len(error.object) - error.start if isinstance(error, UnicodeDecodeError) else 0


def _line_at(data: bytes, position: int) -> str:
    breaks = data.count(b"\n", 0, position)
    return f"line {breaks + 1}"


def lines(data: bytes) -> Iterator[str]:
    """The lines of UTF-8 text, one at a time, each with the ending that it has."""
    text = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", newline="")
    longest = limits.MAX_LINE_BYTES
    while line := text.readline(longest + 1):
        if len(line) > longest:
            raise InputError(f"has a line longer than the limit of {longest:,} characters")
        yield line


def line_count(data: bytes) -> int:
    """The number of lines, however they end, without making them."""
    return max(data.count(b"\n"), data.count(b"\r")) + (not data.endswith((b"\n", b"\r")))


def is_large(data: bytes) -> bool:
    """Whether reading by columns would repay the loading of pyarrow."""
    return len(data) >= _LARGE


def is_workbook(data: bytes | str) -> bool:
    """Whether the content is a zip archive, as xlsx and ods files are, or an xls file."""
    return not isinstance(data, str) and data[:4] in (b"PK\x03\x04", b"PK\x05\x06", OLD_EXCEL)


def extension_of(path: str | os.PathLike[str]) -> str:
    """A file name's extension in lower case, without its dot."""
    return os.path.splitext(path)[1][1:].lower()


@contextmanager
def attributed(name: str) -> Iterator[None]:
    """Name the file in whatever goes wrong with reading it."""
    try:
        yield
    except InputError as error:
        raise error.within(name) from None
    except MemoryError:
        raise InputError("is too large to read within the memory at hand").within(name) from None

"""The XML parts of a workbook as streams of elements, at a cost that its size bounds.

openpyxl's loader is not used. It builds whole trees of styles and rows, so that 16 KB can take a
gigabyte. Read row by row, it also drops merged ranges and hidden rows, and spoils escaped text.
"""

import io
import posixpath
import zipfile
from collections import Counter
from collections.abc import Iterator
from typing import Any
from xml.sax.handler import ContentHandler

from defusedxml import DefusedXmlException
from defusedxml.expatreader import create_parser

from auction.base import limits
from auction.base.errors import InputError

Element = tuple[str, Any, str, str]
"""A name, the attributes, the text, and the parent's name. Names have no prefix."""

_CHUNK = 2**18


class Budget:
    """The work that a workbook of some size may cause."""

    def __init__(self, size: int) -> None:
        self._allowance = limits.WORKBOOK_ALLOWANCE + limits.MAX_INFLATION * size
        self._spent: Counter[str] = Counter()

    def spend(self, count: int, things: str, limit: int) -> None:
        """Count work before it is done, and refuse what is out of proportion to the file."""
        spent = self._spent[things] = self._spent[things] + count
        limits.check_limit(spent, limit, things)
        if spent > self._allowance:
            raise InputError(
                f"holds {spent:,} {things}, more than the limit of {self._allowance:,} for a "
                "workbook of its size; copy the bids to a new workbook, or save them as CSV"
            )


class Archive:
    """An open workbook."""

    def __init__(self, data: bytes) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(data))
        self.names = set(self._zip.namelist())
        self.budget = Budget(len(data))
        # The stated sizes can be trusted, since zipfile never unpacks more than they say.
        unpacked = sum(part.file_size for part in self._zip.infolist())
        limits.check_limit(unpacked, limits.MAX_UNPACKED_BYTES, "unpacked bytes")

    def elements(self, path: str) -> Iterator[Element]:
        """Each element of a part as it closes, so children come before their parent."""
        self.budget.spend(
            self._zip.getinfo(path).file_size, "unpacked bytes", limits.MAX_UNPACKED_BYTES
        )
        parser, handler = create_parser(forbid_dtd=True), _Collector()
        parser.setContentHandler(handler)
        try:
            with self._zip.open(path) as file:
                while chunk := file.read(_CHUNK):
                    parser.feed(chunk)
                    yield from handler.closed
                    handler.closed.clear()
            parser.close()
        except DefusedXmlException:
            raise InputError("declares XML entities, which no workbook needs") from None
        yield from handler.closed

    def links(self, path: str) -> dict[str, tuple[str, str]]:
        """The kind and path of each part that a part points to, by id. "" is the archive itself."""
        folder, name = posixpath.split(path)
        return {
            link["Id"]: (
                posixpath.basename(link["Type"]),
                posixpath.normpath(posixpath.join(folder, link["Target"])).lstrip("/"),
            )
            for tag, link, _, _ in self.elements(posixpath.join(folder, "_rels", f"{name}.rels"))
            if tag == "Relationship"
        }


class _Collector(ContentHandler):
    def __init__(self) -> None:
        super().__init__()
        self.closed: list[Element] = []
        self._open: list[tuple[str, Any]] = [("", None)]
        self._text: list[str] = []

    def startElement(self, name: str, attrs: Any) -> None:
        self._open.append((name.rpartition(":")[2], attrs))
        self._text.clear()
        if len(self._open) > limits.MAX_NESTING:
            raise InputError(f"is nested deeper than the limit of {limits.MAX_NESTING}")

    def characters(self, content: str) -> None:
        self._text.append(content)

    def endElement(self, name: str) -> None:
        name, attributes = self._open.pop()
        self.closed.append((name, attributes, "".join(self._text), self._open[-1][0]))
        self._text.clear()


def is_set(attributes: Any, name: str) -> bool:
    """Whether a flag among an element's attributes is true."""
    return attributes.get(name) in ("1", "true")

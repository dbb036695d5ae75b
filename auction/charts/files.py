"""A chart as a file that needs nothing from outside."""

import io
import os
from pathlib import Path
from typing import Any

from auction.base.errors import InputError
from auction.base.files import atomic_write

_FORMATS = ("svg", "png", "pdf", "html")
_PAGE = '<!doctype html>\n<meta charset="utf-8">\n<title>Chart</title>\n{}\n'


def chart_format(path: str | os.PathLike[str]) -> str:
    """The format that a chart's path asks for."""
    if (format := Path(path).suffix.lower().removeprefix(".")) not in _FORMATS:
        raise InputError("a chart is saved as .svg, .png, .pdf or .html", source=os.fspath(path))
    return format


def drawn(chart: Any, format: str) -> bytes:
    """The chart in a format. A page holds the picture itself, and no script."""
    buffer: Any = io.BytesIO() if format in ("png", "pdf") else io.StringIO()
    chart.save(buffer, "svg" if format == "html" else format, scale_factor=1 + (format == "png"))
    content = _PAGE.format(buffer.getvalue()) if format == "html" else buffer.getvalue()
    return content.encode() if isinstance(content, str) else content


def save(chart: Any, path: str | os.PathLike[str]) -> None:
    """Write a chart in the format of the path's extension."""
    content = drawn(chart, chart_format(path))
    with atomic_write(path) as file:
        file.write(content)

"""What a workbook stores in a cell, as text."""

import datetime
import re
from collections.abc import Iterable
from functools import lru_cache

from openpyxl.styles.numbers import BUILTIN_FORMATS, STRIP_RE, is_date_format, is_timedelta_format
from openpyxl.utils.datetime import WINDOWS_EPOCH, from_excel, from_ISO8601
from openpyxl.utils.escape import unescape

from auction.base.text import quoted
from auction.formats.sheets.cells.amounts import currency_of_format
from auction.formats.sheets.cells.grid import Number, UnreadableCell
from auction.formats.sheets.xlsx.archive import Element

_UNCOMPUTED = UnreadableCell(
    "the formula has no saved result; open the workbook, recalculate it and save it again"
)
_LONGEST_FORMAT = 255
_LOCAL_FORMATS = (
    dict.fromkeys([*range(27, 37), *range(50, 59), *range(71, 82)], "yyyy-mm-dd h:mm")
    | dict.fromkeys([33, 76, 78, 80], "h:mm:ss")
    | {79: "[h]:mm:ss"}
)
"""Excel's built-in East Asian and Thai dates and times, which openpyxl does not list. A workbook
gives only their numbers, and their spelling depends on the reader's country."""
_LOCAL_DATE = re.compile(r"(?<![_\\])(g+e(?!neral)|aaa|bb|^e+$|วว|ดด|ปป|นน)", re.IGNORECASE)
"""The codes for an era's year and a weekday, and the Thai ones, in a workbook's own formats."""
_TIME = re.compile(
    r"(?<![\d:])(\d{4}-\d\d-\d\d )?(\d\d?):(\d\d)(?::(\d\d))?(?: ?([ap])m\b)?(?![\d:])",
    re.IGNORECASE,
)


class Time(str):
    """A cell that was stored as a time, which text cells may spell in another way."""

    __slots__ = ()


class CellReader:
    """Reads cells by the workbook's shared strings, number formats and calendar."""

    def __init__(self) -> None:
        self.epoch = WINDOWS_EPOCH
        self.awaits_calculation = False
        self._strings: list[str] = []
        self._formats: list[str] = []
        self.percent_styles: set[int] = set()
        self.currency_styles: dict[int, str] = {}

    def read_strings(self, elements: Iterable[Element]) -> None:
        """Take in the part that holds the shared strings."""
        runs = []
        for name, _, text, parent in elements:
            if name == "t" and parent != "rPh":  # which holds a guide to pronunciation
                runs.append(text)
            elif name == "si":
                self._strings.append(_unescaped("".join(runs)))
                runs.clear()

    def read_styles(self, elements: Iterable[Element]) -> None:
        """Take in the part that holds the number formats."""
        codes, used = BUILTIN_FORMATS | _LOCAL_FORMATS, []
        for name, attributes, _, parent in elements:
            if name == "numFmt" and parent == "numFmts":
                code = attributes.get("formatCode", "General")
                codes[int(attributes["numFmtId"])] = code[:_LONGEST_FORMAT]
            elif name == "xf" and parent == "cellXfs":
                used.append(int(attributes.get("numFmtId", 0)))
        self.set_formats([codes.get(number, "General") for number in used])

    def set_formats(self, formats: list[str]) -> None:
        """Take the number format of each style."""
        self._formats = formats
        signs = {code: currency_of_format(code) for code in set(formats)}
        self.currency_styles = {n: signs[code] for n, code in enumerate(formats) if signs[code]}
        bare = (STRIP_RE.sub("", code).replace("\\%", "") for code in self._formats)
        self.percent_styles = {style for style, code in enumerate(bare) if "%" in code}

    def text(self, kind: str, style: int, stored: str | None, formula: bool) -> str:
        """A cell's text. A formula counts as the result that was saved with it."""
        if formula and self._is_uncomputed(kind, stored):
            return _UNCOMPUTED
        if not stored:
            return ""
        if kind == "s":
            return self._strings[int(stored)]
        if kind == "e":
            return UnreadableCell(f"the cell holds the error {quoted(stored)}")
        if kind == "b":
            return "TRUE" if int(stored) else "FALSE"
        if kind not in ("n", "d"):
            return _unescaped(stored)
        code = self._formats[style] if 0 <= style < len(self._formats) else "General"
        if kind == "d":
            return _moment(from_ISO8601(stored), code)
        return self._number(stored, code)

    def _is_uncomputed(self, kind: str, stored: str | None) -> bool:
        """A program that cannot calculate saves nothing, or saves 0 and asks for a calculation."""
        if stored is None or (not stored and kind != "str"):
            return True
        return self.awaits_calculation and stored in ("", "0")

    def _number(self, stored: str, code: str) -> str:
        value = float(stored) if "." in stored or "e" in stored.lower() else int(stored)
        if _is_date(code):
            try:
                return _moment(from_excel(value, self.epoch, is_timedelta_format(code)), code)
            except (OverflowError, ValueError):
                return UnreadableCell("the cell is formatted as a date, but its number is none")
        if isinstance(value, int) and value >= 0 and not code.strip("0"):
            return Number(str(value).zfill(len(code)))  # bidder 007
        return Number.of(value)


@lru_cache(maxsize=1000)
def _is_date(code: str) -> bool:
    return is_date_format(code) or bool(_LOCAL_DATE.search(STRIP_RE.sub("", code.split(";")[0])))


def _unescaped(text: str) -> str:
    if "_x" not in text:
        return text
    try:  # a character past U+FFFF is escaped in two halves
        text = unescape(text).encode("utf-16", "surrogatepass").decode("utf-16")
    except UnicodeError:
        return UnreadableCell("the cell holds half of a character")
    return (
        UnreadableCell("the cell holds a zero byte") if "\0" in text else text.replace("\r\n", "\n")
    )


def _moment(value: object, code: str) -> str:
    """A date or a time, with seconds only where it has some or its format shows them."""
    text = str(value)
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(abs(value.total_seconds())), 60)
        text = f"{'-' * (value.days < 0)}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if ":" not in (text := text.removesuffix(" 00:00:00")):
        return text
    return Time(text if ":s" in code.lower() else text.removesuffix(":00"))


def respell_times(rows: list[list[str]]) -> None:
    """Spell each stored time as the text cells do, so that 09:30 and `9:30 am` are one name."""
    if not any(Time in map(type, cells) for cells in rows):
        return
    texts = dict.fromkeys(cell for cells in rows for cell in cells if type(cell) is str)
    spellings = {_instant(found): found[0] for text in texts for found in _TIME.finditer(text)}
    for cells in rows:
        for column, cell in enumerate(cells):
            if type(cell) is Time and (found := _TIME.fullmatch(cell)):
                cells[column] = spellings.setdefault(_instant(found), found[0])


def _instant(found: re.Match[str]) -> tuple[str, int, int, int]:
    day, hours, minutes, seconds, half = found.groups("")
    hour = int(hours) % 12 + 12 * (half in "pP") if half else int(hours)
    return day, hour, int(minutes), int(seconds or 0)

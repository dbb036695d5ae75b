"""A sweep's tables as CSV and Parquet files."""

import csv
import io
import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

from auction import InputError
from auction.base.files import atomic_write
from auction.base.text import printable
from mechanisms.studies.sweeping.measure import Measures

if TYPE_CHECKING:
    import pandas as pd

TYPES = {name: (get_args(kind) or [kind])[0] for name, kind in Measures.__annotations__.items()}
"""The type of each measure, where it is not missing."""

_FORMULA = ("=", "+", "-", "@", "'")
"""Text that starts so gets an apostrophe, or a spreadsheet would run it."""


def is_parquet(path: str | os.PathLike[str]) -> bool:
    """Whether a table's path asks for Parquet and not CSV. Anything else is refused."""
    if (extension := Path(path).suffix.lower()) not in (".csv", ".parquet"):
        raise InputError("a table is saved as .csv or .parquet", source=os.fspath(path))
    return extension == ".parquet"


def write_table(table: "pd.DataFrame", path: str | os.PathLike[str]) -> None:
    """Save a table, in the format of the path's extension."""
    parquet = is_parquet(path)
    with atomic_write(path) as file:
        if parquet:
            table.to_parquet(file, index=False)
        else:
            file.write(csv_line(table.columns))
            file.writelines(csv_line(row.values()) for row in records(table))


def csv_line(values: Iterable[Any]) -> bytes:
    """One row, always on one line."""
    line = io.StringIO()
    texts = (
        printable("'" * v.startswith(_FORMULA) + v) if isinstance(v, str) else v for v in values
    )
    csv.writer(line, lineterminator="\n").writerow(texts)
    return line.getvalue().encode()


def read_rows(path: Path) -> tuple[list[str], list[dict[str, Any]]]:
    """A file's columns and whole rows, with None for what is missing. No file has none."""
    try:
        if not path.is_file() or not (data := path.read_bytes()):
            return [], []
        if path.suffix.lower() == ".parquet":
            import pandas as pd

            table = pd.read_parquet(io.BytesIO(data))
            return list(table.columns) or [""], records(table)
        header, _, body = data.partition(b"\n")
        whole = body[: body.rfind(b"\n") + 1].decode()
        columns = next(csv.reader([header.decode("utf-8-sig")])) or [""]
        lines = filter(None, csv.reader(io.StringIO(whole)))
        texts = ([text.removeprefix("'") or None for text in line] for line in lines)
        return columns, [dict(zip(columns, row, strict=True)) for row in texts]
    except (OSError, ValueError, csv.Error) as error:
        why = getattr(error, "strerror", None) or "it is damaged, or not a sweep's table"
        cause = f"cannot be resumed: {why}; choose another output, or delete this one"
        raise InputError(cause, source=str(path)) from None


def measures_of(row: dict[str, Any]) -> Measures:
    """The measures in a row that `read_rows` gave."""
    readers = TYPES | {"sampled": lambda given: bool(["False", "True"].index(str(given)))}
    return Measures._make(
        None if row.get(n) is None else read(row[n]) for n, read in readers.items()
    )


def records(table: "pd.DataFrame") -> list[dict[str, Any]]:
    """A table's rows as plain data, with None for what is missing."""
    return table.astype(object).where(table.notna(), None).to_dict("records")

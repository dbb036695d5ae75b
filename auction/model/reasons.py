"""The reasons for an outcome, as data."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from auction.base.frozen import Frozen, FrozenDict


class Table(Frozen, Sequence[dict[str, Any]]):
    """Rows of reasons, held as columns. A row reads as a dict, and NaN as None.

    Parameters
    ----------
    **columns
        The cells of each column, all of one length. `pandas.DataFrame(table.columns)` gives
        a data frame.

    Examples
    --------
    >>> table = Table(bidder=["ann", "bo"], odds=np.array([0.5, np.nan]))
    >>> table[1], table.where("bidder", "ann")
    ({'bidder': 'bo', 'odds': None}, [{'bidder': 'ann', 'odds': 0.5}])
    """

    columns: Mapping[str, NDArray[Any]]

    def __init__(self, /, **columns: Any) -> None:
        self._set(columns=FrozenDict({name: _column(cells) for name, cells in columns.items()}))

    def where(self, column: str, value: Any) -> list[dict[str, Any]]:
        """The rows that hold `value` in `column`.

        Parameters
        ----------
        column
            The name of a column.
        value
            What its cell must equal.

        Returns
        -------
        list of dict
            Those rows, of which there are none if the table has no such column.
        """
        if column not in self.columns:
            return []
        return list(self._rows(np.flatnonzero(self.columns[column] == value)))

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    @overload
    def __getitem__(self, row: int) -> dict[str, Any]: ...
    @overload
    def __getitem__(self, row: slice) -> list[dict[str, Any]]: ...
    def __getitem__(self, row: int | slice) -> Any:
        if isinstance(row, slice):
            return list(self._rows(row))
        return next(self._rows([range(len(self))[row]]))

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return self._rows(slice(None))

    def _rows(self, chosen: Any) -> Iterator[dict[str, Any]]:
        cells = [map(thawed, column[chosen].tolist()) for column in self.columns.values()]
        return (dict(zip(self.columns, row, strict=True)) for row in zip(*cells, strict=True))

    def __repr__(self) -> str:
        return f"<Table of {len(self):,} rows: {', '.join(self.columns)}>"


def _column(cells: Any) -> NDArray[Any]:
    if not isinstance(cells, np.ndarray):
        cells = np.fromiter(map(frozen, cells), dtype=object)
    view = cells.view()
    view.setflags(write=False)
    return view


def frozen(value: Any) -> Any:
    """JSON data made read-only. A list of like objects becomes a `Table`."""
    if type(value) in (int, float, str):
        return value
    if isinstance(value, Mapping):
        return FrozenDict({key: frozen(item) for key, item in value.items()})
    if isinstance(value, list | tuple):
        fields = value[0].keys() if value and isinstance(value[0], Mapping) else None
        if fields and all(isinstance(row, Mapping) and row.keys() == fields for row in value):
            return Table(**{field: [row[field] for row in value] for field in fields})
        return tuple(map(frozen, value)) if value else Table()
    return value.item() if isinstance(value, np.generic) else value


def thawed(value: Any) -> Any:
    """Plain JSON data again."""
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Mapping):
        return {key: thawed(item) for key, item in value.items()}
    if isinstance(value, Table):
        return list(value)
    return [thawed(item) for item in value] if isinstance(value, tuple) else value

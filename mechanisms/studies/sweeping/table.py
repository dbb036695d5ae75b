"""A sweep's table of cells, and the names of its markets and mechanisms."""

from typing import TYPE_CHECKING

from auction.base.text import printable
from mechanisms.studies.sweeping.grid import SweepGrid
from mechanisms.studies.sweeping.measure import QUERIES, TENDER, Measures
from mechanisms.studies.sweeping.storage import TYPES, records

if TYPE_CHECKING:
    import pandas as pd

_DTYPES = {str: "string", float: "float64", int: "Int64", bool: "boolean"}


def tidy_table(grid: SweepGrid, rows: dict[str, Measures]) -> "pd.DataFrame":
    """The finished cells in the grid's order. Types do not depend on which cells failed."""
    import pandas as pd

    entries = map(grid.row, grid.cells, _with_efficiency(grid, rows))
    table = pd.DataFrame(entries, columns=list(grid.columns), dtype=object)
    table["market"] = table["market"].map(printable)
    for axis in (*grid.axes, *grid.options):
        column = pd.array(table[axis].tolist())
        table[axis] = column.astype("string") if column.dtype.name == "object" else column
    types = {"market": str, "seed": int, "mechanism": str, **TYPES, "cell": str}
    table = table.astype({name: _DTYPES[kind] for name, kind in types.items()})
    unused: list[tuple[str, ...]] = [n for n in (("sampled",), TENDER) if table[n[0]].isna().all()]
    unused += [QUERIES] * (not table[list(QUERIES)].any(axis=None))
    return table.drop(columns=[name for names in unused for name in names])


def _with_efficiency(grid: SweepGrid, rows: dict[str, Measures]) -> list[Measures]:
    """Each cell's row. One worker, or one run, may have found an optimum that another has not."""
    cells = [(repr(cell[:3]), rows[cell.key]) for cell in grid.cells]
    optima = {market: row.optimum for market, row in cells if row.optimum is not None}
    return [
        row._replace(efficiency=row.welfare_share)
        if row.lp_bound is None
        else row.against(optima.get(market))
        for market, row in cells
    ]


def mechanism_labels(grid: SweepGrid) -> list[str]:
    """The names that a sweep's mechanisms will have, before it is run."""
    rows = {cell.key: Measures("ok") for cell in grid.cells}
    return labels(tidy_table(grid, rows), "mechanism", grid.options)


def labels(table: "pd.DataFrame", column: str, parameters: tuple[str, ...]) -> list[str]:
    """Each row's market or mechanism, with those of its parameters that vary."""
    varying = [p for p in parameters if table.groupby(column)[p].nunique(False).max() > 1]
    return [
        " ".join([row[column], *(f"{p}={row[p]}" for p in varying if row[p] is not None)])
        for row in records(table[[column, *varying]])
    ]

"""What SRVM and MRVM share: identical lots, value tables, and a sample of each bidder's bundles."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from auction import InputError
from auction.base.arrays import Ints, offsets
from auction.base.limits import check_limit
from auction.model.languages.value_tables import ValueTables
from scenarios.generators.base import DrawnBids, ValueModel, check_size
from scenarios.generators.parameters import whole

MOST_BIDDERS = 1000
_MOST_VALUES = 2_000_000
_DRAWS_PER_BID = 20


@dataclass(frozen=True)
class LotsModel(ValueModel):
    """A parameter whose name starts with `min_` is the low end of a uniform draw up to `max_`."""

    bids_per_bidder: int = whole(100, 1, 100_000, "The most bundles that a bidder lists.")

    def __post_init__(self) -> None:
        for name, low in vars(self).items():
            if name.startswith("min_") and low > (high := getattr(self, f"max_{name[4:]}")):
                raise InputError(f"must not be above the maximum, {high:g}, but is {low:g}", name)

    def uniform(self, random: Generator, name: str) -> float:
        """A draw between the two parameters of this name."""
        return float(random.uniform(getattr(self, f"min_{name}"), getattr(self, f"max_{name}")))

    def check_tables(self, bidders: int, values_each: int) -> None:
        """Refuse a market with no bidder, or one too large to hold."""
        if not bidders:
            raise InputError("there must be at least one bidder")
        check_limit(bidders * values_each, _MOST_VALUES, "values in the bidders' tables")

    def sampled(
        self,
        random: Generator,
        cap: int,
        lots: Mapping[str, int],
        functions: dict[str, ValueTables],
    ) -> DrawnBids:
        """The market in which each bidder lists some different bundles that are worth anything."""
        check_size(count := len(functions) * self.bids_per_bidder, count * len(lots))
        owners: list[int] = []
        values: list[float] = []
        rows: list[tuple[int, ...]] = []
        for owner, function in enumerate(functions.values()):
            wanted = {item for table in function.tables for item in table.items}
            stock = np.array([most * (item in wanted) for item, most in lots.items()])
            found: dict[tuple[int, ...], float] = {}
            for _ in range(_DRAWS_PER_BID * self.bids_per_bidder):
                row = tuple(_bundle(random, stock, cap).tolist())
                if row not in found and (v := function.value(dict(zip(lots, row, strict=True)))):
                    found[row] = v
                    if len(found) == self.bids_per_bidder:
                        break
            owners += [owner] * len(found)
            values += found.values()
            rows += found
        units = np.array(rows, np.int64).reshape(-1, len(lots))
        return DrawnBids(
            list(lots),
            list(functions),
            np.array(owners, np.int64),
            np.array(values, float),
            offsets((units > 0).sum(axis=1)),
            units.nonzero()[1],
            functions,
            units[units > 0],
            np.array([*lots.values()]),
        )


def _bundle(random: Generator, stock: Ints, cap: int) -> Ints:
    """A uniformly random number of lots, and then a uniform choice of so many."""
    size = int(random.integers(1, min(stock.sum(), cap) + 1))
    return random.multivariate_hypergeometric(stock, size)

"""The rules that a seller announces."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from auction.base.frozen import FrozenDict
from auction.base.validation import validated
from auction.model.schema import RulesDocument


class _Unannounced(FrozenDict[str, float]):
    """No reserve prices, where the seller has not said that there are none."""


@dataclass(frozen=True)
class Rules:
    """What the seller announces before any bid is made. None means not announced.

    `max_bundle_size` caps the units in one bundle, `multi_unit_bids` says whether a bundle may
    hold several units of one item, and `reserve_prices` are per unit. Giving any
    `reserve_prices`, even `{}`, announces that the other items have none. `max_winners` limits
    the bidders who win anything.

    On the `side` "buy", the supplies are the units needed, a bid's value is a supplier's cost, and
    a reserve price is what a unit costs elsewhere.

    >>> Rules().to_dict(), Rules(reserve_prices={}).to_dict()
    ({}, {'reserve_prices': {}})
    """

    max_bundle_size: int | None = None
    multi_unit_bids: bool | None = None
    reserve_prices: Mapping[str, float] = field(default_factory=_Unannounced)
    side: Literal["sell", "buy"] = "sell"
    max_winners: int | None = None

    def __post_init__(self) -> None:
        if given := self._announced():
            self._adopt(validated(RulesDocument, given, ["rules"]))
        else:
            self._adopt({})

    def _announced(self) -> dict[str, Any]:
        return {
            name: value
            for name, value in vars(self).items()
            if value is not None
            and not isinstance(value, _Unannounced)
            and (name, value) != ("side", "sell")
        }

    def _adopt(self, checked: RulesDocument) -> None:
        reserves = checked.get("reserve_prices")
        self.__dict__.update(
            max_bundle_size=checked.get("max_bundle_size"),
            multi_unit_bids=checked.get("multi_unit_bids"),
            reserve_prices=_Unannounced() if reserves is None else FrozenDict(reserves),
            side=checked.get("side") or "sell",
            max_winners=checked.get("max_winners"),
        )

    @property
    def _version(self) -> int:
        """The first format version that can hold these rules."""
        return 2 if self.side == "buy" or self.max_winners else 1

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Rules":
        """Rules from the `rules` object of a scenario."""
        return cls._from_checked(validated(RulesDocument, data, ["rules"]))

    @classmethod
    def _from_checked(cls, checked: RulesDocument) -> "Rules":
        rules = cls()
        rules._adopt(checked)
        return rules

    def to_dict(self) -> dict[str, Any]:
        """The rules that are announced, as JSON data."""
        data = self._announced()
        if "reserve_prices" in data:
            data["reserve_prices"] = dict(self.reserve_prices)
        return data

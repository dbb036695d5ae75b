"""The rules that the auctioneer announces."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from auction.base.frozen import FrozenDict
from auction.base.validation import validated
from auction.model.constraints.constraint import Constraint
from auction.model.constraints.kinds import constraints_from
from auction.model.schema import RulesDocument


class _Unannounced(FrozenDict[str, float]):
    """No reserve prices, where the seller has not said that there are none."""


@dataclass(frozen=True)
class Rules:
    """What the auctioneer announces before any bid is made. None means not announced.

    Parameters
    ----------
    max_bundle_size
        The most units that one bidder can win, or in a tender deliver.
    multi_unit_bids
        Whether those may be several units of one item.
    reserve_prices
        A price for each unit of some items. Giving any, even `{}`, announces that the other items
        have none.
    side
        On the side "buy", the supplies are the units needed, a bid's value is a supplier's cost,
        and a reserve price is what a unit costs elsewhere.
    max_winners
        The most bidders that win anything.
    constraints
        The JSON data of constraints, each with a `kind` of "units", "winners", "preference" or
        "spend". They are kept as objects that print as sentences.

    Examples
    --------
    >>> share = {"kind": "units", "per": "bidder", "items": ["CHI-DAL"], "max_share": 0.4}
    >>> print(Rules(side="buy", constraints=[share]).constraints[0])
    No supplier gets more than 40% of CHI-DAL
    >>> Rules().to_dict(), Rules(reserve_prices={}).to_dict()
    ({}, {'reserve_prices': {}})
    """

    max_bundle_size: int | None = None
    multi_unit_bids: bool | None = None
    reserve_prices: Mapping[str, float] = field(default_factory=_Unannounced)
    side: Literal["sell", "buy"] = "sell"
    max_winners: int | None = None
    constraints: Sequence[Any] = ()

    def __post_init__(self) -> None:
        if given := self._announced():
            self._adopt(validated(RulesDocument, given, ["rules"]))
        else:
            self._adopt({})

    def _announced(self) -> dict[str, Any]:
        given = {
            name: value
            for name, value in vars(self).items()
            if value is not None
            and not isinstance(value, _Unannounced)
            and (name, value) not in (("side", "sell"), ("constraints", ()), ("constraints", []))
        }
        if isinstance(listed := given.get("constraints"), list | tuple):
            given["constraints"] = plain_constraints(listed)
        return given

    def _adopt(self, checked: RulesDocument) -> None:
        reserves = checked.get("reserve_prices")
        self.__dict__.update(
            max_bundle_size=checked.get("max_bundle_size"),
            multi_unit_bids=checked.get("multi_unit_bids"),
            reserve_prices=_Unannounced() if reserves is None else FrozenDict(reserves),
            side=checked.get("side") or "sell",
            max_winners=checked.get("max_winners"),
            constraints=constraints_from(listed, buying=checked.get("side") == "buy")
            if (listed := checked.get("constraints"))
            else (),
        )

    @property
    def all_constraints(self) -> tuple[Constraint, ...]:
        """The `constraints`, led by `max_winners` as one of the kind "winners"."""
        if self.max_winners is None:
            return tuple(self.constraints)
        limit = {"kind": "winners", "max": self.max_winners}
        return (*constraints_from([limit], buying=self.side == "buy"), *self.constraints)

    @property
    def version(self) -> int:
        """The first format version that can hold these rules."""
        return 3 if self.constraints else 2 if self.side == "buy" or self.max_winners else 1

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Rules":
        """Rules from the `rules` object of a scenario.

        Parameters
        ----------
        data
            JSON data, with any of the fields of `Rules`.

        Returns
        -------
        Rules
            The rules, once the data has been validated.
        """
        if isinstance(data, Mapping) and isinstance(data.get("constraints"), list | tuple):
            data = {**data, "constraints": plain_constraints(data["constraints"])}
        return cls.from_checked(validated(RulesDocument, data, ["rules"]))

    @classmethod
    def from_checked(cls, checked: RulesDocument) -> "Rules":
        """Rules from JSON data that need not be validated again.

        Parameters
        ----------
        checked
            The `rules` object of a scenario or an outcome that has met its schema.

        Returns
        -------
        Rules
            The rules.
        """
        rules = cls()
        rules._adopt(checked)
        return rules

    def to_dict(self) -> dict[str, Any]:
        """The rules that are announced, as JSON data.

        Returns
        -------
        dict
            The `rules` object of a scenario.
        """
        data = self._announced()
        if "reserve_prices" in data:
            data["reserve_prices"] = dict(self.reserve_prices)
        return data


def plain_constraints(constraints: Sequence[Any]) -> list[Any]:
    """JSON data, where some of the constraints may be objects from other rules."""
    return [each.to_dict() if isinstance(each, Constraint) else each for each in constraints]

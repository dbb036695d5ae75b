"""Ways to write a schedule in Python. Each stands in place of a bidder's list of XOR bids."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from typing import Any

from auction.base.errors import InputError
from auction.base.frozen import Frozen, FrozenDict
from auction.base.validation import place_of, validated
from auction.model.bids import Bid, plain_bids, repeated_name
from auction.model.languages.old_forms import OldForm
from auction.model.schema import AdditiveDocument, DivisibleDocument, OrDocument, OrOfXorDocument


class Form(Frozen, OldForm, ABC):
    """A bidder's bids in one of the languages that JSON can hold."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """The bids as they stand in a scenario.

        Returns
        -------
        dict
            JSON data, whose key names the language.
        """

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(map(repr, vars(self).values()))})"


class OrOfXor(Form):
    """Groups of bids. The bidder may win one bid from each group, and their values add up.

    Parameters
    ----------
    groups
        Lists of bids, each a pair of a bundle and its value.

    Examples
    --------
    >>> from auction import Auction
    >>> ann = OrOfXor([[("mon", 5), ("tue", 4)], [("hall", 2)]])
    >>> Auction(["mon", "tue", "hall"], {"ann": ann}).value("ann", ["mon", "tue", "hall"])
    7.0
    """

    groups: tuple[tuple[Bid, ...], ...]

    def __init__(self, groups: Iterable[Any]) -> None:
        given = {"or_of_xor": list(map(plain_bids, groups))}
        checked = validated(OrOfXorDocument, given)["or_of_xor"]
        self._set(groups=tuple(tuple(map(_bid, group)) for group in checked))

    def to_dict(self) -> dict[str, Any]:
        return {"or_of_xor": [[bid.to_dict() for bid in group] for group in self.groups]}


class Or(OrOfXor):
    """Bids of which the bidder may win any number, at the sum of their values.

    Parameters
    ----------
    bids
        Pairs of a bundle and its value.

    Examples
    --------
    >>> from auction import Auction
    >>> market = Auction(["a", "b"], {"ann": Or([("a", 3), ("b", 4)])})
    >>> [(list(bid.bundle), bid.value) for bid in market.bids("ann")]
    [(['a'], 3.0), (['b'], 4.0), (['a', 'b'], 7.0)]
    """

    def __init__(self, bids: Any) -> None:
        checked = validated(OrDocument, {"or": plain_bids(bids)})["or"]
        self._set(groups=tuple((_bid(bid),) for bid in checked))

    def to_dict(self) -> dict[str, Any]:
        return {"or": [bid.to_dict() for (bid,) in self.groups]}

    def __repr__(self) -> str:
        return f"Or({[bid for (bid,) in self.groups]})"


class Divisible(OrOfXor):
    """Bids that may be filled in part: 4 of the 10 units, at four tenths of the value.

    A bundle of several items is filled in proportion, in whole units.

    Parameters
    ----------
    bids
        Pairs of the largest bundle and its whole value.
    exclusive
        Whether the bidder may win only one of the bids. By default it may win any number.

    Examples
    --------
    >>> from auction import Auction
    >>> Auction({"coal": 8}, {"ann": Divisible([({"coal": 10}, 50)])}).value("ann", {"coal": 4})
    20.0
    """

    exclusive: bool

    def __init__(self, bids: Any, exclusive: bool = False) -> None:
        given = {"divisible": plain_bids(bids), "exclusive": exclusive}
        made = tuple(map(_bid, validated(DivisibleDocument, given)["divisible"]))
        self._set(
            groups=(made,) if exclusive else tuple((bid,) for bid in made), exclusive=exclusive
        )

    def to_dict(self) -> dict[str, Any]:
        bids = [bid.to_dict() for group in self.groups for bid in group]
        return {"divisible": bids} | ({"exclusive": True} if self.exclusive else {})

    def __repr__(self) -> str:
        bids = [bid for group in self.groups for bid in group]
        return f"Divisible({bids}, exclusive={self.exclusive})"


class Additive(Form):
    """A value for one unit of each item. The values of the items won add up.

    Parameters
    ----------
    values
        Each item's value. In a sale an item worth 0 is never won, but a cost of 0 is an offer.
    limit
        The most items that the bidder may win, if there is a limit.

    Examples
    --------
    >>> from auction import Auction
    >>> ann = Additive({"a": 3, "b": 4, "c": 5}, limit=2)
    >>> Auction(["a", "b", "c"], {"ann": ann}).value("ann", ["a", "b", "c"])
    9.0
    """

    values: Mapping[str, float]
    limit: int | None

    def __init__(self, values: Mapping[str, float], limit: int | None = None) -> None:
        given = dict(values) if hasattr(values, "keys") else values
        checked = validated(AdditiveDocument, {"additive": given, "limit": limit})
        self._set(values=FrozenDict(checked["additive"]), limit=checked["limit"])

    def to_dict(self) -> dict[str, Any]:
        return {"additive": dict(self.values)} | ({"limit": self.limit} if self.limit else {})


def language_from(document: Mapping[str, Any], bidder: str) -> Form:
    """The language in a bidder's validated JSON data."""
    if "additive" in document:
        return Additive(document["additive"], document.get("limit"))
    try:
        if "divisible" in document:
            return Divisible(document["divisible"], document.get("exclusive", False))
        return Or(document["or"]) if "or" in document else OrOfXor(document["or_of_xor"])
    except InputError as error:
        raise InputError(error.problems[0].cause, place_of(["bidders", bidder])) from None


def _bid(document: Mapping[str, Any]) -> Bid:
    named = document["bundle"]
    bundle = named if isinstance(named, dict) else dict.fromkeys(named, 1)
    if len(bundle) < len(named):
        raise InputError(repeated_name(named))
    return Bid(FrozenDict(bundle), document["value"])


Compact = Form
Language = Form

"""Ways to write a schedule in Python. Each stands in place of a bidder's list of XOR bids."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from copy import deepcopy
from typing import Any

from auction.base.errors import InputError
from auction.base.frozen import Frozen, FrozenDict
from auction.base.validation import place_of, validated
from auction.model.bids import Bid, plain_bids, plain_quantities, repeated_name
from auction.model.languages.ranges import check_schedule
from auction.model.schema import (
    AdditiveDocument,
    DivisibleDocument,
    OrDocument,
    OrOfXorDocument,
    ScheduleDocument,
)


class Form(Frozen, ABC):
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
        shown = (repr(field) for name, field in vars(self).items() if not name.startswith("_"))
        return f"{type(self).__name__}({', '.join(shown)})"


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
    _ids: tuple[tuple[Any, ...], ...]

    def __init__(self, groups: Iterable[Any]) -> None:
        given = {"or_of_xor": list(map(plain_bids, groups))}
        self._hold(validated(OrOfXorDocument, given)["or_of_xor"])

    def _hold(self, groups: Sequence[Sequence[Mapping[str, Any]]]) -> None:
        self._set(groups=tuple(tuple(map(_bid, group)) for group in groups))
        self._set(_ids=tuple(tuple(bid.get("id") for bid in group) for group in groups))

    def _documents(self) -> list[list[dict[str, Any]]]:
        pairs = (zip(*each, strict=True) for each in zip(self._ids, self.groups, strict=True))
        return [
            [({} if name is None else {"id": name}) | bid.to_dict() for name, bid in group]
            for group in pairs
        ]

    def to_dict(self) -> dict[str, Any]:
        """The bids as they stand in a scenario.

        Returns
        -------
        dict
            JSON data with the groups under `or_of_xor`.
        """
        return {"or_of_xor": self._documents()}


class Xor(OrOfXor):
    """A plain list of validated bids, for a reader that must keep their ids."""

    def __init__(self, bids: Sequence[Mapping[str, Any]]) -> None:
        self._hold([bids])

    def to_dict(self) -> Any:
        return self._documents()[0]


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
        self._hold([[bid] for bid in validated(OrDocument, {"or": plain_bids(bids)})["or"]])

    def to_dict(self) -> dict[str, Any]:
        """The bids as they stand in a scenario.

        Returns
        -------
        dict
            JSON data with the bids under `or`.
        """
        return {"or": [bid for (bid,) in self._documents()]}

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
        checked = validated(DivisibleDocument, given)["divisible"]
        self._hold([checked] if exclusive else [[bid] for bid in checked])
        self._set(exclusive=exclusive)

    def to_dict(self) -> dict[str, Any]:
        """The bids as they stand in a scenario.

        Returns
        -------
        dict
            JSON data with the bids under `divisible`, and `exclusive` if that is set.
        """
        bids = [bid for group in self._documents() for bid in group]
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
        """The bids as they stand in a scenario.

        Returns
        -------
        dict
            JSON data with the values under `additive`, and any `limit`.
        """
        return {"additive": dict(self.values)} | ({"limit": self.limit} if self.limit else {})


class Schedule(Form):
    """Tiers, minimum orders, fixed charges, a capacity and discounts: the most general language.

    Parameters
    ----------
    groups
        Lists of lines. At most one line is taken from each list. A line is a pair of a bundle and
        its value, or a dict with the keys `bundle` and `value`, and optionally `from`, `to`,
        `fixed` and `id`. It is taken n times, with n between `from` and `to`, or not at all, and
        gives n times its bundle for `fixed` plus n times `value`. By default `from` is 1, and `to`
        is `from`.
    capacity
        The most units in all the lines that are taken.
    fixed
        An amount that is added once if any line is taken.
    discounts
        Pairs of a number of units and a percent, or dicts with the keys `from` and `percent`. Of
        those that the units in the lines reach, the largest comes off the total of the lines.

    Examples
    --------
    >>> from auction import Auction, Rules
    >>> tiers = [{"bundle": "bolt", "value": 10, "to": 49},
    ...          {"bundle": "bolt", "value": 9, "from": 50, "to": 100}]
    >>> tender = Auction({"bolt": 80}, {"acme": Schedule([tiers], fixed=25)}, Rules(side="buy"))
    >>> tender.value("acme", {"bolt": 20}), tender.value("acme", {"bolt": 48})
    (225.0, 475.0)
    """

    _checked: dict[str, Any]

    def __init__(
        self,
        groups: Iterable[Any],
        capacity: int | None = None,
        fixed: float = 0,
        discounts: Iterable[Any] | Mapping[int, float] = (),
    ) -> None:
        pairs = discounts.items() if isinstance(discounts, Mapping) else discounts
        terms = {"capacity": capacity, "fixed": fixed, "discounts": list(map(_discount, pairs))}
        given = {name: term for name, term in terms.items() if term or name == "capacity"}
        given = {name: term for name, term in given.items() if term is not None}
        self._hold(validated(ScheduleDocument, {"schedule": list(map(_lines, groups)), **given}))

    def _hold(self, document: Mapping[str, Any], within: Sequence[str] = ()) -> "Schedule":
        check_schedule(document, within)
        self._set(_checked=deepcopy(dict(document)))
        return self

    @classmethod
    def from_dict(cls, data: Mapping[str, Any], within: Sequence[str] = ()) -> "Schedule":
        """A schedule from the JSON data that stands under a bidder's name in a scenario.

        Parameters
        ----------
        data
            An object with the key `schedule`.
        within
            The path to that object, which an error then names.

        Returns
        -------
        Schedule
            The schedule, once its ranges have been checked.
        """
        return cls._hold(object.__new__(cls), validated(ScheduleDocument, data, within), within)

    def to_dict(self) -> dict[str, Any]:
        """The bids as they stand in a scenario.

        Returns
        -------
        dict
            JSON data with the groups under `schedule`, and any `capacity`, `fixed` and
            `discounts`.
        """
        return deepcopy(self._checked)

    def __repr__(self) -> str:
        terms = (f", {name}={term!r}" for name, term in self._checked.items() if name != "schedule")
        return f"Schedule({self._checked['schedule']!r}{''.join(terms)})"


def _lines(group: Any) -> Any:
    """One group in JSON form. A single line stands for a group of one."""
    alone = isinstance(group, Mapping) and "bundle" in group
    lines = plain_bids([group] if alone else group)
    if not isinstance(lines, list):
        return lines
    return [
        {**line, "bundle": plain_quantities(line["bundle"])}
        if isinstance(line, Mapping) and "bundle" in line
        else line
        for line in lines
    ]


def _discount(given: Any) -> Any:
    pair = isinstance(given, tuple | list) and len(given) == 2
    return {"from": given[0], "percent": given[1]} if pair else given


def language_from(document: Mapping[str, Any], bidder: str) -> Form:
    """The language in a bidder's validated JSON data."""
    if "schedule" in document:
        return Schedule.from_dict(document, ["bidders", bidder])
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

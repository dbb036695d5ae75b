"""The auction: items, bidders, bids and rules."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from auction.base.arrays import Floats, Ints, row_numbers, row_sums
from auction.base.errors import InputError
from auction.base.frozen import Frozen, FrozenDict
from auction.base.text import counted, quoted, suggestion
from auction.base.validation import check_version, json_schema, place_of, validated
from auction.model.array_input import checked_columns
from auction.model.bids import Bid, BidArrays, bid_at, plain_bids, plain_quantities, repeated_name
from auction.model.bundles import Bundle, Scope
from auction.model.constraints.kinds import check_names
from auction.model.item_demand import demand
from auction.model.languages.documents import document_of, schedules_of
from auction.model.languages.expansion import (
    come_to_the_same,
    expanded,
    expands_cheaply,
    expansions,
)
from auction.model.languages.forms import Form, language_from
from auction.model.languages.functions import (
    WholeFunction,
    check_sample,
    function_from,
    tables_among,
)
from auction.model.languages.synergy import Synergy, completed
from auction.model.languages.value_function import ValueFunction, as_value_function
from auction.model.languages.value_tables import ValueTables
from auction.model.queries import QueryCount
from auction.model.rules import Rules
from auction.model.schedules import Language, Schedules
from auction.model.schema import AuctionDocument, Bidders

_DERIVED = {"schedules", "scope", "expands_cheaply", "_completed", "_demands", *BidArrays._fields}
_NOT_PICKLED = ("_completed", "_demands", "callables", "query_count")


class Auction(Frozen):
    """An immutable market: items, bidders with their bids, and the rules.

    A bidder wins at most one bid of a plain list, and extra items do it no harm.

    Parameters
    ----------
    items
        The items' names, or a map from each name to its supply. When buying, that is the need.
    bidders
        For each bidder's name, a list of pairs of a bundle and its value, or bids in another
        language: `Or`, `OrOfXor`, `Additive`, `Divisible`, `Schedule`, or a function from
        bundle to value.
    rules
        What the auctioneer announces, as `Rules` or as their JSON data.
    title, description
        Words for people, which change no result.

    Examples
    --------
    >>> market = Auction(
    ...     {"north": 1, "south": 2},
    ...     {"ann": [(["north", "south"], 14), ("north", 9)], "bo": [("south", 6)]},
    ...     Rules(max_bundle_size=2),
    ... )
    >>> market
    <Auction: 2 items, 2 bidders, 3 bids>
    >>> market.bids("bo")
    (Bid(bundle={'south': 1}, value=6.0),)

    Notes
    -----
    The bids can also be read as arrays of XOR bids, numbered in bidder order. Bidder i made the
    bids from `bid_starts[i]` up to `bid_starts[i + 1]`. Bid e offers `values[e]` for the positions
    from `bundle_starts[e]` up to `bundle_starts[e + 1]` of `bundle_items` and `bundle_units`.
    A bidder that bids in another language stands there as the XOR bids that it expands to, which
    are made only when one of those arrays is first read. `file_format` and `warnings` say how a
    file was read, and take no part in comparisons.
    """

    items: tuple[str, ...]
    bidders: tuple[str, ...]
    rules: Rules
    title: str
    description: str
    warnings: tuple[str, ...]
    file_format: str = ""
    supplies: Ints
    bid_starts: Ints
    values: Floats
    bundle_starts: Ints
    bundle_items: Ints
    bundle_units: Ints
    value_functions: Mapping[str, WholeFunction] = FrozenDict()
    """The whole value function of each bidder whose list is only a sample of its bundles."""
    items_from_bids: bool = False
    """Whether the file listed no items, so that a bidder could add one by naming it."""
    side_assumed: bool = False
    """Whether this is a sale only because a sheet, or another file that need not, named no side."""
    currency: str = ""
    """The sign or code that a sheet's prices had. It changes no result."""
    item_titles: Mapping[str, str] = FrozenDict()
    """What a sheet calls its numbered lots. They change no result."""
    as_written: Schedules
    """Every line that was written. Mechanisms read `schedules`, which suits the side."""
    callables: Mapping[str, ValueFunction] = FrozenDict()
    """The Python functions behind some lists of bids, which are asked anew under other rules."""
    query_count: QueryCount | None = None
    """Counts the calls of `value` and `demand`, in the copy that a mechanism is given."""

    def __init__(
        self,
        items: Iterable[str] | Mapping[str, int],
        bidders: Mapping[str, Any],
        rules: Rules | Mapping[str, Any] | None = None,
        *,
        title: str = "",
        description: str = "",
    ) -> None:
        callables: dict[str, ValueFunction] = {}
        if isinstance(bidders, Mapping):
            bidders, callables = _documents_and_callables(bidders)
        self._load(
            {
                "title": title,
                "description": description,
                "items": plain_quantities(items),
                "rules": rules.to_dict() if isinstance(rules, Rules) else rules,
                "bidders": bidders,
            }
        )
        self._set(**_asked(self, callables))

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Auction":
        """An auction from the JSON data of a scenario.

        Parameters
        ----------
        data
            A scenario of any released format version.

        Returns
        -------
        Auction
            The auction, once the data has been validated.
        """
        market = object.__new__(cls)
        market._load(data)
        return market

    def _load(self, data: Mapping[str, Any]) -> None:
        check_version(data)
        document: AuctionDocument = validated(AuctionDocument, data)
        named = document["items"]
        supplies = named if isinstance(named, dict) else dict.fromkeys(named, 1)
        if len(supplies) < len(named):
            raise InputError(repeated_name(named), "items")
        self._set(items=tuple(supplies), supplies=np.array([*supplies.values()], dtype=np.int64))
        self._set(bidders=tuple(document["bidders"]))
        self._set(
            rules=self._known(Rules.from_checked(document.get("rules") or {})),
            title=document.get("title", ""),
            description=document.get("description", ""),
            warnings=(),
            as_written=schedules_of(document["bidders"].items(), self.item_index),
        )
        if given := document.get("value_functions"):
            functions = {name: function_from(each) for name, each in given.items()}
            self._set(value_functions=self.with_value_functions(functions).value_functions)

    @classmethod
    def from_arrays(
        cls,
        *,
        items: Sequence[str],
        bidders: Sequence[str],
        owners: ArrayLike,
        values: ArrayLike,
        bundle_starts: ArrayLike,
        bundle_items: ArrayLike,
        bundle_units: ArrayLike | None = None,
        supplies: ArrayLike | None = None,
        rules: Rules | None = None,
        title: str = "",
        description: str = "",
        warnings: Iterable[str] = (),
    ) -> "Auction":
        """A large auction of XOR bids from columns, with no object for each bid.

        Parameters
        ----------
        items, bidders
            Their names.
        owners
            Each bid's position in `bidders`, in any order.
        values
            Each bid's value.
        bundle_starts, bundle_items, bundle_units
            The `indptr`, `indices` and `data` of an items-by-bids `scipy.sparse.csc_array`. The
            units are 1 by default.
        supplies
            Each item's supply, which is 1 by default.
        rules, title, description
            As for `Auction`.
        warnings
            What to tell the user about these bids, in every outcome.

        Returns
        -------
        Auction
            The auction, with the bids grouped by bidder.
        """
        stock, bids = checked_columns(
            items, bidders, supplies, owners, values, bundle_starts, bundle_items, bundle_units
        )
        market = object.__new__(cls)
        market._set(items=tuple(items), bidders=tuple(bidders), supplies=stock)
        market._set(title=title, description=description, warnings=tuple(warnings))
        market._set(rules=market._known(rules or Rules()), as_written=Schedules(bids))
        return market

    def to_dict(self) -> dict[str, Any]:
        """The auction as JSON data, with each bidder's bids in the language that it wrote.

        Returns
        -------
        dict
            A scenario in the oldest format version that holds it.
        """
        return self.header() | {"bidders": dict(self.documents())}

    def header(self) -> dict[str, Any]:
        """The JSON data of everything but the bidders.

        Returns
        -------
        dict
            What `to_dict` gives, without the key `bidders`.
        """
        about = {"title": self.title, "description": self.description}
        functions = {name: each.to_dict() for name, each in self.value_functions.items()}
        needed = 3 if tables_among(self.value_functions) else 1 + bool(functions)
        return {
            "version": max(self.as_written.version, self.rules.version, needed),
            **{name: text for name, text in about.items() if text},
            "items": dict(zip(self.items, self.supplies.tolist(), strict=True)),
            "rules": self.rules.to_dict(),
            **({"value_functions": functions} if functions else {}),
        }

    def documents(self) -> Iterator[tuple[str, Any]]:
        """Each bidder's name, with the JSON data of its bids.

        Returns
        -------
        iterator of tuple
            Pairs of a name and what stands under it in a scenario, in the order of the bidders.
        """
        for owner, name in enumerate(self.bidders):
            yield name, document_of(self.as_written, owner, self.items)

    @staticmethod
    def json_schema() -> dict[str, Any]:
        """The JSON Schema of a scenario.

        Returns
        -------
        dict
            A schema that every format version meets.
        """
        return json_schema(AuctionDocument)

    @cached_property
    def schedules(self) -> Schedules:
        """The bids as written. In a sale, an additive bidder's value of 0 is no line."""
        return self.as_written.for_side(self.rules.side)

    def __getattr__(self, name: str) -> Any:
        if name not in BidArrays._fields:
            raise AttributeError(f"'Auction' object has no attribute {name!r}")
        self._set(**expanded(self.schedules, self.bidders, self.scope)._asdict())
        return vars(self)[name]

    @property
    def xor_bids(self) -> BidArrays:
        """The five arrays of XOR bids, for which every language is expanded."""
        return BidArrays(*(getattr(self, name) for name in BidArrays._fields))

    @cached_property
    def expands_cheaply(self) -> bool:
        """Whether all the languages together come to few bundles."""
        return expands_cheaply(self.schedules, self.scope)

    @property
    def bid_count(self) -> int:
        """The XOR bids, or the lines as written where those would be very many or are schedules."""
        listed = self.as_written.version < 3 and self.expands_cheaply
        return len(self.values if listed else self.schedules.lines.values)

    @property
    def owners(self) -> Ints:
        """Each bid's bidder, as a position in `bidders`."""
        return row_numbers(self.bid_starts)

    @property
    def sizes(self) -> Ints:
        """The units in each bid's bundle."""
        return row_sums(self.bundle_starts, self.bundle_units)

    def bid(self, number: int) -> Bid:
        """One of the XOR bids.

        Parameters
        ----------
        number
            Its position in `values`.

        Returns
        -------
        Bid
            Its bundle and its value.
        """
        return bid_at(self.xor_bids, number, self.items)

    def bids(self, bidder: str) -> tuple[Bid, ...]:
        """One bidder's XOR bids. If it bids in another language, that is expanded.

        Parameters
        ----------
        bidder
            Its name.

        Returns
        -------
        tuple of Bid
            The bids, in the order given.
        """
        owner, bids = self.position(bidder), self.schedules.lines
        if "values" in vars(self):
            bids = self.xor_bids
        elif self.schedules.languages[owner]:
            owner, bids = 0, expansions({bidder: self.schedules.of(owner)}, self.scope).lines
        numbers = range(*bids.bid_starts[owner : owner + 2])
        return tuple(bid_at(bids, number, self.items) for number in numbers)

    def written(self, bidder: str) -> tuple[Bid, ...] | Form:
        """One bidder's bids in its own language, as `with_bids` takes them.

        Parameters
        ----------
        bidder
            Its name.

        Returns
        -------
        tuple of Bid, or a language such as `Or`
            The bids, with nothing expanded.
        """
        if not self.schedules.languages[owner := self.position(bidder)]:
            return self.bids(bidder)
        return language_from(document_of(self.as_written, owner, self.items), bidder)

    def lines(self, bidder: str) -> tuple[Bid, ...]:
        """The bundle and value of each line that one bidder wrote, with nothing expanded.

        Parameters
        ----------
        bidder
            Its name.

        Returns
        -------
        tuple of Bid
            The lines in the order written. A line of a `Schedule` stands as its smallest order.
        """
        bids, owner = self.schedules.lines, self.position(bidder)
        if self.schedules.languages[owner] == Language.SCHEDULE:
            orders = (line.smallest_order for line in self.schedules.of(owner).lines)
            return tuple(Bid(FrozenDict(self.scope.named(b)), value) for b, value in orders)
        numbers = range(*bids.bid_starts[owner : owner + 2])
        return tuple(bid_at(bids, number, self.items) for number in numbers)

    def position(self, bidder: str) -> int:
        """A bidder's position in `bidders`. An unknown name is an error.

        Parameters
        ----------
        bidder
            Its name.

        Returns
        -------
        int
            Its position, counted from 0.
        """
        if bidder not in self.bidder_index:
            hint = suggestion(str(bidder), self.bidders)
            raise InputError(f"unknown bidder {quoted(bidder)}{hint}")
        return self.bidder_index[bidder]

    def value(self, bidder: str, bundle: Iterable[str] | Mapping[str, int]) -> float:
        """What a bundle is worth to a bidder, in any language and with no expansion.

        Parameters
        ----------
        bidder
            Its name.
        bundle
            Item names, or a map from name to units.

        Returns
        -------
        float
            In a sale, the bidder's highest bid on any part of the bundle. Where its bids are a
            sample of a generated value function, it is that function's true value. When buying,
            it is the least cost at which the supplier can deliver the bundle within the rules, or
            infinity if it cannot.
        """
        from auction.winner_determination.one_bidder import value_of

        held = bundle if isinstance(bundle, Mapping) else dict.fromkeys(plain_quantities(bundle), 1)
        if self.query_count:
            self.query_count.add({"value": 1})
        return value_of(self, self.position(bidder), {i: int(n) for i, n in held.items() if n > 0})

    def demand(
        self, bidder: str, prices: Mapping[str, float] | Sequence[float] | Floats
    ) -> Mapping[str, int]:
        """The bundle that is most profitable to a bidder at some prices, in any language.

        The bundle keeps to the supplies, the bundle cap and the rule on several units. Reserve
        prices and constraints play no part.

        Parameters
        ----------
        bidder
            Its name.
        prices
            The price of one unit of each item, by name or in the order of `items`. An item that
            a map leaves out costs 0.

        Returns
        -------
        mapping of str to int
            The units of each item that leave most of the bidder's true `value` above their price.
            It is empty if every bundle would lose. When buying, it is the delivery that leaves
            the supplier most of the price above its cost.

        Examples
        --------
        >>> market = Auction(["a", "b"], {"ann": [("a", 5), (["a", "b"], 8)]})
        >>> market.demand("ann", {"a": 1, "b": 2}), market.demand("ann", {"a": 1, "b": 4})
        ({'a': 1, 'b': 1}, {'a': 1})
        """
        from auction.demand.query import checked_prices, demand_function

        owner, each = self.position(bidder), checked_prices(self, prices)
        if owner not in self._demands:
            self._demands[owner] = demand_function(self, owner)
        if self.query_count:
            self.query_count.add({"demand": 1})
        return FrozenDict(self.scope.named(self._demands[owner](each)))

    @cached_property
    def _demands(self) -> dict[int, Callable[[Floats], Bundle]]:
        return {}

    def chart(self) -> Any:
        """Draw who bids for what, and where the bids collide.

        Returns
        -------
        altair.Chart
            A chart that shows in a notebook, and can be saved.
        """
        from auction.charts.bids import wants

        return wants(self, demand(self.schedules, len(self.items)))

    def with_bids(self, bidder: str, bids: Any) -> "Auction":
        """A copy in which one bidder makes other bids.

        Parameters
        ----------
        bidder
            Its name. A new name joins last.
        bids
            Its bids in any language, as for `Auction`.

        Returns
        -------
        Auction
            The copy. This auction is unchanged.
        """
        return self.with_bidders({bidder: bids})

    def with_bidders(self, bidders: Mapping[str, Any]) -> "Auction":
        """A copy in which these bidders make these bids. New names join last.

        Parameters
        ----------
        bidders
            For each name, its bids in any language, as for `Auction`.

        Returns
        -------
        Auction
            The copy. This auction is unchanged.
        """
        documents, callables = _documents_and_callables(bidders)
        new = schedules_of(validated(Bidders, documents, ["bidders"]).items(), self.item_index)
        joining = {name: None for name in bidders if name not in self.bidder_index}
        places = {name: len(self.bidders) + place for place, name in enumerate(joining)}
        owners = [self.bidder_index.get(name, places.get(name, 0)) for name in bidders]
        market = self.with_fields(
            bidders=(*self.bidders, *joining) if joining else self.bidders,
            value_functions=_without(self.value_functions, bidders),
            as_written=self.as_written.with_bidders(owners, new),
            callables=_without(self.callables, bidders),
        )
        return market.with_fields(**_asked(market, callables)) if callables else market

    def with_rules(self, **changes: Any) -> "Auction":
        """A copy with some rules changed. A bidder's Python function is asked anew if need be.

        Parameters
        ----------
        **changes
            Fields of `Rules`, such as `max_bundle_size=3`. None withdraws a rule.

        Returns
        -------
        Auction
            The copy. This auction is unchanged.
        """
        rules = self._known(Rules.from_dict(self.rules.to_dict() | changes))
        market = self.with_fields(
            rules=rules, side_assumed=self.side_assumed and "side" not in changes
        )
        stale = self.callables and market.scope != self.scope
        return market.with_fields(**_asked(market, self.callables)) if stale else market

    def with_schedules(self, schedules: Schedules, **fields: Any) -> "Auction":
        """A copy with these bids, which are trusted. Nothing is left of any value function.

        Parameters
        ----------
        schedules
            Every bidder's lines, in arrays.
        **fields
            Other attributes, as for `with_fields`.

        Returns
        -------
        Auction
            The copy. This auction is unchanged.
        """
        functions: dict[str, Any] = {"value_functions": FrozenDict(), "callables": FrozenDict()}
        return self.with_fields(as_written=schedules, **functions | fields)

    def with_lines(self, **arrays: Any) -> "Auction":
        """A copy with other values, items or units in the same lines, such as `values=…`.

        Parameters
        ----------
        **arrays
            Any of `values`, `bundle_items` and `bundle_units`, for the lines as written. They
            are not validated.

        Returns
        -------
        Auction
            The copy. This auction is unchanged.
        """
        return self.with_schedules(self.schedules.with_lines(**arrays))

    def with_fields(self, **fields: Any) -> "Auction":
        """A copy with other attributes, which are trusted. What they bear on is worked out anew.

        Parameters
        ----------
        **fields
            Attributes such as `warnings` or `rules`. They are not validated.

        Returns
        -------
        Auction
            The copy. This auction is unchanged.
        """
        state = {name: field for name, field in vars(self).items() if name not in _DERIVED}
        for names, index in (("bidders", "bidder_index"), ("items", "item_index")):
            if fields.get(names, state[names]) is not state[names]:
                state.pop(index, None)
        market = object.__new__(type(self))
        market._set(**state | fields)
        expanded_once = "values" in vars(self) and not self.as_written.all_xor
        if expanded_once and "as_written" not in fields and market.scope == self.scope:
            market._set(**self.xor_bids._asdict())
        return market

    def with_value_functions(self, functions: Mapping[str, WholeFunction]) -> "Auction":
        """A copy in which these, and no others, are the value functions behind lists of bids.

        Parameters
        ----------
        functions
            For some bidders that have a list of bids, the function of which that list is a
            sample.

        Returns
        -------
        Auction
            The copy. This auction is unchanged.
        """
        for name, function in functions.items():
            try:
                owner = self.bidder_index.get(name)
                if owner is None or self.schedules.languages[owner] or name in self.callables:
                    raise InputError("must name a bidder that has a list of bids")
                function.check(self.scope)
                if isinstance(function, ValueTables):
                    check_sample(function, self.bids(name))
            except InputError as error:
                place = place_of(["value_functions", name])
                raise InputError(error.problems[0].cause, place) from None
        same = functions == self.value_functions
        return self if same else self.with_fields(value_functions=FrozenDict(functions))

    @property
    def in_full(self) -> "Auction":
        """The market in which a bidder with a whole value function lists all of its bundles.

        A function in tables has too many, and stays behind its sample.
        """
        if len(tables_among(self.value_functions)) == len(self.value_functions):
            return self
        if self.query_count:
            self.query_count.in_full = True
            return counting_queries(self._completed, self.query_count)
        return self._completed

    @cached_property
    def _completed(self) -> "Auction":
        functions, tables = self.value_functions, FrozenDict(tables_among(self.value_functions))
        listed = {name: each for name, each in functions.items() if isinstance(each, Synergy)}
        whole = completed(self.as_written, listed, self.bidder_index, self.scope)
        return self.with_schedules(whole, value_functions=tables, query_count=None)

    @cached_property
    def scope(self) -> Scope:
        """What the rules and supplies allow one bidder to win."""
        rules, supplies = self.rules, self.supplies.tolist()
        cap, buying = rules.max_bundle_size or math.inf, rules.side == "buy"
        return Scope(self.items, self.item_index, supplies, cap, rules.multi_unit_bids, buying)

    def _known(self, rules: Rules) -> Rules:
        for item in rules.reserve_prices:
            if item not in self.item_index:
                cause = f"unknown item {quoted(item)}{suggestion(item, self.items)}"
                raise InputError(cause, "rules.reserve_prices")
        check_names(rules.constraints, self)
        return rules

    @cached_property
    def item_index(self) -> dict[str, int]:
        """Each item's position in `items`."""
        return {name: position for position, name in enumerate(self.items)}

    @cached_property
    def bidder_index(self) -> dict[str, int]:
        """Each bidder's position in `bidders`."""
        return {name: position for position, name in enumerate(self.bidders)}

    def _identity(self) -> tuple[Any, ...]:
        terms = self.items, self.bidders, self.rules, self.title, self.description
        return (*terms, self.supplies.tobytes())

    def _same_bids(self, other: "Auction") -> bool:
        """Whether each bidder wrote the same, or else what comes to the same XOR bids."""
        if self.schedules.same_as(other.schedules):
            return True
        if self.schedules.all_xor and other.schedules.all_xor:
            return False
        return all(
            come_to_the_same(name, self.schedules.of(n), other.schedules.of(n), self.scope)
            for n, name in enumerate(self.bidders)
        )

    def __getstate__(self) -> dict[str, Any]:
        # A value function may not pickle, so it reaches a worker as the bids that it expanded to.
        return {k: v for k, v in vars(self).items() if k not in _NOT_PICKLED}

    def __eq__(self, other: object) -> bool:
        alike = isinstance(other, Auction) and self._identity() == other._identity()
        return alike and self._same_bids(other)  # type: ignore[arg-type]

    def __hash__(self) -> int:
        return hash(self._identity())

    def __repr__(self) -> str:
        counts = {"item": len(self.items), "bidder": len(self.bidders), "bid": self.bid_count}
        return f"<Auction: {', '.join(counted(n, noun) for noun, n in counts.items())}>"

    def _repr_html_(self) -> str:
        from auction.model.market_html import auction_html

        return auction_html(self)


def counting_queries(market: Auction, count: QueryCount | None) -> Auction:
    """A copy whose queries, and those to any market made from it, go into this count."""
    copy = object.__new__(type(market))
    shared = {"_demands": vars(market).setdefault("_demands", {}), "query_count": count}
    vars(copy).update(vars(market) | shared)
    return copy


def _documents_and_callables(
    bidders: Mapping[str, Any],
) -> tuple[dict[str, Any], dict[str, ValueFunction]]:
    """Each bidder's JSON data, not yet validated, and the functions of those that have none."""
    callables = {name: f for name, bids in bidders.items() if (f := as_value_function(bids))}
    documents: dict[str, Any] = {
        name: [] if name in callables else b.to_dict() if isinstance(b, Form) else plain_bids(b)
        for name, b in bidders.items()
    }
    return documents, callables


def _asked(market: Auction, callables: Mapping[str, ValueFunction]) -> dict[str, Any]:
    """The fields that give these bidders their functions' bids under the market's rules."""
    if not callables:
        return {}
    owners = [market.bidder_index[name] for name in callables]
    written = market.as_written.with_bidders(owners, expansions(callables, market.scope))
    return {"as_written": written, "callables": {**market.callables, **callables}}


def _without(functions: Mapping[str, Any], names: Mapping[str, Any]) -> Mapping[str, Any]:
    return FrozenDict({name: each for name, each in functions.items() if name not in names})

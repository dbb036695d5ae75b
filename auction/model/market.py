"""The auction: items, bidders, bids and rules."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from auction.base.arrays import Floats, Ints, row_numbers, row_sums
from auction.base.decimals import Amounts, exact
from auction.base.errors import InputError
from auction.base.frozen import Frozen, FrozenDict
from auction.base.text import counted, quoted, suggestion
from auction.base.validation import Name, check_version, json_schema, place_of, validated
from auction.model.array_input import checked_columns
from auction.model.bids import (
    Bid,
    BidArrays,
    bid_arrays,
    plain_bids,
    plain_quantities,
    repeated_name,
    spliced,
)
from auction.model.item_demand import Demand, demand
from auction.model.languages.expansion import blaming, expanded
from auction.model.languages.forms import Compact, Language, as_language, language_from
from auction.model.languages.or_combinations import Bundle, Scope
from auction.model.languages.synergy import Synergy, completed
from auction.model.languages.unions import Written, best_union
from auction.model.parts import Parts, parts_of
from auction.model.rules import Rules
from auction.model.schema import AuctionDocument, BidDocument

_BIDS = {"_languages", *BidArrays._fields}
_DERIVED = {"_scope", "_compact", "_parts", "_expands_cheaply", "_written_bids", "_completed"}
_FEW_BUNDLES = 5000
"""Up to this many bundles, an expansion costs next to nothing. Fingerprints depend on it."""


class Auction(Frozen):
    """An immutable market. A bidder wins at most one of its bids, and extra items do no harm.

    >>> market = Auction(
    ...     {"north": 1, "south": 2},
    ...     {"ann": [(["north", "south"], 14), ("north", 9)], "bo": [("south", 6)]},
    ...     Rules(max_bundle_size=2),
    ... )
    >>> market
    <Auction: 2 items, 2 bidders, 3 bids>
    >>> market.bids("bo")
    (Bid(bundle={'south': 1}, value=6.0),)

    Inside, bids are read-only arrays, numbered in bidder order. Bidder i made the bids from
    `bid_starts[i]` up to `bid_starts[i + 1]`. Bid e offers `values[e]` for the positions from
    `bundle_starts[e]` up to `bundle_starts[e + 1]` of `bundle_items` and `bundle_units`.
    A bidder that bids in another language, such as `Or`, stands there as the XOR bids that it
    expands to, which are made only when one of those arrays is first read. `file_format` and
    `warnings` say how a file was read, and take no part in comparisons.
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
    _languages: Mapping[str, Language] = FrozenDict()
    _listed: BidArrays | None = None
    """Where some bidders' languages can run unexpanded, the XOR bids of the other bidders."""
    _functions: Mapping[str, Synergy] = FrozenDict()
    """The whole value function of each bidder whose list is only a sample of its bundles."""
    _unrounded: Mapping[tuple[int, Bundle], Fraction] = FrozenDict()
    """Where XOR bids are sums that floats cannot hold, every value in turn, by owner and bundle."""
    _items_from_bids: bool = False
    """Whether the file listed no items, so that a bidder could add one by naming it."""

    def __init__(
        self,
        items: Iterable[str] | Mapping[str, int],
        bidders: Mapping[str, Any],
        rules: Rules | Mapping[str, Any] | None = None,
        *,
        title: str = "",
        description: str = "",
    ) -> None:
        languages = {}
        if isinstance(bidders, Mapping):
            languages = {
                name: form for name, bids in bidders.items() if (form := as_language(bids))
            }
            bidders = {n: [] if n in languages else plain_bids(bids) for n, bids in bidders.items()}
        self._load(
            {
                "title": title,
                "description": description,
                "items": plain_quantities(items),
                "rules": rules.to_dict() if isinstance(rules, Rules) else rules,
                "bidders": bidders,
            },
            languages,
        )

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Auction":
        """An auction from the JSON data of a scenario."""
        market = object.__new__(cls)
        market._load(data, {})
        return market

    def _load(self, data: Mapping[str, Any], languages: dict[str, Language]) -> None:
        check_version(data)
        document: AuctionDocument = validated(AuctionDocument, data)
        named = document["items"]
        supplies = named if isinstance(named, dict) else dict.fromkeys(named, 1)
        if len(supplies) < len(named):
            raise InputError(repeated_name(named), "items")
        self._set(items=tuple(supplies), supplies=np.array([*supplies.values()], dtype=np.int64))
        listed: dict[str, list[BidDocument]] = {}
        for name, bids in document["bidders"].items():
            listed[name] = bids if isinstance(bids, list) else []
            if not isinstance(bids, list):
                languages[name] = language_from(bids, name)
        self._set(
            bidders=tuple(document["bidders"]),
            rules=self._known(Rules._from_checked(document.get("rules") or {})),
            title=document.get("title", ""),
            description=document.get("description", ""),
            warnings=(),
            **bid_arrays(listed.items(), self._item_index)._asdict(),
        )
        if languages:
            state = vars(self._with_languages(languages))
            self.__dict__.clear()
            self._set(**state)
        if given := document.get("value_functions"):
            functions = {name: Synergy.from_dict(each) for name, each in given.items()}
            self._set(_functions=self._with_functions(functions)._functions)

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
        """A large auction from columns, with no object per bid. Units and supplies default to 1.

        `owners` gives each bid's position in `bidders`, in any order. The three bundle arrays
        are the `indptr`, `indices` and `data` of an items-by-bids `scipy.sparse.csc_array`.
        """
        stock, bids = checked_columns(
            items, bidders, supplies, owners, values, bundle_starts, bundle_items, bundle_units
        )
        market = object.__new__(cls)
        market._set(items=tuple(items), bidders=tuple(bidders), supplies=stock, **bids._asdict())
        market._set(title=title, description=description, warnings=tuple(warnings))
        market._set(rules=market._known(rules or Rules()))
        return market

    def to_dict(self) -> dict[str, Any]:
        """The auction as JSON data, in the current format."""
        return self._terms() | {"bidders": dict(self._documents())}

    def _terms(self) -> dict[str, Any]:
        about = {"title": self.title, "description": self.description}
        functions = {name: each.to_dict() for name, each in self._functions.items()}
        return {
            "version": 2 if self._has_partial_fills or functions else self.rules._version,
            **{name: text for name, text in about.items() if text},
            "items": dict(zip(self.items, self.supplies.tolist(), strict=True)),
            "rules": self.rules.to_dict(),
            **({"value_functions": functions} if functions else {}),
        }

    def _documents(self) -> Iterator[tuple[str, Any]]:
        for name in self.bidders:
            document = self._languages[name]._document() if name in self._languages else None
            yield name, document or [bid.to_dict() for bid in self.bids(name)]

    @staticmethod
    def json_schema() -> dict[str, Any]:
        """The JSON Schema of a scenario."""
        return json_schema(AuctionDocument)

    @property
    def owners(self) -> Ints:
        """Each bid's bidder, as a position in `bidders`."""
        return row_numbers(self.bid_starts)

    @property
    def sizes(self) -> Ints:
        """The units in each bid's bundle."""
        return row_sums(self.bundle_starts, self.bundle_units)

    def bid(self, number: int) -> Bid:
        """The bid at a position of `values`."""
        span = slice(self.bundle_starts[number], self.bundle_starts[number + 1])
        names = map(self.items.__getitem__, self.bundle_items[span].tolist())
        bundle = FrozenDict(zip(names, self.bundle_units[span].tolist(), strict=True))
        return Bid(bundle, float(self.values[number]))

    def bids(self, bidder: str) -> tuple[Bid, ...]:
        """One bidder's bids, in the order given."""
        if bidder not in self._bidder_index:
            raise InputError(f"unknown bidder {quoted(bidder)}{suggestion(bidder, self.bidders)}")
        if "values" not in vars(self):
            return self._alone(bidder).bids(bidder)
        position = self._bidder_index[bidder]
        return tuple(map(self.bid, range(*self.bid_starts[position : position + 2])))

    def _alone(self, bidder: str) -> "Auction":
        """A market that has this bidder's XOR bids, without the cost of expanding the others'."""
        bids = self._listed or self._arrays
        if bidder in self._compact:
            none = bid_arrays([(bidder, [])], {})
            bids = expanded(none, {bidder: 0}, {bidder: self._compact[bidder]}, self._scope)
            return self._replace(bidders=(bidder,), _listed=None, _languages={}, **bids._asdict())
        return self._replace(_listed=None, _languages={}, **bids._asdict())

    def value(self, bidder: str, bundle: Iterable[str] | Mapping[str, int]) -> float:
        """What a bundle is worth to a bidder: its highest bid on any part of it.

        When buying, it is the least cost of the supplier's offers that deliver at least the bundle
        within the rules, or infinity if none do.
        """
        held = bundle if isinstance(bundle, Mapping) else dict.fromkeys(plain_quantities(bundle), 1)
        if self.rules.side == "buy" or bidder in self._compact:
            return self._value_of_parts(bidder, {item: n for item, n in held.items() if n > 0})
        inside = (
            bid.value
            for bid in self.bids(bidder)
            if bid.bundle and all(held.get(item, 0) >= n for item, n in bid.bundle.items())
        )
        return max(inside, default=0.0)

    def _value_of_parts(self, bidder: str, held: Mapping[str, int]) -> float:
        bids, index = self._written(bidder), self._item_index
        known = {index[item]: int(n) for item, n in held.items() if item in index}
        if self.rules.side == "buy":
            cost = best_union(bids, self._scope, known, "covering", buying=True)
            return math.inf if cost is None or len(known) < len(held) else float(cost)
        best = float(best_union(bids, self._scope, known, "within", buying=False) or 0)
        # As in a list of XOR bids, one that the rules set aside still tells what a bundle is worth.
        whole = () if bids.divisible else (bid for group in bids.groups for bid in group)
        inside = (v for part, v in whole if part and all(known.get(i, 0) >= n for i, n in part))
        return max([best, *inside])

    def _written(self, bidder: str) -> Written:
        """One bidder's bids as written. A list of XOR bids is one group."""
        if bidder not in self._written_bids:
            if form := self._compact.get(bidder):
                found = Written(form._placed(self._scope), form._divisible, form._limit)
            else:
                found = Written([[(self._scope.bundle(b), v) for b, v in self.bids(bidder)]])
            self._written_bids[bidder] = found
        return self._written_bids[bidder]

    @cached_property
    def _written_bids(self) -> dict[str, Written]:
        return {}

    def chart(self) -> Any:
        """An Altair chart of who bids for what, and where the bids collide."""
        from auction.charts.bids import wants

        return wants(self, self._demand)

    @property
    def _demand(self) -> Demand:
        return demand(self._parts, len(self.items))

    def with_bids(self, bidder: str, bids: Any) -> "Auction":
        """A copy in which `bidder` makes these bids instead. A new name joins last."""
        if language := as_language(bids):
            return self.with_bids(bidder, [])._with_languages({bidder: language})
        checked = validated(dict[Name, list[BidDocument]], {bidder: plain_bids(bids)}, ["bidders"])
        new = bid_arrays(checked.items(), self._item_index)
        position = self._bidder_index.get(bidder, len(self.bidders))
        joins = position == len(self.bidders)
        languages = {name: form for name, form in self._languages.items() if name != bidder}
        arrays = spliced(self._arrays, position, new)._asdict() if "values" in vars(self) else {}
        market = self._replace(
            bidders=(*self.bidders, bidder) if joins else self.bidders,
            _languages=languages,
            _functions={name: each for name, each in self._functions.items() if name != bidder},
            _listed=self._listed and spliced(self._listed, position, new),
            **arrays,
        )
        if market._listed and not market._compact:
            listed = market._listed._asdict()
            return market._replace(_listed=None, _functions=market._functions, **listed)
        return market

    def with_rules(self, **changes: Any) -> "Auction":
        """A copy with some rules changed, such as `max_bundle_size=3`. Languages expand anew."""
        market = self._replace(rules=self._known(Rules.from_dict(self.rules.to_dict() | changes)))
        same = (market.rules.max_bundle_size, market.rules.multi_unit_bids) == (
            self.rules.max_bundle_size,
            self.rules.multi_unit_bids,
        )
        return market if same or not self._languages else market._with_languages(self._languages)

    def _with_languages(self, languages: Mapping[str, Language]) -> "Auction":
        """A copy in which these bidders bid so. Only a value function is expanded at once."""
        scope, listed = self._scope, self._listed or self._arrays
        for name, form in languages.items():
            if isinstance(form, Compact):
                with blaming(name, scope):
                    form._placed(scope)
        now = {name: None if isinstance(f, Compact) else f for name, f in languages.items()}
        listed = expanded(listed, self._bidder_index, now, scope)
        market = self._replace(
            _languages={**self._languages, **languages},
            _functions={name: f for name, f in self._functions.items() if name not in languages},
            _listed=listed,
            **listed._asdict(),
        )
        for name in BidArrays._fields if market._compact else ["_listed"]:
            del market.__dict__[name]
        return market

    def _with_functions(self, functions: Mapping[str, Synergy]) -> "Auction":
        """A copy in which these are the whole value functions behind some bidders' lists."""
        for name, function in functions.items():
            try:
                if name not in self._bidder_index or name in self._languages:
                    raise InputError("must name a bidder that has a list of bids")
                function.check(self._scope)
            except InputError as error:
                place = place_of(["value_functions", name])
                raise InputError(error.problems[0].cause, place) from None
        return self._replace(_functions=FrozenDict(functions)) if functions else self

    @property
    def _in_full(self) -> "Auction":
        """The market in which a bidder with a whole value function lists all of its bundles."""
        return self._completed if self._functions else self

    @cached_property
    def _completed(self) -> "Auction":
        listed = self._listed or self._arrays
        bids = completed(listed, self._functions, self._bidder_index, self._scope)
        market = self._replace(_listed=None, _languages={}, **bids._asdict())
        return market._with_languages(self._compact) if self._compact else market

    def __getattr__(self, name: str) -> Any:
        if name not in BidArrays._fields or self._listed is None:
            raise AttributeError(f"'Auction' object has no attribute {name!r}")
        self._set(
            **expanded(self._listed, self._bidder_index, self._compact, self._scope)._asdict()
        )
        return vars(self)[name]

    @property
    def _arrays(self) -> BidArrays:
        return BidArrays(*(getattr(self, name) for name in BidArrays._fields))

    @cached_property
    def _scope(self) -> Scope:
        cap, multi_unit = self.rules.max_bundle_size or math.inf, self.rules.multi_unit_bids
        return Scope(self.items, self._item_index, self.supplies.tolist(), cap, multi_unit)

    @cached_property
    def _compact(self) -> dict[str, Compact]:
        """The bidders whose languages can run unexpanded."""
        return {name: form for name, form in self._languages.items() if isinstance(form, Compact)}

    @cached_property
    def _parts(self) -> Parts:
        """The bids as written."""
        placed = {self._bidder_index[name]: form for name, form in self._compact.items()}
        return parts_of(self._listed or self._arrays, placed, self._scope)

    @cached_property
    def _expands_cheaply(self) -> bool:
        """Whether all the languages together come to few bundles."""
        totals = accumulate(form._most_bundles(self._scope) for form in self._compact.values())
        return all(total <= _FEW_BUNDLES for total in totals)

    @property
    def _has_partial_fills(self) -> bool:
        return any(form._divisible for form in self._compact.values())

    @property
    def _bid_count(self) -> int:
        """The XOR bids, or the bids as written where those would be very many."""
        return len(self.values if self._expands_cheaply else self._parts.bids.values)

    def _replace(self, **changes: Any) -> "Auction":
        """A copy with trusted changes. Cached lookups are kept unless their names change.

        A change to the arrays or the languages that does not say what is `_listed` acts on the XOR
        bids, and leaves a market of those alone. Value functions last only while the bids do.
        """
        if (self._functions or self._unrounded) and changes.keys() & _BIDS:
            changes = {"_functions": FrozenDict(), "_unrounded": FrozenDict()} | changes
        if self._listed and "_listed" not in changes and changes.keys() & _BIDS:
            changes = self._arrays._asdict() | changes | {"_listed": None, "_languages": {}}
        market = object.__new__(type(self))
        state = {k: v for k, v in self.__dict__.items() if k not in _DERIVED} | changes
        if state["bidders"] is not self.bidders:
            state.pop("_bidder_index", None)
        if state["items"] is not self.items:
            state.pop("_item_index", None)
        market._set(**state)
        return market

    def _amounts(self, prices: Sequence[float] = ()) -> Amounts:
        """The values of the XOR bids and then these prices, without rounding."""
        amounts = Amounts.of(np.append(self.values, prices))
        if not self._unrounded:
            return amounts
        return Amounts.of_fractions([*self._unrounded.values(), *map(exact, prices)], amounts.blur)

    def _worth(self, owner: int, bundle: Bundle, value: float) -> Fraction:
        """The value of one bid as written, without rounding."""
        return self._unrounded.get((owner, bundle)) or exact(value)

    def _known(self, rules: Rules) -> Rules:
        for item in rules.reserve_prices:
            if item not in self._item_index:
                cause = f"unknown item {quoted(item)}{suggestion(item, self.items)}"
                raise InputError(cause, "rules.reserve_prices")
        return rules

    @cached_property
    def _item_index(self) -> dict[str, int]:
        return {name: position for position, name in enumerate(self.items)}

    @cached_property
    def _bidder_index(self) -> dict[str, int]:
        return {name: position for position, name in enumerate(self.bidders)}

    def _identity(self) -> tuple[Any, ...]:
        terms = self.items, self.bidders, self.rules, self.title, self.description
        return (*terms, self.supplies.tobytes())

    def _same_bids(self, other: "Auction") -> bool:
        if (self._listed or other._listed) and _equal(self._parts, other._parts):
            return True
        try:
            return _equal(self._arrays, other._arrays)
        except InputError:
            return False

    def __getstate__(self) -> dict[str, Any]:
        # A value function may not pickle, so it reaches a worker as the bids that it expanded to.
        kept = {name: form for name, form in self._languages.items() if form._document()}
        return {k: v for k, v in vars(self).items() if k != "_completed"} | {"_languages": kept}

    def __eq__(self, other: object) -> bool:
        alike = isinstance(other, Auction) and self._identity() == other._identity()
        return alike and self._same_bids(other)  # type: ignore[arg-type]

    def __hash__(self) -> int:
        return hash(self._identity())

    def __repr__(self) -> str:
        counts = {"item": len(self.items), "bidder": len(self.bidders), "bid": self._bid_count}
        return f"<Auction: {', '.join(counted(n, noun) for noun, n in counts.items())}>"

    def _repr_html_(self) -> str:
        from auction.model.notebook import auction_html

        return auction_html(self)


def _equal(first: Any, second: Any) -> bool:
    if isinstance(first, tuple):
        return all(map(_equal, first, second))
    return np.array_equal(first, second)

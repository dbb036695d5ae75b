"""The auction: items, bidders, bids and rules."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from auction.base.arrays import Floats, Ints, row_numbers, row_sums
from auction.base.errors import InputError
from auction.base.frozen import Frozen, FrozenDict
from auction.base.text import counted, quoted, suggestion
from auction.base.validation import FORMAT_VERSION, Name, check_version, json_schema, validated
from auction.model.array_input import checked_columns
from auction.model.bids import (
    Bid,
    BidArrays,
    bid_arrays,
    plain_bids,
    plain_quantities,
    repeated_name,
)
from auction.model.languages.expansion import expanded
from auction.model.languages.forms import Language, as_language, language_from
from auction.model.languages.or_combinations import Scope
from auction.model.rules import Rules
from auction.model.schema import AuctionDocument, BidDocument

_ARRAYS = ("supplies", *BidArrays._fields)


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
    A bidder that bids in another language, such as `Or`, is held as the XOR bids that it expands
    to. `file_format` and `warnings` say how a file was read, and take no part in comparisons.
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
            self._set(**vars(self._with_languages(languages)))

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
        return {
            "version": FORMAT_VERSION,
            **{name: text for name, text in about.items() if text},
            "items": dict(zip(self.items, self.supplies.tolist(), strict=True)),
            "rules": self.rules.to_dict(),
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
        position = self._bidder_index[bidder]
        return tuple(map(self.bid, range(*self.bid_starts[position : position + 2])))

    def value(self, bidder: str, bundle: Iterable[str] | Mapping[str, int]) -> float:
        """What a bundle is worth to a bidder: its highest bid on any part of it."""
        held = bundle if isinstance(bundle, Mapping) else dict.fromkeys(plain_quantities(bundle), 1)
        inside = (
            bid.value
            for bid in self.bids(bidder)
            if bid.bundle and all(held.get(item, 0) >= n for item, n in bid.bundle.items())
        )
        return max(inside, default=0.0)

    def with_bids(self, bidder: str, bids: Any) -> "Auction":
        """A copy in which `bidder` makes these bids instead. A new name joins last."""
        if language := as_language(bids):
            return self.with_bids(bidder, [])._with_languages({bidder: language})
        checked = validated(dict[Name, list[BidDocument]], {bidder: plain_bids(bids)}, ["bidders"])
        new = bid_arrays(checked.items(), self._item_index)
        position = self._bidder_index.get(bidder, len(self.bidders))
        joins = position == len(self.bidders)
        after = position + (not joins)
        first, last = self.bid_starts[position], self.bid_starts[after]
        start, end = self.bundle_starts[first], self.bundle_starts[last]
        return self._replace(
            _languages={name: form for name, form in self._languages.items() if name != bidder},
            bidders=(*self.bidders, bidder) if joins else self.bidders,
            bid_starts=_splice_offsets(self.bid_starts, position, after, new.bid_starts),
            values=_splice(self.values, first, last, new.values),
            bundle_starts=_splice_offsets(self.bundle_starts, first, last, new.bundle_starts),
            bundle_items=_splice(self.bundle_items, start, end, new.bundle_items),
            bundle_units=_splice(self.bundle_units, start, end, new.bundle_units),
        )

    def with_rules(self, **changes: Any) -> "Auction":
        """A copy with some rules changed, such as `max_bundle_size=3`. Languages expand anew."""
        market = self._replace(rules=self._known(Rules.from_dict(self.rules.to_dict() | changes)))
        same = (market.rules.max_bundle_size, market.rules.multi_unit_bids) == (
            self.rules.max_bundle_size,
            self.rules.multi_unit_bids,
        )
        return market if same or not self._languages else market._with_languages(self._languages)

    def _with_languages(self, languages: Mapping[str, Language]) -> "Auction":
        cap, multi_unit = self.rules.max_bundle_size or math.inf, self.rules.multi_unit_bids
        scope = Scope(self.items, self._item_index, self.supplies.tolist(), cap, multi_unit)
        listed = BidArrays(*(getattr(self, name) for name in BidArrays._fields))
        bids = expanded(listed, self._bidder_index, languages, scope)
        return self._replace(_languages={**self._languages, **languages}, **bids._asdict())

    def _replace(self, **changes: Any) -> "Auction":
        """A copy with trusted changes. Cached lookups are kept unless their names change."""
        market = object.__new__(type(self))
        state = self.__dict__ | changes
        if state["bidders"] is not self.bidders:
            state.pop("_bidder_index", None)
        if state["items"] is not self.items:
            state.pop("_item_index", None)
        market._set(**state)
        return market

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
        arrays = (getattr(self, name).tobytes() for name in _ARRAYS)
        return (self.items, self.bidders, self.rules, self.title, self.description, *arrays)

    def __getstate__(self) -> dict[str, Any]:
        # A value function may not pickle, so it reaches a worker as the bids that it expanded to.
        kept = {name: form for name, form in self._languages.items() if form._document()}
        return vars(self) | {"_languages": kept}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Auction) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __repr__(self) -> str:
        counts = {"item": len(self.items), "bidder": len(self.bidders), "bid": len(self.values)}
        return f"<Auction: {', '.join(counted(n, noun) for noun, n in counts.items())}>"


def _splice(flat: Any, start: Any, end: Any, middle: Any) -> Any:
    return np.concatenate([flat[:start], middle, flat[end:]])


def _splice_offsets(starts: Ints, first: Any, last: Any, middle: Ints) -> Ints:
    """Offsets after rows `first` up to `last` give way to the rows of `middle`."""
    shift = starts[first] + middle[-1] - starts[last]
    return np.concatenate([starts[:first], middle[:-1] + starts[first], starts[last:] + shift])

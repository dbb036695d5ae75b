"""The markets of a sweep, each as a function `(seed, **parameters) -> Auction`."""

import inspect
import os
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import auction
from auction import Auction, InputError
from auction.base.text import quoted
from auction.formats.common.source import file_bytes

Source = Callable[..., Auction]
Market = Auction | str | os.PathLike[str] | Source
Markets = Market | Iterable[Market] | Mapping[str, Market]


def checked_sources(markets: Markets) -> dict[str, Source]:
    """The markets by name. Files are loaded now, since a worker may not see this disk."""
    single = isinstance(markets, Auction | str | os.PathLike) or not isinstance(markets, Iterable)
    given = by_name([markets] if single else markets, _name, "markets")
    return {name: _source(market) for name, market in given.items()}


def by_name(given: Any, name_of: Callable[[Any], str], place: str) -> dict[str, Any]:
    """A mapping as it is, or the things of a list under their own names, which must differ."""
    named = {str(k): thing for k, thing in given.items()} if isinstance(given, Mapping) else {}
    for thing in () if isinstance(given, Mapping) else given:
        if named.setdefault(name := name_of(thing), thing) != thing:
            raise InputError(f"two are called {quoted(name)}; give a dict that names each", place)
    if not named:
        raise InputError("there must be at least one", place)
    return named


def takes(source: Source, parameter: str) -> bool:
    """Whether a parameter of the grid applies to this market."""
    try:
        inspect.signature(source).bind_partial(0, **{parameter: None})
    except TypeError:
        return False
    return True


def _name(market: Any) -> str:
    if isinstance(market, Auction):
        return market.title or "market"
    if isinstance(market, str | os.PathLike):
        return str(os.fspath(market))
    return str(getattr(market, "name", None) or getattr(market, "__name__", "market"))


def _source(market: Any) -> Source:
    if isinstance(market, Auction):
        return partial(_fixed, market)
    if isinstance(market, str | os.PathLike):
        try:
            return partial(_parsed, file_bytes(market), os.path.basename(market))
        except InputError as error:
            raise error.within(os.fspath(market)) from None
    if not callable(market):
        kinds = "an Auction, a path or a function (seed) -> Auction"
        raise InputError(f"each must be {kinds}, but one is a {type(market).__name__}", "markets")
    return market


def _fixed(market: Auction, seed: int, /, max_bundle_size: int | None = None) -> Auction:
    return market if max_bundle_size is None else market.with_rules(max_bundle_size=max_bundle_size)


def _parsed(data: bytes, name: str, seed: int, /, max_bundle_size: int | None = None) -> Auction:
    return _fixed(auction.loads(data, name), seed, max_bundle_size)

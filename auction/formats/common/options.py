"""What a caller can say about a file, beyond what the file says itself."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import Strict, with_config
from typing_extensions import TypedDict

from auction.base.validation import CLOSED, Money, Name, Units, validated
from auction.model.rules import Rules

Role = Literal["bidder", "bundle", "value", "id", "quantity"]


@with_config(CLOSED)
class ReadOptions(TypedDict, total=False):
    """The keywords of `auction.read`, which documents them. None is the same as leaving one out."""

    items: Any
    supply: Units | None
    supplies: Mapping[Name, Units] | None
    rules: Any
    max_bundle_size: Units | None
    multi_unit_bids: Annotated[bool, Strict()] | None
    reserve_price: Money | None
    reserve_prices: Mapping[Name, Money] | None
    language: Literal["xor", "or"] | None
    encoding: Name | None
    decimal: Literal["point", "comma", ".", ","] | None
    separator: Name | None
    case: Literal["keep", "merge"] | None
    sheet: Name | None
    columns: Mapping[Role, str] | None


def checked_options(options: Mapping[str, Any]) -> ReadOptions:
    """The options that are given, validated, with `rules` spelt out as its three keywords."""
    given = {name: value for name, value in options.items() if value is not None}
    if (rules := given.pop("rules", None)) is not None:
        given = (rules if isinstance(rules, Rules) else Rules.from_dict(rules)).to_dict() | given
    return validated(ReadOptions, given) if given else {}

"""What a caller can say about a file, beyond what the file says itself."""

from collections.abc import Mapping
from dataclasses import is_dataclass
from typing import Annotated, Any, Literal

from pydantic import Strict, with_config
from typing_extensions import TypedDict

from auction.base.errors import InputError
from auction.base.validation import CLOSED, Money, Name, Units, validated
from auction.formats.common.questions import several
from auction.model.rules import Rules

LAYOUTS = ("listed", "wide", "long", "matrix", "schedule")
Role = Literal[
    "bidder", "bundle", "value", "id", "quantity", "time",
    "title", "supply", "reserve", "capacity", "budget", "from", "to", "fixed",
]  # fmt: skip


@with_config(CLOSED)
class ReadOptions(TypedDict, total=False):
    """The keywords of `auction.read`, which documents them. None is the same as leaving one out."""

    items: Any
    supply: Units | None
    supplies: Mapping[Name, Units] | None
    rules: Any
    constraints: Any
    max_bundle_size: Units | None
    multi_unit_bids: Annotated[bool, Strict()] | None
    reserve_price: Money | None
    reserve_prices: Mapping[Name, Money] | None
    language: Literal["xor", "or"] | None
    encoding: Name | None
    decimal: Literal["point", "comma", ".", ","] | None
    separator: Annotated[str, Strict()] | None
    case: Literal["keep", "merge"] | None
    sheet: Name | None
    columns: Mapping[Role, Any] | None
    side: Literal["sell", "buy"] | None
    max_winners: Units | None
    price_per: Literal["bundle", "unit"] | None
    partial_fills: Annotated[bool, Strict()] | None
    keep: Literal["best", "latest", "latest-per-bidder", "sum"] | None
    tiers: Literal["all-units", "incremental", "separate"] | None
    one_lot: Annotated[bool, Strict()] | None
    fill_down: Annotated[bool, Strict()] | None
    bidder_per: Literal["sheet", "file"] | None
    capacity_per: Literal["row", "bidder"] | None
    fixed_per: Literal["row", "bidder"] | None
    zero: Literal["no-bid", "free"] | None
    free: Any
    packages: Annotated[bool, Strict()] | None
    currency: Name | None
    exclude: Mapping[Name, Any] | None
    ignore: Any
    plan: Any


def checked_options(options: Mapping[str, Any]) -> ReadOptions:
    """The options that are given, validated, with `rules` spelt out as its keywords."""
    given = {name: value for name, value in options.items() if value is not None}
    if (rules := given.pop("rules", None)) is not None:
        given = (rules if isinstance(rules, Rules) else Rules.from_dict(rules)).to_dict() | given
    checked: ReadOptions = validated(ReadOptions, given) if given else {}
    for role, headings in (checked.get("columns") or {}).items():
        joined = role in ("bundle", "bidder") and not isinstance(headings, str)
        validated(list[Name] if joined else str, headings, ["columns", role])
    for heading, values in (checked.get("exclude") or {}).items():
        validated(list[str], several(values), ["exclude", heading])
    for name in checked.keys() & {"ignore", "free"}:
        validated(list[Name], several(checked.get(name)), [name])
    if "plan" in checked and not is_dataclass(checked["plan"]):
        raise InputError("is no keyword; give a reading that has one, with infer=False", "plan")
    return checked

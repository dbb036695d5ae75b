"""All that the parser must know of a sheet beyond its owner's options, as plain data."""

from dataclasses import dataclass, field
from typing import Any, Literal, get_args

from pydantic import with_config

from auction.base.errors import InputError
from auction.base.validation import CLOSED, validated
from auction.formats.common.options import Role

Layout = Literal["listed", "wide", "long", "matrix", "schedule"]
_NEEDS = {
    "listed": [{"bundle", "value"}],
    "wide": [{"bidder", "value"}],
    "long": [{"bundle", "value", "id"}],
    "matrix": [{"bundle"}, {"bidder"}],
    "schedule": [{"bidder", "bundle", "value"}],
}


@with_config(CLOSED)
@dataclass
class Plan:
    """What inference has settled. Columns are counted from 0.

    `written` has the rows of the header as they stand in the sheet, and `headings` what each column
    is called. `columns` each hold one item's quantities or prices, or one bidder's prices. Those
    `aside` hold no bids, and `times` date them. `worksheet` has the bids, those `beside` it have
    bidders' limits, and the `rivals` have other bids. With no `separator`, every usual sign joins
    items. `side` is given where the sheet marks it.
    """

    layout: Layout
    written: list[list[str]]
    headings: list[str]
    roles: dict[str, list[int]]
    columns: list[int] = field(default_factory=list)
    aside: list[int] = field(default_factory=list)
    times: list[int] = field(default_factory=list)
    worksheet: str = ""
    beside: list[str] = field(default_factory=list)
    rivals: list[str] = field(default_factory=list)
    separator: str | None = None
    side: Literal["buy"] | None = None
    currency: str = ""
    title: str = ""
    has_quantities: bool = False
    has_totals: bool = False
    headed_per_unit: bool = False


def checked_plan(data: Any, one_lot: bool) -> Plan:
    """The plan in some JSON data. With `one_lot`, a last column is added that names the lot."""
    plan: Plan = validated(Plan, data, ["plan"])
    used = [*plan.columns, *plan.aside, *plan.times, *(c for s in plan.roles.values() for c in s)]
    if not plan.written or not all(0 <= at < len(plan.headings) + one_lot for at in used):
        raise InputError("names a column that its header does not have", "plan")
    known = plan.roles.keys() <= {*get_args(Role)} and all(plan.roles.values())
    if not known or not any(needs <= plan.roles.keys() for needs in _NEEDS[plan.layout]):
        raise InputError(f"has roles that do not fit the {plan.layout} layout", "plan")
    return plan

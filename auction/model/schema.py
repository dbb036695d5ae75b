"""The JSON shape of an auction."""

from typing import Annotated, Any, Literal, NotRequired

from pydantic import Discriminator, Field, Strict, Tag, with_config
from typing_extensions import TypedDict

from auction.base.limits import MAX_UNITS, MAX_VALUE
from auction.base.validation import AS_WHOLE, CLOSED, Money, Name, Units
from auction.model.constraints.kinds import AnyConstraintDocument


def _form(value: Any) -> str | None:
    if isinstance(value, dict):
        return "<map>"
    return "<list>" if isinstance(value, list | tuple) else None


Quantities = Annotated[
    Annotated[list[Name], Tag("<list>")] | Annotated[dict[Name, Units], Tag("<map>")],
    Discriminator(
        _form,
        custom_error_type="quantities",
        custom_error_message="must be a list of item names or a map from name to units",
    ),
]


Id = Annotated[
    Annotated[Name, Tag("<text>")] | Annotated[int, Strict(), Tag("<number>")],
    Discriminator(lambda given: "<number>" if type(given) is int else "<text>"),
]


@with_config(CLOSED)
class BidDocument(TypedDict):
    """A bundle, and the most that the bidder would pay for it. An `id` comes back in results."""

    bundle: Quantities
    value: Money
    id: NotRequired[Id]


OrDocument = TypedDict("OrDocument", {"or": list[BidDocument]})
OrDocument.__doc__ = "Bids of which the bidder may win any number."
with_config(CLOSED)(OrDocument)


@with_config(CLOSED)
class OrOfXorDocument(TypedDict):
    """Groups of bids. The bidder may win one bid from each group."""

    or_of_xor: list[list[BidDocument]]


@with_config(CLOSED)
class AdditiveDocument(TypedDict):
    """A value for one unit of each item. The values of up to `limit` items add up."""

    additive: dict[Name, Money]
    limit: NotRequired[Units | None]


@with_config(CLOSED)
class DivisibleDocument(TypedDict):
    """Bids that may be filled in part. The bidder may win any number, or one if `exclusive`."""

    divisible: list[BidDocument]
    exclusive: NotRequired[Annotated[bool, Strict()]]


_Steps = Annotated[int, Field(strict=True, ge=0, le=MAX_UNITS), AS_WHOLE]
_Signed = Annotated[float, Field(strict=True, ge=-MAX_VALUE, le=MAX_VALUE, allow_inf_nan=False)]
_Percent = Annotated[float, Field(strict=True, ge=0, le=100, allow_inf_nan=False)]

LineDocument = TypedDict(
    "LineDocument",
    {
        "id": NotRequired[Id],
        "bundle": Quantities,
        "value": Money,
        "from": NotRequired[_Steps],
        "to": NotRequired[Units],
        "fixed": NotRequired[_Signed],
    },
)
LineDocument.__doc__ = (
    "Taken n times, with n between `from` and `to`, or not at all. "
    "It gives n times the bundle, for `fixed` plus n times the value."
)
with_config(CLOSED)(LineDocument)

DiscountDocument = TypedDict("DiscountDocument", {"from": Units, "percent": _Percent})
DiscountDocument.__doc__ = "Comes off the total of the lines, once they hold so many units."
with_config(CLOSED)(DiscountDocument)


@with_config(CLOSED)
class ScheduleDocument(TypedDict):
    """Groups of lines. One line at most is taken from each group, within `capacity` units."""

    schedule: list[list[LineDocument]]
    capacity: NotRequired[Units | None]
    fixed: NotRequired[Money]
    discounts: NotRequired[list[DiscountDocument]]


def _language(value: Any) -> str | None:
    if isinstance(value, dict):
        return next((f"<{key}>" for key in LANGUAGES if key in value), None)
    return "<list>" if isinstance(value, list | tuple) else None


LANGUAGES = ("or", "or_of_xor", "additive", "divisible", "schedule")
Bids = Annotated[
    Annotated[list[BidDocument], Tag("<list>")]
    | Annotated[OrDocument, Tag("<or>")]
    | Annotated[OrOfXorDocument, Tag("<or_of_xor>")]
    | Annotated[AdditiveDocument, Tag("<additive>")]
    | Annotated[DivisibleDocument, Tag("<divisible>")]
    | Annotated[ScheduleDocument, Tag("<schedule>")],
    Discriminator(
        _language,
        custom_error_type="bids",
        custom_error_message=(
            "must be a list of bids, or have the key or, or_of_xor, additive, divisible or schedule"
        ),
    ),
]
Bidders = dict[Name, Bids]


@with_config(CLOSED)
class SynergyDocument(TypedDict):
    """The value of the bundles that a bidder did not list.

    A set of n items is worth the nth factor times the sum of its base values. With `neighbours`,
    each connected part of a bundle is such a set.
    """

    base: dict[Name, Money]
    factors: list[Money]
    neighbours: NotRequired[list[tuple[Name, Name]] | None]


@with_config(CLOSED)
class ValueTableDocument(TypedDict):
    """A value for each count of these items, from 0 up to the most. The last item runs fastest."""

    items: dict[Name, Units]
    values: list[Money]


@with_config(CLOSED)
class ValueTablesDocument(TypedDict):
    """A bundle is worth the sum of the tables, times the factor for how many it leaves empty."""

    tables: list[ValueTableDocument]
    factors: list[Money]


def _function_kind(given: Any) -> str:
    return "<tables>" if isinstance(given, dict) and "tables" in given else "<synergy>"


FunctionDocument = Annotated[
    Annotated[SynergyDocument, Tag("<synergy>")] | Annotated[ValueTablesDocument, Tag("<tables>")],
    Discriminator(_function_kind),
]


@with_config(CLOSED)
class RulesDocument(TypedDict, total=False):
    """What the seller announces before any bid is made."""

    max_bundle_size: Units | None
    multi_unit_bids: Annotated[bool, Strict()] | None
    reserve_prices: dict[Name, Money] | None
    side: Literal["sell", "buy"] | None
    max_winners: Units | None
    constraints: list[AnyConstraintDocument] | None  # type: ignore[valid-type]


@with_config(CLOSED)
class TermsDocument(TypedDict, total=False):
    """A scenario without its bidders, as a second file gives it."""

    version: Literal[1, 2, 3]
    title: str
    description: str
    items: Quantities
    rules: RulesDocument | None


@with_config(CLOSED)
class AuctionDocument(TypedDict):
    """Items with supplies, and bidders who each win at most one of their bids."""

    version: NotRequired[Literal[1, 2, 3]]
    title: NotRequired[str]
    description: NotRequired[str]
    items: Quantities
    rules: NotRequired[RulesDocument | None]
    bidders: Bidders
    value_functions: NotRequired[dict[Name, FunctionDocument]]

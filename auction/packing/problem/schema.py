"""The shape of a packing file."""

from typing import Annotated, Any, Literal, NotRequired

from pydantic import BeforeValidator, Discriminator, Field, Tag, with_config
from typing_extensions import TypedDict

from auction.base.limits import MAX_UNITS
from auction.base.validation import AS_WHOLE, CLOSED, Money, Name

# The keys of a JSON object are text, so the vertex 1 in a list is the vertex "1".
Label = Annotated[Name, BeforeValidator(lambda v: str(v) if type(v) is int else v)]
Amount = Annotated[float, Field(strict=True, ge=0, le=MAX_UNITS, allow_inf_nan=False)]
Size = Annotated[float, Field(strict=True, gt=0, le=MAX_UNITS, allow_inf_nan=False)]
Count = Annotated[int, Field(strict=True, ge=0, le=MAX_UNITS), AS_WHOLE]
Probability = Annotated[float, Field(strict=True, ge=0, le=1, allow_inf_nan=False)]
Text = Annotated[str, Field(strict=True)]


def _form(value: Any) -> str:
    return "<map>" if isinstance(value, dict) else "<list>"


_Listed = Annotated[list[Label], Tag("<list>")]
Sizes = Annotated[_Listed | Annotated[dict[Label, Size], Tag("<map>")], Discriminator(_form)]
Uses = Annotated[_Listed | Annotated[dict[Label, Probability], Tag("<map>")], Discriminator(_form)]


@with_config(CLOSED)
class RandomSizeDocument(TypedDict):
    probability: Probability
    vertices: Uses


class _Valued(TypedDict):
    weight: NotRequired[Money]
    covers: NotRequired[list[Label]]


@with_config(CLOSED)
class EdgeDocument(_Valued):
    vertices: Sizes
    demand: NotRequired[Size]
    multiplicity: NotRequired[Count]
    color: NotRequired[Label]
    outcomes: NotRequired[list[RandomSizeDocument]]


@with_config(CLOSED)
class LinkDocument(TypedDict):
    source: Label
    target: Label
    capacity: NotRequired[Amount]


@with_config(CLOSED)
class RequestDocument(_Valued):
    source: Label
    target: Label
    demand: NotRequired[Size]


class _Described(TypedDict):
    version: NotRequired[Literal[1]]
    title: NotRequired[Text]
    description: NotRequired[Text]
    targets: NotRequired[dict[Label, Money]]


@with_config(CLOSED)
class HypergraphDocument(_Described):
    capacities: dict[Label, Amount]
    colors: NotRequired[dict[Label, Count]]
    edges: list[EdgeDocument]


@with_config(CLOSED)
class NetworkDocument(_Described):
    directed: NotRequired[Annotated[bool, Field(strict=True)]]
    links: list[LinkDocument]
    requests: list[RequestDocument]

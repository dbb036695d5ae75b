"""Run pydantic at the boundary, and word what it finds as an `InputError`."""

import numbers
import re
from collections.abc import Sequence
from functools import cache
from typing import Annotated, Any

from pydantic import BeforeValidator, ConfigDict, Field, TypeAdapter, ValidationError

from auction.base.errors import InputError, Problem
from auction.base.limits import MAX_UNITS, MAX_VALUE
from auction.base.text import number, quoted, suggestion

FORMAT_VERSION = 3
"""The latest format. A file is written in the oldest version that holds it."""
NO_BUDGETS = (
    'a budget is a constraint among the rules, such as {"kind": "spend", "bidders": ["ann"], '
    '"max": 120}, and no efficient mechanism is truthful under one'
)
CLOSED = ConfigDict(extra="forbid")


def _whole(value: Any) -> Any:
    """Let 2.0 and numpy integers pass as the integers that they are."""
    if isinstance(value, float):
        return int(value) if value.is_integer() else value
    if not isinstance(value, int) and isinstance(value, numbers.Integral):
        return int(value)
    return value


AS_WHOLE = BeforeValidator(_whole)
Name = Annotated[str, Field(strict=True, min_length=1)]
Units = Annotated[int, Field(strict=True, ge=1, le=MAX_UNITS), AS_WHOLE]
Money = Annotated[float, Field(strict=True, ge=0, le=MAX_VALUE, allow_inf_nan=False)]

_TAG = re.compile(r"<[a-z_]+>|\[key\]")
_CAUSES = {
    "bool_type": "must be true or false",
    "dict_type": "must be an object of names and values",
    "finite_number": "must be a finite number",
    "float_type": "must be a number",
    "int_type": "must be a whole number",
    "list_type": "must be a list",
    "string_too_short": "must not be empty",
    "string_type": "must be text",
}


@cache
def _adapter(shape: Any) -> TypeAdapter[Any]:
    return TypeAdapter(shape)


def validated(shape: Any, data: Any, within: Sequence[str | int] = ()) -> Any:
    """`data` as checked against the pydantic type `shape`; `within` prefixes each place."""
    try:
        return _adapter(shape).validate_python(data)
    except ValidationError as error:
        found = error.errors(include_url=False)
    fields = _field_names(json_schema(shape))
    if not any("constraints" in (*within, *item["loc"][:-1]) for item in found[:1000]):
        fields = _field_names(json_schema(shape), constraints=False)
    problems = [_problem(item, within, fields) for item in found[:1000]]
    # A misspelt field is reported once, not also as the missing field that it stands for.
    meant = {
        (item["loc"][:-1], suggestion(str(item["loc"][-1]), fields))
        for item in found[:1000]
        if item["type"] == "extra_forbidden" and "budget" not in str(item["loc"][-1]).casefold()
    }
    raise InputError(
        problem
        for item, problem in zip(found, problems, strict=False)
        if item["type"] != "missing"
        or (item["loc"][:-1], suggestion(str(item["loc"][-1]), fields)) not in meant
    )


def json_schema(shape: Any) -> dict[str, Any]:
    """The JSON Schema of a pydantic type."""
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return dialect | _adapter(shape).json_schema()


def place_of(path: Sequence[str | int]) -> str:
    """A path into a document, as text. Union tags, written `<tag>`, are left out.

    >>> place_of(["bidders", "ann", 0, "value"])
    'bidders.ann[0].value'
    """
    text = ""
    for step in path:
        if isinstance(step, int):
            text += f"[{step}]"
        elif step.isidentifier() and len(step) <= 60:
            text += f".{step}"
        elif not _TAG.fullmatch(step):
            text += f"[{quoted(step)}]"
    return text.removeprefix(".")


def check_version(data: Any, newest: int = FORMAT_VERSION) -> None:
    """Refuse a later format first, since its fields would read as mistakes."""
    version = data.get("version") if isinstance(data, dict) else None
    if type(version) is int and version > newest:
        raise InputError(
            f"format version {version} is newer than this release reads ({newest}); "
            "upgrade truthful-auctions",
            "version",
        )


def _field_names(schema: dict[str, Any], constraints: bool = True) -> list[str]:
    """A constraint's fields, which stand beside a `kind`, are no suggestion for any other place."""
    parts = schema.get("$defs", {}).values()
    parts = [schema, *(p for p in parts if constraints or "kind" not in p.get("properties", {}))]
    return [name for part in parts for name in part.get("properties", {})]


def _problem(item: Any, within: Sequence[str | int], fields: list[str]) -> Problem:
    place, kind, limits = place_of([*within, *item["loc"]]), item["type"], item.get("ctx", {})
    if kind == "missing":
        return Problem(place, "is missing")
    if kind == "extra_forbidden":
        name = str(item["loc"][-1])
        if "budget" in name.casefold():
            return Problem(place, NO_BUDGETS)
        return Problem(place, "unknown field" + suggestion(name, set(fields) - {name}))
    if kind == "greater_than_equal":
        least = limits["ge"]
        cause = "must not be negative" if least == 0 else f"must be at least {number(least)}"
    elif kind == "greater_than":
        cause = f"must be above {number(limits['gt'])}"
    elif kind == "less_than_equal" and str(item["loc"][-1]).endswith("_share"):
        cause = "must be a share from 0 to 1, such as 0.4 for 40%"
    elif kind == "less_than_equal":
        cause = f"must be at most {number(limits['le'])}"
    else:
        cause = _CAUSES.get(kind) or item["msg"].replace("Input should", "must")
    return Problem(place, f"{cause}, but is {_described(item['input'])}")


def _described(value: Any) -> str:
    if value is None:
        return "null"
    if isinstance(value, str):
        return f"the text {quoted(value)}"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int) and abs(value) >= 10**30:
        return "a number of over 30 digits"
    if isinstance(value, numbers.Real):
        return str(value)
    return "an object" if isinstance(value, dict) else f"a {type(value).__name__}"


def within(value: Any, name: str, default: float, low: float, high: float) -> Any:
    """An argument that lies in its range, and is whole if its default is."""
    whole = isinstance(default, int)
    kind: Any = numbers.Integral if whole else numbers.Real
    if value is None:
        return default
    if isinstance(value, bool) or not isinstance(value, kind) or not low <= value <= high:
        number = "a whole number" if whole else "a number"
        raise InputError(f"must be {number} from {low:,} to {high:,}, but is {value!r}", name)
    return value

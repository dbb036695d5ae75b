"""The parameters of a model. Each is declared once, for the code, the help and the app."""

import dataclasses
import numbers
from dataclasses import dataclass
from typing import Any

from auction import InputError
from auction.base.text import number, quoted


@dataclass(frozen=True)
class Parameter:
    """One setting of a model. `type` is int, float, bool or str.

    A number lies from `minimum` to `maximum`, and a text is one of `choices`, or without them
    a list with spaces in between. Where `default` is None the parameter may be left unset.
    """

    name: str
    type: type
    default: Any
    help: str
    minimum: float | None = None
    maximum: float | None = None
    choices: tuple[str, ...] = ()

    @property
    def is_list(self) -> bool:
        """Whether it is a text of several entries."""
        return self.type is str and not self.choices

    @property
    def allowed(self) -> str:
        """The values that it takes, in words."""
        if self.is_list:
            return "a list with spaces in between"
        if self.minimum is None or self.maximum is None:
            return " or ".join(self.choices or ("true", "false"))
        return f"{number(self.minimum)} to {number(self.maximum)}"

    def checked(self, value: Any) -> Any:
        """`value` as this parameter's type. Text, as from a command line, is parsed."""
        if value is None:
            return self.default
        if self.is_list:
            entries = value if isinstance(value, list | tuple) else [value]
            pairs = (each if isinstance(each, list | tuple) else [each] for each in entries)
            return " ".join("-".join(map(str, each)) for each in pairs)
        read = self._parsed(value) if isinstance(value, str) else value
        if not self._holds(read):
            kind = {int: "a whole number from ", float: "a number from "}.get(self.type, "")
            raise InputError(f"must be {kind}{self.allowed}, but is {quoted(value)}", self.name)
        return self.type(read)

    def _parsed(self, text: str) -> Any:
        if self.type in (bool, str):
            return {"true": True, "false": False}.get(text.lower(), text.lower())
        try:
            return int(text) if text.isdecimal() else float(text)
        except ValueError:
            return text

    def _holds(self, value: Any) -> bool:
        if self.minimum is None or self.maximum is None:
            return isinstance(value, self.type) and (self.type is bool or value in self.choices)
        if isinstance(value, bool) or not isinstance(value, numbers.Real):
            return False
        inside = value <= self.maximum and not value < self.minimum
        return inside and (self.type is float or value % 1 == 0)


def whole(default: int | None, minimum: int, maximum: int, help: str) -> Any:
    """A dataclass field for a whole number."""
    return _field(Parameter("", int, default, help, minimum, maximum))


def real(default: float, minimum: float, maximum: float, help: str) -> Any:
    """A dataclass field for a real number."""
    return _field(Parameter("", float, float(default), help, float(minimum), float(maximum)))


def choice(choices: tuple[str, ...], help: str) -> Any:
    """A dataclass field for one of several words, by default the first."""
    return _field(Parameter("", str, choices[0], help, choices=choices))


def listing(default: str, help: str) -> Any:
    """A dataclass field for several entries, with spaces in between."""
    return _field(Parameter("", str, default, help))


def switch(help: str) -> Any:
    """A dataclass field that is off by default."""
    return _field(Parameter("", bool, False, help))


def declared(cls: Any) -> tuple[Parameter, ...]:
    """The parameters among a dataclass's fields."""
    fields = dataclasses.fields(cls)
    return tuple(dataclasses.replace(f.metadata["parameter"], name=f.name) for f in fields)


def _field(parameter: Parameter) -> Any:
    return dataclasses.field(default=parameter.default, metadata={"parameter": parameter})

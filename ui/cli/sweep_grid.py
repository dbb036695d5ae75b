"""The markets, sizes and seeds that `auction sweep` is given as text."""

import os
import re
from collections.abc import Iterable
from itertools import chain
from typing import Any

import scenarios
from auction import InputError
from auction.base.text import quoted, suggestion
from scenarios.generators.registry import CAP, SUPPLY, Model
from ui.cli.options.model import flag, naming_options
from ui.cli.options.settings import named_value


def split(texts: Iterable[str]) -> list[str]:
    """The values of an option that may be repeated, and may join values with commas."""
    return [part.strip() for text in texts for part in text.split(",") if part.strip()]


def markets_named(words: list[str]) -> dict[str, Any]:
    """Each word as a file, a value model or a bundled scenario, in that order of preference."""
    models = {name.casefold(): model for name, model in scenarios.models().items()}
    markets: dict[str, Any] = {}
    for word in chain.from_iterable([w] if os.path.isfile(w) else split([w]) for w in words):
        if os.path.isfile(word):
            markets[word] = word
        elif model := models.get(word.casefold()):
            markets[model.name] = model
        elif word in scenarios.names():
            markets[word] = scenarios.load(word)
        else:
            hint = suggestion(word, [*scenarios.models(), *scenarios.names()]) or "."
            raise InputError(
                f"{quoted(word, 200)} is not a file, a model or a bundled scenario{hint} "
                f"The models are {', '.join(scenarios.models())}."
            )
    return markets


def axes_of(
    texts: dict[str, str], sizes: list[str], markets: dict[str, Any]
) -> list[dict[str, list[Any]]]:
    """The grid of `mechanisms.sweep`, with each value checked against the models that take it."""
    if sizes and (clash := sorted(texts.keys() & {"items", "bids", "bidders"})):
        raise InputError(f"give this or {flag(clash[0])}, not both", "--size")
    models = [market for market in markets.values() if isinstance(market, Model)]
    parts = [_pair(size) | texts for size in sizes] or [texts]
    return [{name: _values(name, text, models) for name, text in part.items()} for part in parts]


def options_of(texts: list[str]) -> dict[str, list[Any]]:
    """The values of each `--option`, which are joined with commas unless the whole is JSON.

    >>> options_of(["pricing=vcg,core", "increment=0.1", "increment=[0.2]", 'price={"a":1,"b":2}'])
    {'pricing': ['vcg', 'core'], 'increment': [0.1, 0.2], 'price': [{'a': 1, 'b': 2}]}
    """
    options: dict[str, list[Any]] = {}
    for text in texts:
        name, value = named_value(text)
        if value == text.partition("=")[2]:
            value = [named_value(f"{name}={part}")[1] for part in _parts(value, "--option")]
        options.setdefault(name, []).extend(value if isinstance(value, list) else [value])
    return options


def seeds_of(text: str) -> int | Iterable[int]:
    """A count of seeds, or the seeds in a list of numbers and ranges.

    >>> seeds_of("3"), list(seeds_of("1-3,9"))
    (3, [1, 2, 3, 9])
    """
    if re.fullmatch(r"\d{1,18}", text.strip()):
        return int(text)
    spans = []
    for part in split([text]):
        found = re.fullmatch(r"(\d{1,18})(?:-(\d{1,18}))?", part)
        if not found or not (span := range(int(found[1]), int(found[2] or found[1]) + 1)):
            cause = f"must be a count such as 5, or seeds such as 1-5,9, but is {quoted(text)}"
            raise InputError(cause, "--seeds")
        spans.append(span)
    return chain.from_iterable(spans)


def _parts(text: str, option: str) -> list[str]:
    parts = split([text]) or [text]
    if any(re.fullmatch("0\\d+", part) for part in parts):
        cause = f"commas separate values, so write {quoted(text)} without them in a number"
        raise InputError(cause, option)
    return parts


def _pair(size: str) -> dict[str, str]:
    if not (found := re.fullmatch(r"(\d+)[xX×](\d+)", size)):
        raise InputError(f"must be items and bids, such as 30x150, but is {quoted(size)}", "--size")
    return {"items": found[1], "bids": found[2]}


def _values(name: str, text: str, models: list[Model]) -> list[Any]:
    takers = [(m.name, p) for m in models for p in (*m.parameters, SUPPLY) if p.name == name]
    if not (takers := [("", CAP)] if name == CAP.name else takers):
        raise InputError("none of the markets is a model that takes this option", flag(name))
    parts = _parts(text, flag(name))
    for model, parameter in takers:
        try:
            values = [parameter.checked(part) for part in parts]
        except InputError as error:
            raise naming_options(error.within(model)) from None
    return values

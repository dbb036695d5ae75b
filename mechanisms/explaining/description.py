"""A mechanism's tags in words."""

from collections.abc import Iterator

from auction.base.text import number, series
from mechanisms.common.features import FEATURES
from mechanisms.common.mechanism import Mechanism

_CLAIMS = {
    "dominant-strategy": "It is truthful, if all of these hold:",
    "in-expectation": "It is truthful in expectation, if all of these hold:",
    "no": "It is not truthful.",
    None: "It makes no claim to be truthful.",
}


def description(mechanism: Mechanism) -> Iterator[str]:
    """Lines on how a mechanism works, what it supports, and what it promises."""
    yield from filter(None, [mechanism.summary, " ".join(mechanism.how_it_sells or ())])
    supported = [name for name, row in FEATURES.items() if name in getattr(mechanism, row.tag)]
    if supported:
        yield f"It can {_abilities(supported, 'and')}."
    if refused := [name for name in FEATURES if name not in supported]:
        yield f"It cannot {_abilities(refused, 'or')}."
    if mechanism.options:
        yield f"Its options are: {', '.join(mechanism.options)}."
    yield _ratio(mechanism.ratio)
    if mechanism.barred:
        yield "It may bar the first bidders in its random order from winning."
    yield _CLAIMS[mechanism.truthful]
    yield from (f"- {condition}" for condition in mechanism.all_conditions)
    if mechanism.is_truthful and mechanism.untruthful_with:
        yield f"- It is not asked to {_abilities(list(mechanism.untruthful_with), 'or')}."


def _abilities(names: list[str], word: str) -> str:
    return series((FEATURES[name].ability for name in names), word)


def _ratio(ratio: float | str | None) -> str:
    if ratio is None:
        return "There is no proven worst-case ratio for its welfare."
    if ratio == 1:
        return "It finds the best allocation for the bids."
    words = ratio if isinstance(ratio, str) else number(ratio)
    return f"The best welfare is at most its welfare times {words}."

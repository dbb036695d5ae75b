"""Hold the rules that an outcome ran with against those that the bids' file states."""

from typing import Any, NamedTuple

from auction import Auction, InputError, Outcome, Rules
from auction.base.text import listed, quoted
from mechanisms.verifying.record import amount


class Settled(NamedTuple):
    """The `market` under the rules to check by, and the `conflicts` between the two.

    `adopted` has words for each rule that only the outcome states, by its name.
    """

    market: Auction
    conflicts: list[str]
    adopted: dict[str, str]


def settled_rules(market: Auction, outcome: Outcome) -> Settled:
    """The file's rules, and any others of the outcome's on which the file is silent.

    Bids with no side are a sale, unless their file is of a format that need not say.
    """
    if (ran := outcome.rules) is None:
        return Settled(market, [], {})
    stated, used = _in_force(market.rules), _in_force(ran)
    if not used.get("reserve_prices"):
        used.pop("reserve_prices", None)
    conflicts = []
    if market.rules.side != ran.side and not (market.side_assumed and ran.side == "buy"):
        conflicts.append(_OTHER_SIDE[market.rules.side])
        stated.pop("side", used.pop("side", None))
    conflicts += [
        f"the bids file announces {_shown(name, market.rules)}, but the outcome "
        f"was run with {_shown(name, ran) if name in used else 'none'}"
        for name, value in stated.items()
        if not _same(used.get(name, {}), value)
    ]
    adopted = {}
    for name in sorted(used.keys() - stated.keys(), key=lambda name: (name != "side", name)):
        try:
            market = market.with_rules(**{name: used[name]})
            adopted[name] = _shown(name, ran)
        except InputError as error:
            conflicts.append(f"the outcome's {name} do not suit these bids: {error}")
    return Settled(market, conflicts, adopted)


_OTHER_SIDE = {
    "sell": "these are the bids of a sale, but the outcome was run as a tender; if a tender was "
    "announced, read the bids with --side buy",
    "buy": "the bids file announces side = buy, but the outcome was run as a sale",
}


def _in_force(rules: Rules) -> dict[str, Any]:
    """The rules with their positive reserves alone, since in a sale 0 is the same as none."""
    data = rules.to_dict()
    if (reserves := data.get("reserve_prices")) is None or rules.side == "buy":
        return data
    return data | {"reserve_prices": {item: price for item, price in reserves.items() if price}}


def _same(first: Any, second: Any) -> bool:
    """The order of constraints changes no award."""
    if isinstance(first, list) and isinstance(second, list):
        return all(c in second for c in first) and all(
            first.count(c) == second.count(c) for c in second
        )
    return bool(first == second)


def _shown(name: str, rules: Rules) -> str:
    if name == "constraints":
        return f"constraints ({listed(quoted(str(each), 200) for each in rules.constraints)})"
    if (value := _in_force(rules)[name]) == {}:
        return "that there is no reserve"
    if isinstance(value, dict):
        return f"{name} ({listed(f'{quoted(item)} {amount(n)}' for item, n in value.items())})"
    return f"{name} = {str(value).lower()}"

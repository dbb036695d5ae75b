"""Whether a constraint kept a bidder out or held it back, found by solving without it."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from auction import Auction, AuctionError, Outcome
from auction.base.frozen import FrozenDict
from auction.base.text import quoted, series
from auction.model.bundles import size_of
from auction.model.constraints.constraint import Constraint
from auction.winner_determination.awards import best_award
from auction.workers.work import Work
from mechanisms.common.fewer_rules import unconstrained, without_each
from mechanisms.common.mechanism import Mechanism

_SECONDS = 10.0
"""For all the searches together, since an explanation is not worth a long wait."""
_LONGEST_NAME = 300


class _Awards(NamedTuple):
    """Each winner's units without each constraint, and without all. None if time ran out."""

    without: list[tuple[Constraint, Mapping[str, int] | None]]
    free: Mapping[str, int] | None


def kept_out(
    mechanism: Mechanism | None, market: Auction, outcome: Outcome, bidder: str, private: bool
) -> Iterator[str]:
    """The rules without which a bidder would win, or win more units.

    The `private` sentences speak to the bidder, and name no rival.
    """
    rules = market.rules
    proven = mechanism and mechanism.exact and not outcome.reasons.get("gap")
    if not (proven and rules.all_constraints) or bidder in list(outcome.reasons.get("tied", ())):
        return
    won, awards = outcome.winners.get(bidder), _awards(market)
    held, who = sum(won.bundle.values()) if won else 0, "you" if private else "it"
    effect = f"held {who} back" if won else f"kept {who} out"
    result = f"{who} would have won{' more units' * bool(won)}"
    blamed = [rule for rule, units in awards.without if units and units.get(bidder, 0) > held]
    unknown = awards.free is None or any(units is None for _, units in awards.without)
    names = [_discreet(market, rule, bidder) if private else rule.name for rule in blamed]
    named = series(quoted(name, _LONGEST_NAME) for name in names)
    if len(blamed) == 1:
        yield f"The rule {named} {effect}: without that rule, {result}."
    elif blamed:
        yield f"The rules {named} {effect}: without any one of them, {result}."
    elif unknown:
        yield f"There was not enough time to work out whether a rule {effect}."
    elif awards.free and awards.free.get(bidder, 0) > held:
        yield f"No single rule {effect}, but with none of the constraints {result}."
    elif not won and rules.constraints:
        yield f"No constraint {effect}: {who} would not have won without them either."


@lru_cache(maxsize=2)
def _awards(market: Auction) -> _Awards:
    work = Work(time_limit=_SECONDS, workers=1)

    def units(fewer: Auction) -> Mapping[str, int] | None:
        with suppress(AuctionError), work.under_way():
            winners = best_award(fewer, work).winners
            return {market.bidders[won.owner]: size_of(won.bundle) for won in winners}
        return None

    without = [(rule, units(rest)) for rule, rest in without_each(market)]
    return _Awards(without, units(unconstrained(market)) if without[1:] else without[0][1])


def _discreet(market: Auction, rule: Constraint, bidder: str) -> str:
    """A rule's own name, unless that could name a rival. Its sentence then has stand-ins."""
    rivals = (name for name in market.bidders if name != bidder)
    own, covered = rule.fields.get("name", ""), rule.fields.get("bidders", ())
    if own and not any(_hints_at(own, name) for name in rivals):
        return str(own)
    if {*covered} <= {bidder}:
        return str(rule)
    first = bidder if bidder in covered else f"another {rule.noun}"
    stand_ins = (first, "others") if len({*covered}) > 1 else (first,)
    text = str(replace(rule, fields=FrozenDict({**rule.fields, "bidders": stand_ins})))
    return text if text.startswith(bidder) else text[0].upper() + text[1:]


def _hints_at(text: str, name: str) -> bool:
    """Whether a text holds a name, or any word of it."""
    text, name = text.casefold(), name.casefold()
    shared = set(re.findall(r"\w+", text)) & set(re.findall(r"\w+", name))
    return bool(shared) or (len(name) > 2 and name in text)

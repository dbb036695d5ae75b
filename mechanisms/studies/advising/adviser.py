"""Advice on what to announce."""

import math
import numbers
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from auction import Auction, InputError, Rules, TimeLimitError
from auction.base.arrays import Ints
from auction.base.text import listed, quoted
from auction.model.constraints.constraint import Constraint
from auction.workers.work import Progress, Work
from mechanisms.common.facts import Facts
from mechanisms.registry import checked_market, checked_seed, get, registered
from mechanisms.studies.advising.advice import Advice
from mechanisms.studies.advising.announcing import announcement, barring, command
from mechanisms.studies.advising.choice import (
    AdvisedMechanism,
    chosen,
    recommendation,
    suits_bidders,
)
from mechanisms.studies.advising.facts import BidLanguage, facts_of, language_of
from mechanisms.studies.advising.measuring import OUT_OF_TIME, measure
from mechanisms.studies.advising.pay_as_bid import break_even
from mechanisms.studies.advising.pricing import with_prices_elsewhere
from mechanisms.studies.advising.resampling import Resampler
from mechanisms.studies.advising.reserves import FEWEST_BIDDERS, FEWEST_MARKETS, suggest

MOST_RESAMPLED = 100_000
"""The most bidders to which a smaller past is stretched."""

_SECONDS = 60.0
_MEASURING = 0.6
"""The share of the time that the mechanisms may take. The rest is for reserve prices."""
_MOST_SAMPLES = 100_000
_USUAL_SAMPLES, _SMALL_SAMPLES, _SMALL_BIDDERS = 30, 200, 600
"""A small market is quick and noisy, so more are drawn: until they hold so many bidders in all."""
_BREAK_EVEN = 0.2
"""The most of the time that one run on all the past offers may take."""


def advise(
    past: Auction | None = None,
    *,
    items: int | None = None,
    bidders: int | None = None,
    supply: int | None = None,
    alternatives: bool | None = None,
    side: Literal["sell", "buy"] | None = None,
    lots: bool | None = None,
    unit_prices: bool | None = None,
    max_winners: int | None = None,
    max_bundle_size: int | None = None,
    money: bool = True,
    samples: int | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
    executor: Any = None,
    workers: int | None = None,
) -> Advice:
    """Recommend a mechanism that can run such a market and is truthful there, and its rules.

    Give either the facts of the market or past bids. From past bids it also measures the mechanisms
    and suggests reserve prices. Never give the live bids: bidders could then steer the advice, and
    lying would pay.

    Parameters
    ----------
    past : Auction, optional
        Past bids, which hold all the facts but `bidders`, `alternatives` and `money`.
    items : int, optional
        The number of items.
    bidders : int, optional
        About how many bidders will come.
    supply : int, optional
        The units of each item, or of the scarcest, by default 1.
    alternatives : bool, optional
        Whether a bidder may have a second choice, as it may by default.
    side : {"sell", "buy"}, optional
        Whether it is a sale, as by default, or a tender.
    lots : bool, optional
        Whether each bid is for one item and stands alone.
    unit_prices : bool, optional
        Whether a bid may be filled in part.
    max_winners : int, optional
        The limit on winners.
    max_bundle_size : int, optional
        The most units that one bidder may win.
    money : bool
        Whether winners can be made to pay real money.
    samples : int, optional
        The number of markets to draw from the past bids.
    seed : int, optional
        It fixes the figures, unless the time limit cuts them short.
    time_limit : float, optional
        The seconds after which it reports what it has, by default 60.
    progress : callable, optional
        Called as `progress(stage, done, total)` during long work.
    executor : Executor or distributed.Client, optional
        Where to run the work that can be spread.
    workers : int, optional
        The most local cores to use, where there is no executor. By default all are used.

    Returns
    -------
    Advice
        The mechanism, its rules, the reasons and any measurements.

    Examples
    --------
    >>> advise(items=200, bidders=1500)
    <Advice: batch-vcg for selling 200 items to about 1,500 bidders>
    """
    market: dict[str, Any] = {"items": items, "supply": supply, "side": side, "lots": lots}
    market |= {"unit_prices": unit_prices, "max_winners": max_winners}
    market |= {"max_bundle_size": max_bundle_size}
    if past is not None:
        if given := [name for name, fact in market.items() if fact is not None]:
            raise InputError("comes from the past bids, so leave it out", given[0])
        work = Work(progress, _SECONDS if time_limit is None else time_limit, executor, workers)
        facts = facts_of(_usable(past), bidders, alternatives, money)
        return _from_bids(past, facts, samples, checked_seed(seed), work)
    if items is None or bidders is None:
        raise InputError("give the number of items and about how many bidders, or else past bids")
    market |= {"bidders": bidders, "alternatives": alternatives, "money": money}
    facts = Facts(**{name: fact for name, fact in market.items() if fact is not None})
    rules = Rules(
        side=facts.side, max_winners=facts.max_winners, max_bundle_size=facts.max_bundle_size
    )
    choice = chosen(facts, Auction({"item": facts.supply}, {}, rules))
    return _advice(
        facts, choice, rules, "or" if facts.lots else "xor", np.full(facts.items, facts.supply)
    )


def _advice(
    facts: Facts, choice: AdvisedMechanism, rules: Rules, language: BidLanguage, supplies: Ints
) -> Advice:
    terms = choice.mechanism, facts, rules, language
    why, told = [*choice.why], [*announcement(*terms)]
    if barred := barring(choice.mechanism, facts.bidders, supplies):
        why.append(barred)
        told.append("The first few bidders in that order cannot win.")
    if _cap_may_help(facts, choice.mechanism):
        why.append(
            "If bundles are small beside the supplies, give a cap on their size "
            "(--max-bundle-size). Most of the welfare can then be proven."
        )
    conditions = get(choice.mechanism).all_conditions
    return Advice(
        facts,
        choice.mechanism,
        rules,
        tuple(why),
        tuple(told),
        command(*terms),
        conditions=conditions,
    )


def _cap_may_help(facts: Facts, mechanism: str) -> bool:
    """Whether a cap of 2, where none is known, would lead to a proven share and away from none."""
    if facts.max_bundle_size or get(mechanism).ratio is not None:
        return False
    offers = (recommendation(each, replace(facts, max_bundle_size=2)) for each in registered())
    return any(found and found.proven for found in offers)


def _usable(past: Auction) -> Auction:
    if len(checked_market(past).bidders) < 2 or not len(past.schedules.lines.bundle_items):
        raise InputError(
            "there is too little to resample: it takes bids, and at least two bidders. "
            "Give the number of items and bidders instead"
        )
    return past


def _from_bids(past: Auction, facts: Facts, samples: int | None, seed: int, work: Work) -> Advice:
    known = len(past.bidders)
    if facts.bidders > (most := max(known, MOST_RESAMPLED)):
        raise InputError(f"must be at most {most:,} to resample these bids", "bidders")
    draw = Resampler.up_to(np.arange(known), facts.bidders, repeats=facts.bidders > known)
    samples = _sample_count(samples, draw)
    priced = with_prices_elsewhere(past) if facts.side == "buy" else past
    rules = replace(past.rules, constraints=[c for c in past.rules.constraints if not c.untruthful])
    even = None
    if facts.side == "buy":
        quick = Work(work.progress, _BREAK_EVEN * (work.time_limit or 0), workers=1)
        even = break_even(priced.with_rules(constraints=rules.constraints), quick)
    priced = priced.with_rules(constraints=[*filter(_can_be_resampled, rules.constraints)])
    first = Work(work.progress, _MEASURING * (work.time_limit or 0), work.executor, work.workers)
    rows, choice = measure(priced, facts, draw, samples, seed, first)
    reserves = None
    if known >= FEWEST_BIDDERS and facts.money:
        pace = next((row.seconds for row in rows if row.mechanism == choice.mechanism), None)
        seconds = pace.mean if pace else math.inf
        reserves = suggest(priced, choice.mechanism, draw, samples, seed, work, seconds)
        # A stand-in of 0, for an item that no one offered, would announce that it is free.
        prices = {i: p for i, p in reserves.prices.items() if p or i in rules.reserve_prices}
        reserves = replace(reserves, prices=prices)
        if reserves.gain_shown:
            rules = replace(rules, reserve_prices=reserves.prices)
    notes = [*_notes(past, facts, draw)]
    short = any(row.error == OUT_OF_TIME or 0 < row.markets < samples for row in rows)
    if short:
        notes.append(f"The time limit left some rows under {samples:,} runs, on fewer markets.")
    for name in (row.mechanism for row in rows):
        if not suits_bidders(get(name), facts):
            notes.append(f"{name} is truthful only if no bidder has a second choice, bid or unbid.")
        if name != choice.mechanism and (barred := barring(name, facts.bidders, past.supplies)):
            notes.append(barred)
    return replace(
        _advice(facts, choice, rules, language_of(past), past.supplies),
        supplies=dict(zip(past.items, past.supplies.tolist(), strict=True)),
        measured=rows,
        market_size=draw.size,
        notes=tuple(notes),
        reserves=reserves,
        seed=seed,
        break_even=even,
        timed_out=short or _is_over(work),
    )


def _can_be_resampled(constraint: Constraint) -> bool:
    """A market of other bidders has none of the names, and may have too few to meet a floor."""
    return not (constraint.has_floor or "bidders" in constraint.fields)


def _is_over(work: Work) -> bool:
    try:
        work.seconds_left()
    except TimeLimitError:
        return True
    return False


def _sample_count(samples: int | None, draw: Resampler) -> int:
    if samples is None:
        drawn = min(_SMALL_BIDDERS, 10 * len(draw.pool))
        return min(_SMALL_SAMPLES, max(_USUAL_SAMPLES, drawn // draw.size))
    if not isinstance(samples, numbers.Integral) or not FEWEST_MARKETS <= samples <= _MOST_SAMPLES:
        span = f"from {FEWEST_MARKETS} to {_MOST_SAMPLES:,}"
        raise InputError(f"must be a whole number {span}, but is {quoted(samples)}", "samples")
    return int(samples)


def _notes(past: Auction, facts: Facts, draw: Resampler) -> Iterator[str]:
    yield "Each figure is a mean with its 95% interval, if past bids were true values."
    known = len(draw.pool)
    if draw.repeats:
        yield (
            f"The past has only {known:,} bidders, so each market repeats some. A bidder's twin is "
            "its keenest rival, so these prices are better for you than you should expect."
        )
    elif draw.size < facts.bidders:
        yield (
            f"Each market omits some of the {known:,} past bidders and repeats none, so a full "
            "one has a little more competition, and takes longer."
        )
    for each in past.rules.constraints:
        if each.untruthful:
            yield f"This advice leaves out the rule {quoted(each.name, 200)}. {each.untruthful}"
        elif not _can_be_resampled(each):
            yield (
                f"The resampled markets go without the rule {quoted(each.name, 200)}, since it "
                "names bidders or sets a floor."
            )
    unpriced = [item for item in past.items if item not in past.rules.reserve_prices]
    if facts.side == "buy" and unpriced:
        yield (
            f"No price elsewhere is given for {listed(map(quoted, unpriced))}, so the dearest past "
            "offer stands in. Give the true ones as reserve prices for better figures."
        )

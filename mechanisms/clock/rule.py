"""The combinatorial clock auction, with a proxy that bids straightforwardly for each bidder."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from auction import Auction, Guarantee, Outcome, Table, TimeLimitError
from auction.base.text import counted
from auction.model.eligible import eligible_bids
from auction.model.reasons import frozen
from auction.workers.work import Work
from mechanisms.clock.rounds import Rounds, run_rounds
from mechanisms.clock.sealed import SealedBid, all_bids, sealed_market
from mechanisms.clock.terms import PRICINGS, ClockOptions, PerItem
from mechanisms.clock.whole_values import WholeProxies
from mechanisms.common.settle import set_aside_table, settle_unions
from mechanisms.common.stand_ins import by_name, unexpanded_notes
from mechanisms.core.rule import core
from mechanisms.pay_as_bid.rule import pay_as_bid
from mechanisms.vcg.rule import vcg

_NOTE = "The bids are taken as values, from which a proxy bids. Only bundles that it names can win."


def clock(
    market: Auction,
    seed: int,
    work: Work | None = None,
    *,
    start_price: PerItem = 0,
    first_step: PerItem | None = None,
    increment: float = 0.1,
    supplementary: int = 10,
    pricing: str = "core",
    nearest: str = "vcg",
    max_rounds: int = 1000,
) -> Outcome:
    """The auction that sells spectrum. Not truthful, and with no bound on the welfare lost.

    Each round, each bidder names its most profitable bundle, which becomes a bid at the clock's
    prices. An over-demanded item rises by the share `increment`, or from 0 to `first_step`, until
    none is or `max_rounds` have passed. Each bidder then bids its value for its `supplementary`
    most profitable bundles, and the mechanism `pricing` runs on all those bids.

    >>> market = Auction(["vase"], {"ann": [("vase", 10)], "bo": [("vase", 7)]})
    >>> outcome = clock(market, 0, first_step=2, increment=1, supplementary=0)
    >>> outcome.reasons["clock_prices"], outcome.winners["ann"].payment
    (((0.0,), (2.0,), (4.0,), (8.0,)), 4.0)

    The cost is a demand query for each bidder and round, and then that of `pricing`. The design
    is Ausubel, Cramton and Milgrom's, and the details are those of mechlib.
    """
    work = work or Work()
    terms = ClockOptions(
        start_price, first_step, increment, supplementary, pricing, nearest, max_rounds
    )
    terms = terms.checked(market)

    proxies = WholeProxies(market, work)
    rounds = run_rounds(market, proxies, terms, work)
    extra = proxies.most_profitable(rounds.prices[-1], terms.supplementary)
    bids = all_bids(rounds.prices, rounds.demands, extra)
    sealed = sealed_market(market, bids)
    outcome = _settled(market, seed, terms, rounds, bids, _priced(sealed, seed, terms, work))
    return outcome.with_fields(reasons=frozen({**outcome.reasons, "queries": proxies.queries}))


def _priced(sealed: Auction, seed: int, terms: ClockOptions, work: Work) -> Outcome:
    try:
        if terms.pricing == "core":
            return core(sealed, seed, work, nearest=terms.nearest)
        return (vcg if terms.pricing == "vcg" else pay_as_bid)(sealed, seed, work)
    except TimeLimitError:
        quicker = " or ".join(PRICINGS[PRICINGS.index(terms.pricing) + 1 :])
        raise TimeLimitError(
            f"clock ran its rounds, but {terms.pricing} found {work.out_of_time()} on the "
            f"{counted(len(sealed.values), 'bid')} made. Raise the limit, or announce fewer "
            f"supplementary bids{f' or a quicker pricing: {quicker}' * bool(quicker)}."
        ) from None


def _payments(market: Auction, bids: list[SealedBid], priced: Outcome) -> dict[int, float]:
    """What each winning bid pays. A bundle named at a price of 0 is free to take if it is left."""
    payments, left = {}, Counter(dict(enumerate(market.supplies.tolist())))
    won = {
        market.bidder_index[name]: (market.scope.bundle(entry.bundle), entry.payment)
        for name, entry in priced.winners.items()
    }
    for bundle, _ in won.values():
        left.subtract(dict(bundle))
    for place in sorted(range(len(bids)), key=lambda place: -(bids[place].round or 0)):
        owner, bundle, _, amount, _ = bids[place]
        room = len(won) != market.rules.max_winners and all(left[i] >= n for i, n in bundle)
        if not amount and owner not in won and room:
            won[owner] = bundle, 0.0
            left.subtract(dict(bundle))
        if owner in won and won[owner][0] == bundle:
            payments[place] = won[owner][1]
    return dict(sorted(payments.items()))


def _settled(
    market: Auction,
    seed: int,
    terms: ClockOptions,
    rounds: Rounds,
    bids: list[SealedBid],
    priced: Outcome,
) -> Outcome:
    payments, names = _payments(market, bids, priced), market.bidders
    rows = [
        {
            "bidder": names[bids[place].owner],
            "bundle": by_name(market, bids[place].bundle),
            "value": float(bids[place].value),
            "payment": payment,
        }
        for place, payment in payments.items()
    ]
    notes, warnings = _about_bids(market)
    if (rounds.excess[-1] > 0).any():
        limit = counted(terms.max_rounds, "round")
        warnings += (f"The clock stopped at its limit of {limit}, with demand above supply.",)
    reasons = {
        "items": market.items,
        "clock_prices": [prices.tolist() for prices in rounds.prices],
        "excess_demand": [excess.tolist() for excess in rounds.excess],
        "demands": Table(
            round=[each.round for each in rounds.demands],
            bidder=[names[each.owner] for each in rounds.demands],
            bundle=[by_name(market, each.bundle) for each in rounds.demands],
        ),
        "bids": Table(
            bidder=[names[bid.owner] for bid in bids],
            bundle=[by_name(market, bid.bundle) for bid in bids],
            amount=[float(bid.amount) for bid in bids],
            round=[bid.round for bid in bids],
            won=[place in payments for place in range(len(bids))],
        ),
        "winning_bids_total": float(sum(bids[place].amount for place in payments)),
        **{k: priced.reasons[k] for k in ("bidders", "blocking_coalitions") if k in priced.reasons},
        **notes,
    }
    guarantee, options = Guarantee("no", None, (_NOTE,)), terms._asdict()
    return settle_unions(
        "clock", market, seed, rows, guarantee, reasons=reasons, options=options, warnings=warnings
    )


def _about_bids(market: Auction) -> tuple[Mapping[str, Any], tuple[str, ...]]:
    """The reasons and the warnings about bids that can never win."""
    if not market.schedules.all_xor:
        return unexpanded_notes(market)
    eligible = eligible_bids(market)
    return {"set_aside": set_aside_table(eligible)}, eligible.warnings[len(market.warnings) :]

"""True utility under honest and dishonest bids, for those who want to try a lie by hand."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from auction import Auction, InputError, Outcome, Table
from auction.base.limits import MAX_UNITS
from auction.workers.work import Progress, Work
from mechanisms.auditing.agent import Agent, MarketValues
from mechanisms.auditing.bid_lists import XOR, TrueValues, like, share_of, top_value
from mechanisms.auditing.plan import check_bidder
from mechanisms.auditing.seeds import same_lottery
from mechanisms.auditing.unannounced import CAP, ITEMS, implied_rules, with_announced
from mechanisms.common.mechanism import Function, Mechanism
from mechanisms.common.outcome_check import InvalidOutcomeError
from mechanisms.registry import checked_market, checked_seed, execute, get, run


def announced(
    market: Auction, mechanism: str | Function | Mechanism | None = None, **options: Any
) -> Auction:
    """The market with its bundle cap and multi-unit rule fixed, from its bids where not given.

    A lie that is told on the result cannot move those rules.

    Parameters
    ----------
    market : Auction
        The auction, in which some rules may be unannounced.
    mechanism : str, callable or Mechanism
        If given, only the rules that this mechanism reads off the bids are fixed. That matters
        because announcing a rule can change a mechanism, as a cap changes greedy's ranking.
    **options
        The mechanism's own options.

    Returns
    -------
    Auction
        An `Auction` with the same bids, and with those rules announced.

    Examples
    --------
    >>> market = Auction(["a", "b"], {"ann": [(["a", "b"], 10)]})
    >>> [announced(market, name).rules.max_bundle_size for name in (None, "lavi-swamy", "greedy")]
    [2, 2, None]
    """
    rules = implied_rules(checked_market(market))
    rules.pop(ITEMS, None)
    if mechanism is not None and rules:
        honest = run(market, mechanism, 0, **options)

        def keeps(rule: str, value: Any) -> bool:
            try:
                other = run(with_announced(market, {rule: value}), mechanism, 0, **options)
            except InvalidOutcomeError:  # a mechanism that breaks a rule does not read it
                return True
            return same_lottery(honest, other)

        rules = {
            rule: value
            for rule, value in rules.items()
            if keeps(rule, value)
            and not keeps(rule, min(value + 1, MAX_UNITS) if rule == CAP else not value)
        }
    fixed = market.with_rules(**rules)
    # Bid languages are kept, unless they would expand to other bids under these rules.
    return fixed if fixed == (same_bids := with_announced(market, rules)) else same_bids


def utility(market: Auction, outcome: Outcome, bidder: str) -> float:
    """A bidder's exact expected utility from an outcome, with its bids in `market` as the truth.

    Parameters
    ----------
    market : Auction
        The auction that holds the bidder's true values, or a supplier's true costs.
    outcome : Outcome
        The outcome of a run on those bids, or on bids in which someone lied.
    bidder : str
        The name of the bidder.

    Returns
    -------
    float
        The value of what the bidder wins less what it pays, averaged over the lottery. For a
        supplier it is the pay less the cost of its cheapest offers that cover what it won, and
        minus infinity if none do.

    Examples
    --------
    >>> from mechanisms import run
    >>> market = Auction(["vase"], {"ann": [("vase", 10)], "bo": [("vase", 7)]})
    >>> utility(market, run(market.with_bids("bo", [("vase", 12)]), "vcg"), "bo")
    -3.0
    """
    check_bidder(checked_market(market), bidder)
    return true_values(market, outcome, bidder).utility(share_of(market, outcome, {bidder}))


def true_values(market: Auction, outcome: Outcome, bidder: str) -> TrueValues:
    """The bidder's listed values, or its whole value function if the mechanism asked that."""
    agent = Agent(market, bidder)
    sampled = outcome.reasons.get("sampled", "clock_prices" not in outcome.reasons)
    if bidder in market.value_functions and not sampled:
        return MarketValues(agent.truth, market, bidder)
    return agent.valuation(agent.truth)


def as_seen_by(market: Auction, mechanism: Mechanism) -> Auction:
    """The market with only its listed bids, unless the mechanism asks whole value functions.

    A lie is only a list. If `market.value` told a mechanism more about the truth than that, a
    bundle won honestly could be worth nothing by the list, and any lie would seem to gain.
    """
    return market if mechanism.by_proxy else market.with_value_functions({})


def utility_curve(
    market: Auction,
    mechanism: str | Function | Mechanism,
    bidder: str,
    factors: Iterable[float],
    *,
    bid: int | None = None,
    seed: int = 0,
    progress: Progress | None = None,
    time_limit: float | None = None,
    **options: Any,
) -> Table:
    """True utility as a bidder scales all its bids, or the one at position `bid`, by each factor.

    The bidder keeps to its own bid language, and each row is what `run` gives on those bids.

    Parameters
    ----------
    market : Auction
        The auction that holds the true values.
    mechanism : str, callable or Mechanism
        A registered name, a `Mechanism`, or a function `(market, seed) -> Outcome`.
    bidder : str
        The name of the bidder who lies.
    factors : iterable of float
        The numbers by which to multiply the true bids. A factor of 1 is the truth.
    bid : int, optional
        The position of the one bid to scale. It counts through `market.bids(bidder)` or, where
        those are very many, through the bids as written. By default all are scaled.
    seed : int
        The seed of every run.
    progress : callable, optional
        A function `(stage, done, total)` that is called before each run.
    time_limit : float, optional
        The seconds for all the runs, after which `TimeLimitError` is raised.
    **options
        The mechanism's own options.

    Returns
    -------
    Table
        A `Table` with a row for each factor. Its columns are `factor`, `bid` (the highest of the
        scaled bids) and `utility`.

    Examples
    --------
    >>> market = Auction(["vase"], {"ann": [("vase", 10)], "bo": [("vase", 7)]})
    >>> [row["utility"] for row in utility_curve(market, "pay-as-bid", "ann", [0.5, 0.8, 1])]
    [0.0, 2.0, 0.0]
    """
    chosen, factors = get(mechanism), list(map(float, factors))
    check_bidder(checked_market(market), bidder)
    agent, pace = Agent(market, bidder), Work(progress, time_limit)
    truth, bids, utilities = agent.valuation(agent.truth), [], []
    for top, outcome in scaled_runs(agent, chosen, factors, bid, seed, pace, options):
        bids.append(top)
        utilities.append(truth.utility(share_of(market, outcome, {bidder})))
    return Table(factor=factors, bid=bids, utility=utilities)


def scaled_runs(
    agent: Agent,
    chosen: Mechanism,
    factors: Sequence[float],
    bid: int | None,
    seed: int,
    pace: Work,
    options: dict[str, Any],
) -> Iterator[tuple[float, Outcome]]:
    """For each factor, the highest of the scaled bids, and the outcome."""
    market, bidder, bids = agent.market, agent.bidder, agent.truth
    expanded = agent.in_xor(bids)
    if bid is not None and expanded is not None:
        bids = agent.translated(expanded, XOR)
    if bid is not None and bid not in range(len(bids)):
        raise InputError(f"must be a position below {len(bids)}, but is {bid!r}", "bid")
    scaled = [bid in (None, position) for position in range(len(bids))]
    shown = [b for b, moves in zip(bids, scaled, strict=True) if moves]
    top = top_value((expanded or bids) if bid is None else tuple(shown))
    for done, factor in enumerate(factors):
        pace.step("Trying bids", done, len(factors))
        lie = [(b, v * factor if moves else v) for (b, v), moves in zip(bids, scaled, strict=True)]
        limit = chosen.time_limit if pace.time_limit is None else pace.seconds_left()
        work = Work(time_limit=limit)
        told = market.with_bids(bidder, agent.written(like(bids, tuple(lie))))
        yield top * factor, execute(chosen, told, checked_seed(seed), work, options)

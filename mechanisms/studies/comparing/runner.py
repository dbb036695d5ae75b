"""Run several mechanisms on the same bids."""

import time
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from auction import Auction, AuctionError, InputError, Outcome, SolverError, TimeLimitError
from auction.base.validation import within
from auction.lp.relaxation import solve_lp
from auction.model.eligible import Eligible, eligible_bids
from auction.workers.time_limit import within_limit
from auction.workers.work import Progress, Work
from mechanisms.common.itemising import itemised
from mechanisms.common.mechanism import Function, Mechanism
from mechanisms.registry import checked_market, checked_seed, execute, get, names
from mechanisms.studies.comparing.notes import sale_notes, tender_notes
from mechanisms.studies.comparing.result import Benchmark, Comparison
from mechanisms.studies.comparing.rows import Row
from mechanisms.studies.comparing.seeds import (
    SeedResult,
    default_seeds,
    may_vary,
    over_seeds,
    result_of,
)
from mechanisms.studies.costs import Costs, costs_of
from mechanisms.studies.shares import is_packing, is_sampled, packing_optimum, true_optimum

_EXACT_SECONDS = 8.0
_SAMPLED_SECONDS = 30.0
_OTHER_SECONDS = 60.0
_SEARCH_SECONDS = 300.0


def compare(
    market: Auction,
    mechanisms: Iterable[str | Function | Mechanism] | None = None,
    seed: int | None = None,
    *,
    seeds: int | None = None,
    strategic: bool = False,
    spread: float | None = None,
    samples: int | None = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
    executor: Any = None,
    workers: int | None = None,
) -> Comparison:
    """Run mechanisms on the same bids and seed.

    One that refuses, fails or runs out of time gets a row with its error. Compare on past or
    made-up bids. Choosing a mechanism after seeing the live ones lets bidders steer the choice, and
    then none of them is truthful.

    Parameters
    ----------
    market : Auction
        The items, rules and bids.
    mechanisms : iterable of str, callable or Mechanism, optional
        By default, all but the cautionary ones.
    seed : int, optional
        The first seed. By default a fresh one is drawn.
    seeds : int, optional
        How many seeds a mechanism runs on if the seed matters to it, by default up to 30.
    strategic : bool
        Whether each row also says what happens if bidders shade their bids.
    spread : float, optional
        With `strategic`, as for `equilibrium`.
    samples : int, optional
        With `strategic`, as for `equilibrium`.
    time_limit : float, optional
        The seconds for each mechanism. By default the optimum and the exact mechanisms get 8, the
        others 60, and each search for an equilibrium 300.
    progress : callable, optional
        Called as `progress(stage, done, total)` during long work.
    executor : Executor or distributed.Client, optional
        Where to run the work that can be spread.
    workers : int, optional
        The most local cores to use, where there is no executor. By default all are used.

    Returns
    -------
    Comparison
        A row for each mechanism.

    Examples
    --------
    >>> market = Auction(["a", "b"], {"ann": [("a", 8)], "bo": [(["a", "b"], 10)]})
    >>> compare(market, ["greedy", "vcg"])
    <Comparison with the optimum: greedy 80.0%, vcg 100.0%>
    """
    if isinstance(mechanisms, str | Mechanism) or callable(mechanisms):
        mechanisms = [mechanisms]
    chosen = [get(each) for each in (names() if mechanisms is None else mechanisms)]
    eligible = eligible_bids(market) if is_packing(checked_market(market)) else None
    seed = checked_seed(seed)
    every_seed = range(seed, seed + within(seeds, "seeds", default_seeds(market), 1, 10_000))
    if strategic:
        from mechanisms.studies.comparing.strategic import StrategicSetting

        shading = StrategicSetting.checked(market, seed, spread, samples)
    elif spread is not None or samples is not None:
        name = "samples" if spread is None else "spread"
        raise InputError("applies only to a comparison with strategic bidders", name)

    def work_for(task: str, default: float) -> Work:
        def report(stage: str, done: int, total: int) -> None:
            if progress:
                progress(f"{task}: {stage}", done, total)

        work = Work(report, default if time_limit is None else time_limit, executor, workers)
        report("Starting", 0, 0)
        return work

    if sampled := is_sampled(market):
        benchmark, timed_out = _optimum(market, work_for("optimum", _SAMPLED_SECONDS))
    elif eligible:
        benchmark, timed_out = _benchmark(eligible, work_for)
    else:
        benchmark, timed_out = _optimum(market, work_for("optimum", _EXACT_SECONDS))
    # But for a packing's reserves, the exact mechanisms open with the search that has just run out.
    hopeless = timed_out and not sampled and not (eligible and eligible.reserves.any())
    rows = []
    for each in chosen:
        if hopeless and each.exact:
            error = "not run, since it needs the optimum"
            row = Row(each.name, 0.0, error=error, timed_out=True, costs=_unknown(market))
        else:
            work = work_for(each.name, _EXACT_SECONDS if each.exact else _OTHER_SECONDS)
            row = _row(market, each, every_seed, benchmark, work)
        if strategic and row.outcome:
            work = work_for(f"{each.name}, strategic", _SEARCH_SECONDS)
            row = replace(row, strategic=shading.under(each, row.outcome, work))
        rows.append(replace(row, cautionary=each.cautionary))
    warnings = [text for row in rows if row.outcome for text in row.outcome.warnings]
    unique = tuple(dict.fromkeys([*(eligible or market).warnings, *warnings]))
    notes = (
        tender_notes(market, benchmark, rows)
        if benchmark.kind == "least cost"
        else sale_notes(market, eligible, benchmark, rows)
    )
    spread = shading.spread if strategic else None
    return Comparison(benchmark, tuple(rows), seed, tuple(notes), unique, spread, market.bidders)


def _unknown(market: Auction) -> Costs | None:
    return Costs() if market.rules.side == "buy" else None


def _optimum(market: Auction, work: Work) -> tuple[Benchmark, bool]:
    """The best that the rules allow, and whether its search timed out."""
    best = Benchmark("least cost" if market.rules.side == "buy" else "optimum", None)
    try:
        return best._replace(value=true_optimum(market, work)), False
    except AuctionError as error:  # where no offers cover the need, each row says so
        return best, isinstance(error, TimeLimitError)


def _benchmark(eligible: Eligible, work_for: Any) -> tuple[Benchmark, bool]:
    """The most welfare, in bid values, that the rules allow, and whether its search timed out."""
    try:
        best = packing_optimum(eligible, work_for("optimum", _EXACT_SECONDS))
        return Benchmark("optimum", best), False
    except SolverError as error:
        timed_out = isinstance(error, TimeLimitError)
    graph = eligible.graph.with_weights(eligible.market.values[eligible.bids])
    try:
        return Benchmark(
            "LP bound", solve_lp(graph, work_for("LP bound", _OTHER_SECONDS)).value
        ), timed_out
    except SolverError:
        return Benchmark("LP bound", None), timed_out


def _row(market: Auction, chosen: Mechanism, seeds: range, best: Benchmark, work: Work) -> Row:
    def run(seed: int) -> Outcome:
        if chosen.keeps_time:
            return execute(chosen, market, seed, work, {})
        return within_limit(lambda: execute(chosen, market, seed, work, {}), work)

    def under(seed: int) -> SeedResult:
        work.step("Running other seeds", seed - seeds[0], len(seeds))
        return result_of(market, run(seed), best.value)

    began = time.perf_counter()
    try:
        chosen.options  # noqa: B018  It imports the mechanism, which is no part of its time.
        began = time.perf_counter()
        outcome = run(seeds[0])
        seconds, first = time.perf_counter() - began, result_of(market, outcome, best.value)
        outcome = itemised(market, outcome, work)
        varied = over_seeds(first, under, seeds[1:]) if may_vary(chosen) else None
    except Exception as error:
        seconds, timed_out = time.perf_counter() - began, isinstance(error, TimeLimitError)
        kind = "" if isinstance(error, AuctionError) else f"{type(error).__name__}: "
        cause = f"{kind}{work.out_of_time() if timed_out else error}"
        refused = isinstance(error, InputError) and (
            chosen.built_in or bool(chosen.refusal(market))
        )
        return Row(chosen.name, seconds, None, None, cause, timed_out, refused, _unknown(market))
    return Row(
        chosen.name,
        seconds,
        outcome,
        first.figures["share"],
        costs=costs_of(market, outcome) if market.rules.side == "buy" else None,
        over_seeds=varied,
        utilities=(varied or first).kept,
    )

"""`auction audit`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

import auction
import mechanisms
from auction.base.text import bundle_text, counted, listed, money, number, quoted
from mechanisms.auditing.differences import Bids, language_words, written
from mechanisms.auditing.evidence import bidder_noun
from mechanisms.auditing.findings import extent
from mechanisms.registry import check_options
from ui.cli.charting import then_chart
from ui.cli.options.market import takes_market
from ui.cli.options.mechanism import MechanismName, mechanism_for
from ui.cli.options.settings import takes_settings
from ui.cli.options.work import AsJson, ChartFile, Scheduler, Workers, executor_at
from ui.cli.terminal import say, show_json, show_table, warn, working

_SHOWN = 10


@takes_market
@takes_settings
def audit(
    market: auction.Auction,
    mechanism: MechanismName = None,
    bidder: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Audit this bidder only. Can be repeated."),
    ] = None,
    budget: Annotated[
        int | None,
        typer.Option(metavar="N", help="Lies per bidder. [default: 400, fewer on a large market]"),
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Seeds the search and the runs.")] = 0,
    shills: Annotated[bool, typer.Option("--shills", help="Try bids under a false name.")] = False,
    collusion: Annotated[bool, typer.Option("--collusion", help="Try rings of bidders.")] = False,
    as_json: AsJson = False,
    save_lie: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="Save the auction with the best lie in it, to run."),
    ] = None,
    chart: ChartFile = None,
    *,
    options: dict[str, Any],
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Stop, and report what was found by then."),
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Search for a bidder who gains by lying.

    The bids in FILE count as the true values. Each bidder in turn tries other bids, while the
    other bidders stay as they are. Exit status 1 means that a lie pays, that a winner pays above
    its bid (in a tender, is paid below its offer), or that a lie leads to an impossible outcome.
    Status 3 means that time ran out before any of these was found. Gains by shills, by rings, or
    by moving a rule that FILE does not announce are reported, but do not set the exit status.

    \b
    Examples:
      auction audit spectrum --mechanism lavi-swamy
      auction audit one-painting --mechanism pay-as-bid --save-lie lie.json
      auction audit bids.csv --mechanism my_module:my_function --shills --collusion
    """
    chosen = mechanism_for(market, mechanism)
    check_options(chosen, options)
    with working() as progress, executor_at(scheduler) as executor:
        report = mechanisms.audit(
            market,
            chosen,
            seed=seed,
            budget=budget,
            bidders=bidder or None,
            shills=shills,
            collusion=collusion,
            progress=progress,
            time_limit=time_limit,
            executor=executor,
            workers=workers,
            **options,
        )
    if as_json:
        show_json(report.to_dict())
    else:
        _show(report)
    warn(market.warnings)
    if save_lie is not None and (lying := _market_to_save(report, market)):
        auction.write(lying, save_lie)
    with then_chart(report.chart, chart):
        if report.failed:
            raise typer.Exit(1)
        if not report.complete:
            raise typer.Exit(3)


def _market_to_save(
    report: "mechanisms.AuditReport", market: auction.Auction
) -> auction.Auction | None:
    """The best lie of the gravest kind that was found."""
    if report.invalid_outcomes and not report.best:
        return report.invalid_outcomes[0].market
    kinds: list[Any] = [report.lies, report.rule_lies, report.shills, report.collusions]
    for lies in kinds:
        if lies:
            return max(lies, key=lambda lie: lie.gain).apply(market)
    return None


def _show(report: "mechanisms.AuditReport") -> None:
    for finding in report.findings:
        say(finding, "bold")
    if searched := " ".join(extent(report)):
        say(searched, "" if report.findings else "bold")
    who, noun = bidder_noun(report.rules), "offer" if report.rules.side == "buy" else "bid"
    if best := report.best:
        say()
        rows = [[lie.bidder, lie.description, money(lie.gain)] for lie in report.lies[:_SHOWN]]
        show_table([who.capitalize(), "Lie", "Gain"], rows, 1)
        if len(report.lies) > _SHOWN:
            say(f"... and {counted(len(report.lies) - _SHOWN, f'more {who}')}: --json lists all.")
        say()
        seed = "" if best.seed is None else f", with seed {best.seed}"
        say(f"The best lie, as the {noun}s of {quoted(best.bidder)} in a scenario{seed}:")
        data = best.language.to_dict() if best.language else [b.to_dict() for b in best.bids]
        say(json.dumps(data, ensure_ascii=False), wrap=False)
    if report.rule_lies:
        say()
        say("Lies that move an unannounced rule:", "bold")
        for lie in report.rule_lies:
            say(lie.summary + (f" The seed is {lie.seed}." if len(report.seeds) > 1 else ""))
    invalid = [each.summary for each in report.invalid_outcomes[1:_SHOWN]]
    for paragraph in (*invalid, *_seeds(report), *_overcharges(report), *_other_values(report)):
        say()
        say(paragraph)
    for title, found in ((f"Shill {noun}s", report.shills), ("Collusion", report.collusions)):
        if found:
            say()
            say(f"{title}, which no built-in mechanism promises to resist:", "bold")
            for joint in found[:_SHOWN]:
                made: dict[str, Bids] = {**joint.bids, **joint.languages}
                bids = "; ".join(f"{quoted(n)} {noun}s {_bids(b, noun)}" for n, b in made.items())
                say(f"Gain {money(joint.gain)}: {bids}.")
    if not report.best:
        say()
        show_table(["Kind of lie", "Tried"], ([k, f"{n:,}"] for k, n in report.tried.items()), 1)
    for note in report.notes:
        say()
        say(note)


def _seeds(report: "mechanisms.AuditReport") -> list[str]:
    lines = []
    for each in report.bidders.values():
        for lie in {id(lie): lie for lie in (each.lie, each.seed_lie)}.values():
            if lie and (mean := lie.over_seeds):
                fixed = "" if lie.seed is None else f"{money(lie.gain)} under seed {lie.seed}, and "
                lines.append(
                    f"If {quoted(lie.bidder)} {lie.description}, it gains {fixed}"
                    f"{money(mean.mean)} on average over {mean.seeds} fresh seeds (99.9% interval "
                    f"{money(mean.low)} to {money(mean.high)})."
                )
    if len(report.seeds) > 1 and not lines:
        lines.append("No lie gained under any of the fixed seeds, and so none on their average.")
    return lines[:_SHOWN]


def _overcharges(report: "mechanisms.AuditReport") -> list[str]:
    fault, noun, pays, side = ("Overcharged", "bid", "pays", "above")
    if report.rules.side == "buy":
        fault, noun, pays, side = ("Underpaid", "offer", "is paid", "below")
    return [
        f"{fault}{'' if found.honest else f', on {noun}s that the audit tried'}: "
        f"{quoted(found.bidder)} {pays} {money(found.payment)} for "
        f"{bundle_text(found.bundle, 8)}, {side} its {noun} of {money(found.value)}."
        for found in sorted(report.overcharges, key=lambda found: not found.honest)[:_SHOWN]
    ]


def _other_values(report: "mechanisms.AuditReport") -> list[str]:
    if report.manipulable:
        return []
    values, had, noun = ("values", "really valued", "bid")
    if report.rules.side == "buy":
        values, had, noun = ("costs", "could really deliver", "offer")
    return [
        f"At other true {values} a lie would pay. If {quoted(lie.bidder)} {had} "
        f"{_bids(lie.true_language or lie.true_bids, noun)}, it would gain {money(lie.gain)} "
        f"when it {lie.description}."
        for lie in report.counterexamples[:1]
    ]


def _bids(bids: Bids, noun: str) -> str:
    each = [f"{bundle_text(b.bundle, 8)} at {number(b.value)}" for b in written(bids)]
    if isinstance(bids, tuple):
        return " or ".join(each) or "nothing"
    return f"{listed(each, limit=12)} (as {language_words(bids, noun)})"

"""`auction verify`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import auction
import mechanisms
from ui.cli.options.market import takes_market
from ui.cli.options.mechanism import OwnMechanisms, register_own
from ui.cli.options.work import AsJson
from ui.cli.terminal import say, show_json, warn, working


@takes_market
def verify(
    market: auction.Auction,
    outcome: Annotated[
        Path, typer.Argument(metavar="OUTCOME", help="The outcome, as saved in JSON.")
    ],
    as_json: AsJson = False,
    record: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The hall's record.json: check receipts and draw too."),
    ] = None,
    history: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The past bids that the run was given."),
    ] = None,
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Give up, with status 3, after this long."),
    ] = None,
    mechanism: OwnMechanisms = None,
    receipt: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A bidder's own receipt.json: check that it counted."),
    ] = None,
) -> None:
    """Check a saved outcome against the bids, without trusting the seller.

    It confirms that the outcome belongs to these bids, that every tick of the lottery is
    feasible, that the odds and prices are the mechanism's, and that the draw, winners and totals
    follow from the seed. Give the rules that were announced; any that you leave out are taken
    from the outcome. The exit status is 0 if it is verified, and 1 if not.

    \b
    Examples:
      auction run spectrum --output outcome.json
      auction verify spectrum outcome.json
      auction verify bids.csv outcome.json --max-bundle-size 3 --json
      auction verify bids.json outcome.json --record record.json --receipt receipt.json
    """
    register_own(mechanism)
    if record is not None and history is not None:
        raise auction.InputError("the hall uses no past bids; leave it out", "--history")
    if receipt is not None and record is None:
        raise auction.InputError("needs the hall's record too; add --record", "--receipt")
    past = None if history is None else auction.read(history)
    with working() as progress:
        work: dict[str, Any] = {"progress": progress, "time_limit": time_limit}
        if record is None:
            verification = mechanisms.verify(market, outcome, history=past, **work)
        else:
            from mechanisms import live

            verification = live.verify(market, outcome, record, receipt=receipt, **work)
    if as_json:
        show_json(verification.to_dict())
    else:
        *report, verdict = str(verification).split("\n")
        if market.rules.side == "buy":
            verdict = verdict.replace("for these bids", "for these offers")
        for line in report:
            say(line)
        say(verdict, "bold green" if verification.ok else "bold red")
    warn(market.warnings)
    if not verification.ok:
        raise typer.Exit(1)

"""`auction hall`."""

from typing import Annotated

import typer

from ui.app.server import LOOPBACK
from ui.cli.options.mechanism import OwnMechanisms, register_own
from ui.hall.server import STORE, serve


def hall(
    db: Annotated[
        str, typer.Option(metavar="PATH_OR_URL", help="A SQLite file, or a postgresql:// URL.")
    ] = STORE,
    port: Annotated[
        int | None,
        typer.Option(metavar="N", help="The port. [default: the first free one from 8501]"),
    ] = None,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Listen here. 0.0.0.0 lets phones in.")
    ] = LOOPBACK,
    url: Annotated[
        str | None,
        typer.Option("--url", metavar="URL", help="The address in bidders' links, as of a proxy."),
    ] = None,
    browser: Annotated[bool, typer.Option(help="Open the host's link in a browser.")] = True,
    revoke: Annotated[
        bool, typer.Option("--revoke", help="End every earlier host's and projector's link.")
    ] = False,
    mechanism: OwnMechanisms = None,
) -> None:
    """Hold an auction, or teach a class: people bid from their own phones.

    It prints the host's secret link. Only this computer can reach the hall unless you give
    --host. Sales, bids and links outlast a restart. Stop it with Ctrl+C.

    \b
    Examples:
      auction hall --host 0.0.0.0    (for phones on this network)
      auction hall --db postgresql://hall@localhost/hall --url https://bids.example.org
    """
    register_own(mechanism)
    serve(db, port, host=host, url=url, browser=browser, revoke=revoke)

"""`auction ui`."""

from pathlib import Path
from typing import Annotated

import typer

from ui.app import serve
from ui.app.server import LOOPBACK, TIME_LIMIT, UPLOAD_MEGABYTES
from ui.cli.options.mechanism import OwnMechanisms, register_own


def ui(
    port: Annotated[
        int | None,
        typer.Option(metavar="N", help="The port. [default: the first free one from 8501]"),
    ] = None,
    host: Annotated[
        str,
        typer.Option(metavar="ADDRESS", help="Listen here. Any other address lets others in."),
    ] = LOOPBACK,
    browser: Annotated[bool, typer.Option(help="Open the app in a browser.")] = True,
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="The most that a visitor may allow one task.")
    ] = TIME_LIMIT,
    max_upload: Annotated[
        int, typer.Option(metavar="MB", help="The largest file that a visitor may upload.")
    ] = UPLOAD_MEGABYTES,
    store: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Keep auctions here. [default: with your app data]"),
    ] = None,
    mechanism: OwnMechanisms = None,
) -> None:
    """Build, run, understand and attack an auction in the browser.

    Only this computer can reach the app unless you give --host, and no usage statistics are
    sent. Stop it with Ctrl+C.

    \b
    Examples:
      auction ui
      auction ui --port 8600 --mechanism my_rules:second_price
      auction ui --host 0.0.0.0 --time-limit 10 --max-upload 2    (for a class)
    """
    register_own(mechanism)
    serve(
        port, host=host, browser=browser, time_limit=time_limit, max_upload=max_upload, store=store
    )

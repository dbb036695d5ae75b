"""`auction backup`."""

from pathlib import Path
from typing import Annotated

import typer

from auction import InputError
from auction.base.text import printable
from ui.hall.server import STORE


def backup(
    copy: Annotated[Path, typer.Argument(metavar="COPY", help="The new file to write.")],
    db: Annotated[str, typer.Option(metavar="PATH", help="The hall's SQLite file.")] = STORE,
) -> None:
    """Copy a hall's store, even while people bid.

    The copy holds every bid that had a receipt when it was made, and opens with
    'auction hall --db COPY'. No file is ever overwritten, and a damaged store is refused. For a
    store on PostgreSQL, use pg_dump.

    \b
    Examples:
      auction backup monday.db
      auction backup copies/monday.db --db class.db
    """
    from mechanisms.live.errors import StoreError
    from mechanisms.live.store import Store

    try:
        store = Store(db, create=False, as_it_is=True)  # an earlier release may be serving it
        try:
            store.backup(copy)
        finally:
            store.engine.dispose()
    except StoreError as error:
        raise InputError(str(error), "store") from None
    print(printable(f"Copied {store.name} to {copy}. It holds sealed bids: keep it private."))

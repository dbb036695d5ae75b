"""`auction scenarios`."""

import scenarios as bundled
from ui.cli.options.work import AsJson
from ui.cli.terminal import say, show_json, show_table


def scenarios(as_json: AsJson = False) -> None:
    """List the bundled scenarios. Any command takes their names in place of a file."""
    markets = {name: bundled.load(name) for name in bundled.names()}
    if as_json:
        rows = markets.items()
        show_json([{"name": n, "title": m.title, "description": m.description} for n, m in rows])
        return
    show_table(["Name", "What it shows"], ([n, m.description] for n, m in markets.items()))
    say()
    say("Run one with 'auction run NAME', or copy it with 'auction convert NAME bids.json'.")

"""The constraints of the auction in hand, with those that the visitor has switched off."""

from collections.abc import Sequence
from typing import Any

from auction import Auction, Rules
from ui.app import session
from ui.app.editing import editor
from ui.app.session import Listed


def listed() -> list[Listed]:
    """The list in the order shown. A limit on winners stands first."""
    visitor = session.current()
    rows = [Listed(each.to_dict()) for each in visitor.selected.market.rules.all_constraints]
    for place, fields in sorted(visitor.switched_off.items()):
        rows.insert(place, Listed(fields, on=False))
    return rows


def sentence(market: Auction, fields: dict[str, Any]) -> str:
    """A constraint in words. One that was switched off may no longer suit a market turned sale."""
    floors = fields.get("min") or fields.get("min_share")
    return str(
        Rules(side="buy" if floors else market.rules.side, constraints=[fields]).constraints[0]
    )


def under(market: Auction, rows: Sequence[Listed]) -> Auction:
    """The market with the constraints that are on. A plain limit on winners is `max_winners`."""
    active = [row.fields for row in rows if row.on]
    most = active[0].get("max") if active else None
    if most and active[0] == {"kind": "winners", "max": most}:
        return market.with_rules(max_winners=most, constraints=active[1:])
    return market.with_rules(max_winners=None, constraints=active)


def replace_with(rows: Sequence[Listed]) -> None:
    """Make these the constraints on every page. An `InputError` leaves all as it was."""
    visitor = session.current()
    market = under(visitor.selected.market, rows)
    visitor.switched_off = {place: row.fields for place, row in enumerate(rows) if not row.on}
    editor.adopt_constraints(market)

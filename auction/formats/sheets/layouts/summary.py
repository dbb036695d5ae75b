"""What a draft says of how its sheet was read."""

from collections import Counter
from typing import Any

from auction.base.text import listed, quoted
from auction.formats.common.draft import Draft
from auction.formats.common.plan import Plan
from auction.formats.sheets.layouts.header import Header

_PLURALS = {"item": "items", "offers": "bidders"}


def accounted(header: Header, draft: Draft, plan: Plan) -> Draft:
    """The draft, with the top of its sheet, the roles in words and as keywords, and the plan."""
    draft.preview, draft.plan = header.preview(), plan
    draft.how = "; ".join(filter(None, [_roles(header), draft.how]))
    draft.reading = _as_read(header, draft)
    return draft


def _as_read(header: Header, draft: Draft) -> dict[str, Any]:
    """The layout and the roles as keywords, which then leave nothing of them to be inferred."""
    columns: dict[str, Any] = {}
    for role, places in header.found.items():
        headings = [header.heading(at) for at in places if at not in header.added]
        if headings and all(h and len(header.headed(h, "")) == 1 for h in headings):
            columns[role] = headings if len(headings) > 1 else headings[0]
    # Fixing the wide layout would make an item of any column that a later sheet adds.
    layout = draft.file_format.split()[0]
    return ({} if layout == "wide" else {"format": layout}) | {"columns": columns}


def _roles(header: Header) -> str:
    """Which column is what."""
    roles = dict(sorted(header.found.items(), key=lambda pair: pair[1]))
    roles = {role: columns for role, columns in roles.items() if columns[0] not in header.added}
    for column, role in header.shown.items():
        name = _PLURALS.get(role, role)
        roles[name] = [*roles.get(name, [])[:4], column]
    counts = Counter(_PLURALS.get(role, role) for role in header.shown.values())
    return "; ".join(
        f"{role}: {listed((_called(header, at) for at in columns), counts.get(role), 3)}"
        for role, columns in roles.items()
    )


def _called(header: Header, column: int) -> str:
    return quoted(heading, 30) if (heading := header.heading(column)) else f"column {column + 1}"

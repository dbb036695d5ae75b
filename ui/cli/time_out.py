"""The best award that was found before a time-out."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice

from auction import TimeLimitError
from auction.base.text import bundle_text, counted, money
from mechanisms.explaining.search_notes import gap_note
from mechanisms.studies.rule_costs.case import Case
from ui.cli.terminal import say, show_json, show_table

_WINNERS_SHOWN = 500


@contextmanager
def showing_best_found(as_json: bool) -> Iterator[None]:
    """Print a time-out's best award, which has no prices, and pass the error on."""
    try:
        yield
    except TimeLimitError as error:
        if (best := Case.at_time_out(error)) and as_json:
            show_json({"error": str(error), "best": best.to_dict()})
        elif best:
            _show(best)
        raise


def _show(best: Case) -> None:
    say(f"{best.name} before the time ran out. It has no prices.", "bold")
    say()
    headings = ["Supplier", "Delivers", "Cost"] if best.buying else ["Winner", "Bundle", "Bid"]
    shown = islice(best.award.items(), _WINNERS_SHOWN)
    show_table(headings, ([n, bundle_text(b, 8), money(best.bids[n])] for n, b in shown), 1)
    if (more := len(best.award) - _WINNERS_SHOWN) > 0:
        say(f"... and {counted(more, 'more winner')}: --json lists them all.")
    say()
    if best.bought_elsewhere:
        say(f"Bought elsewhere: {bundle_text(best.bought_elsewhere, 8)}.")
    total = "Total cost" if best.buying else "Welfare"
    say(f"{total} {money(best.total or 0)}. {gap_note(best.gap)}")

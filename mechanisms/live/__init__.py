"""Hold an auction: sealed bids with receipts, a draw that can be checked, and private results."""

from mechanisms.explaining.private import private_results
from mechanisms.explaining.result_pages import result_page, result_pages, write_results, zipped
from mechanisms.live import limits
from mechanisms.live.checking import verify
from mechanisms.live.errors import Refusal, StoreError
from mechanisms.live.hall import Hall
from mechanisms.live.views import (
    Attendee,
    Board,
    Link,
    Notice,
    Overview,
    Receipt,
    Sale,
    Seat,
    Status,
)

__all__ = [
    "Attendee",
    "Board",
    "Hall",
    "Link",
    "Notice",
    "Overview",
    "Receipt",
    "Refusal",
    "Sale",
    "Seat",
    "Status",
    "StoreError",
    "limits",
    "private_results",
    "result_page",
    "result_pages",
    "verify",
    "write_results",
    "zipped",
]

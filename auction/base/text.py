"""Names and numbers as they appear in messages."""

import json
import math
import re
from collections.abc import Iterable, Mapping

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    r"""Spell out control characters, so that a user's text cannot steer a terminal.

    >>> print(printable("a\x1b[2Jb"))
    a\x1b[2Jb
    """
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def quoted(text: object, limit: int = 60) -> str:
    """A user's text in quotes, cut short where it would swamp a message."""
    shown = str(text)
    return f"'{printable(shown if len(shown) <= limit else shown[:limit] + '...')}'"


def number(value: float) -> str:
    """At least six significant digits, and never fewer than two decimals' worth.

    >>> [number(x) for x in (14.0, 1 / 3, 1234567.891, 2.5e-9)]
    ['14', '0.333333', '1,234,567.89', '2.5e-09']
    """
    if value == 0:
        return "0"
    if not 1e-4 <= abs(value) < 1e15:
        return f"{value:.6g}"
    decimals = max(2, 5 - math.floor(math.log10(abs(value))))
    return f"{value:,.{decimals}f}".rstrip("0").rstrip(".")


def money(value: float) -> str:
    """An amount to the cent, with none shown for a whole one. Below 1 it keeps its digits.

    >>> [money(x) for x in (14.0, 90.6311, 6695200.5, 9.999, 0.5, 0.01234, 2.5e-9, 1e23)]
    ['14', '90.63', '6,695,200.50', '10.00', '0.50', '0.01234', '2.5e-09', '1e+23']
    """
    if not 0 < abs(value) < 1e15:
        return number(value)
    if math.isclose(value, round(value), rel_tol=1e-12) and abs(value - round(value)) < 0.005:
        return f"{round(value):,}"
    if abs(value) >= 1 or math.isclose(value, round(value, 2), rel_tol=1e-6):
        return f"{value:,.2f}"
    return number(value)


def priced(value: float, currency: str) -> str:
    """An amount in a currency, which may be empty.

    >>> priced(1200, "$"), priced(9.5, "CHF"), priced(-3, "€"), priced(3, "")
    ('$1,200', '9.50 CHF', '-€3', '3')
    """
    if currency[-1:].isalpha():
        return f"{money(value)} {currency}"
    return f"{'-' * (value < 0)}{currency}{money(abs(value))}"


def estimate(amount: float, digits: int = 4) -> str:
    """A sampled amount as money. Below 1 it keeps only the digits that mean something."""
    return money(amount if abs(amount) >= 1 else float(f"{amount:.{digits}g}"))


def counted(count: int, noun: str) -> str:
    """A count with its regular noun: "1 bid", "2,000 bids"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Iterable[str], total: int | None = None, limit: int = 5) -> str:
    """The first few names, and how many more there are of `total`."""
    names = list(names)
    more = (len(names) if total is None else total) - len(names[:limit])
    return ", ".join(names[:limit]) + (f" and {more:,} more" if more > 0 else "")


def series(names: Iterable[str], last: str = "and") -> str:
    """All the names, as in a sentence.

    >>> series(["a", "b", "c"], "or")
    'a, b or c'
    """
    names = list(names)
    return f" {last} ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def bundle_text(bundle: Mapping[str, int], limit: int | None = None) -> str:
    """A bundle as people write it, with at most `limit` items spelt out.

    >>> bundle_text({"north": 2, "south": 1})
    '2 x north + south'
    """
    parts = [item if units == 1 else f"{units} x {item}" for item, units in bundle.items()]
    if limit is not None and len(parts) > limit + 1:
        parts[limit:] = [f"{len(parts) - limit} more"]
    return " + ".join(parts) or "nothing"


def suggestion(word: str, known: Iterable[str]) -> str:
    """A "; did you mean ...?" clause for a near miss, or an empty string."""
    from difflib import get_close_matches
    from itertools import islice

    folded = {name.casefold(): name for name in islice(known, 5000)}
    close = get_close_matches(word[:100].casefold(), folded, n=1)
    return f"; did you mean {quoted(folded[close[0]])}?" if close else ""


def unknown_item(name: str, known: Iterable[str]) -> str:
    """The fault of an item that is not on sale, which may be a bundle written as in a sheet.

    >>> print(unknown_item("2 x a + b", ["a", "b"]))
    unknown item '2 x a + b'; in Python and JSON, write this bundle as {"a": 2, "b": 1}
    """
    items, bundle = dict.fromkeys(known), {}
    for part in re.split("[+,;&]", name[:1000]):
        units, item = re.split(r"(?:^(\d+)\s*[x×*]\s+)|^", part.strip(), maxsplit=1)[1:]
        bundle[item] = int(units or 1)
    hint = suggestion(name, items)
    if bundle.keys() <= items.keys() and (len(bundle) > 1 or max(bundle.values()) > 1):
        written = json.dumps(bundle if max(bundle.values()) > 1 else [*bundle], ensure_ascii=False)
        hint = f"; in Python and JSON, write this bundle as {printable(written)}"
    return f"unknown item {quoted(name)}{hint}"


def bundle_words(bundle: Mapping[str, int]) -> str:
    """A bundle short enough for a sentence."""
    return bundle_text(bundle, 5)


def percent(share: float) -> str:
    """A share to three digits, which reads 100% only where it is.

    >>> percent(1 / 6), percent(0.9999), percent(1 - 1e-12)
    ('16.7%', '99.99%', '100%')
    """
    return f"{100 * share:.{6 if share > 0.999 else 3}g}%"

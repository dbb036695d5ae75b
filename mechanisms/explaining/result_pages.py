"""Private results as pages to print or send, one for each bidder."""

import io
import os
import re
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from pathlib import Path
from typing import Any

from auction import Auction, InputError, Outcome
from auction.base.files import atomic_write
from auction.base.text import bundle_text, priced, printable
from auction.model.by_item import Labels, ids_text
from mechanisms.explaining.private import private_results

_HEAD = """<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Auction result</title>
<style>
body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff; margin: 0 }
section { max-width: 40em; margin: 0 auto; padding: 2em 1.2em; overflow-wrap: anywhere }
section + section { break-before: page }
h1 { margin: 0 } h2 { font-size: 1.1em; margin: 1.6em 0 .4em }
.about { color: #555; margin: 0 }
.headline { font-size: 1.25em; border: 2px solid; border-radius: 6px; padding: .6em .8em }
table { border-collapse: collapse; width: 100% }
th, td { text-align: left; padding: .3em 0; border-bottom: 1px solid #ccc }
th + th, td + td { text-align: right; white-space: nowrap; padding-left: 1em }
</style></head><body>
"""


def result_page(*results: Mapping[str, Any]) -> str:
    """An HTML document of private results, each of which starts a new sheet when printed.

    Parameters
    ----------
    *results : mapping
        Results from `private_results` or `Hall.result`.

    Returns
    -------
    str
        The document.
    """
    return _HEAD + "".join(map(_section, results)) + "</body></html>\n"


def result_pages(market: Auction, outcome: Outcome) -> dict[str, str]:
    """A document for each bidder, under a file name that is safe and its own.

    Parameters
    ----------
    market : Auction
        The auction, with everyone's bids.
    outcome : Outcome
        The outcome of that auction.

    Returns
    -------
    dict of str to str
        Each file's name and HTML.

    Examples
    --------
    >>> import mechanisms
    >>> market = Auction(["vase"], {"ann": [("vase", 10)], "../bo": [("vase", 7)]})
    >>> list(result_pages(market, mechanisms.run(market, "vcg")))
    ['1-ann.html', '2-bo.html']
    """
    results, width = private_results(market, outcome), len(str(len(market.bidders)))
    return {
        f"{place:0{width}}-{_stem(name)}.html": result_page(result)
        for place, (name, result) in enumerate(results.items(), 1)
    }


def zipped(files: Mapping[str, str | bytes]) -> bytes:
    """Files as one zip archive, for a download.

    Parameters
    ----------
    files : mapping of str to str or bytes
        Each file's name and content.

    Returns
    -------
    bytes
        The archive.
    """
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def write_results(market: Auction, outcome: Outcome, path: str | os.PathLike[str]) -> None:
    """Save each bidder's private result as a page.

    Parameters
    ----------
    market : Auction
        The auction, with everyone's bids.
    outcome : Outcome
        The outcome of that auction.
    path : str or path
        One `.html` file to print, or a `.zip` or a folder with a file for each bidder.
    """
    suffix = Path(path).suffix.lower()
    if suffix not in (".html", ".htm", ".zip"):
        pages = result_pages(market, outcome)
        write_folder(path, {name: page.encode() for name, page in pages.items()})
        return
    with atomic_write(path) as file:
        if suffix == ".zip":
            file.write(zipped(result_pages(market, outcome)))
        else:
            file.write(result_page(*private_results(market, outcome).values()).encode())


def write_folder(folder: str | os.PathLike[str], files: Mapping[str, bytes]) -> None:
    """Write each file atomically, into a folder that is made if need be."""
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = f"cannot be made a folder: {error.strerror or error}"
        raise InputError(cause, source=os.fspath(folder)) from None
    for name, content in files.items():
        with atomic_write(Path(folder, name)) as file:
            file.write(content)


def _stem(name: str) -> str:
    return re.sub(r"\W+", "-", name).strip("-")[:40] or "bidder"


def _text(text: str) -> str:
    return escape(printable(text))


def _section(result: Mapping[str, Any]) -> str:
    labels = Labels(result["title"], result.get("currency", ""), result.get("item_titles", {}))

    def row(bundle: Mapping[str, int], amount: float) -> tuple[str, str]:
        return bundle_text(labels.bundle(bundle)), priced(amount, labels.currency)

    about = " · ".join(filter(None, [result["title"], result["mechanism"]]))
    parts = [
        f'<p class="about">{_text(about)}</p><h1>{_text(result["bidder"])}</h1>',
        f'<p class="headline">{_text(result["headline"])}</p><h2>Why</h2>',
        *(f"<p>{_text(sentence)}</p>" for sentence in result["why"]),
    ]
    if result["won"]:
        paid = "You are paid" if result["side"] == "buy" else "You pay"
        award = row(result["bundle"], result["payment"])
        parts += ["<h2>Your award</h2>", _table(paid, [award])]
    if result.get("ids"):
        parts.append(f"<p>The ids of your winning bids: {_text(ids_text(result['ids']))}</p>")
    if result["bids"]:
        rows = [row(bid["bundle"], bid["value"]) for bid in result["bids"]]
        parts += ["<h2>Your bids</h2>", _table("Price", result.get("lines", rows))]
        parts += (f"<p>{_text(sentence)}</p>" for sentence in result.get("terms", ()))
    if result.get("receipt"):
        parts.append(f"<h2>Your receipt</h2><p><code>{_text(result['receipt'])}</code></p>")
    return "<section>\n" + "\n".join(parts) + "\n</section>\n"


def _table(heading: str, rows: Iterable[Sequence[str]]) -> str:
    cells = "".join(
        f"<tr><td>{_text(goods)}</td><td>{_text(price)}</td></tr>" for goods, price in rows
    )
    return f"<table><tr><th>Items</th><th>{heading}</th></tr>{cells}</table>"

"""What the host can download."""

from fastapi import APIRouter, Response

from mechanisms import live
from mechanisms.live.exporting import csv_file
from ui.hall import projector
from ui.hall.desk.home import link_keys
from ui.hall.display import TEMPLATES
from ui.hall.limits import Rejected
from ui.hall.visit import Host, download

router = APIRouter(prefix="/desk/rooms/{room}")


@router.get("/files/{name}")
def file(visit: Host, room: str, name: str) -> Response:
    """A file of a sale, of one market, or of a class."""
    content: bytes | str | None
    if name in ("links.csv", "links.html"):
        links = {who: visit.site.link(key) for who, key in link_keys(visit, room).items()}
        rows = [{"bidder": who, "link": link} for who, link in links.items()]
        overview = visit.hall.overview(room)
        content = (
            csv_file(rows) if name == "links.csv" else visit.site.solve(_slips, overview, links)
        )
    elif name in ("payoffs.xlsx", "payoffs.csv"):
        content = visit.site.solve(live.Hall.payoff_sheet, room, name.removeprefix("payoffs."))
    else:
        content = visit.site.solve(file_of_sale, room, name)
    if content is None:
        raise Rejected(404, "There is no such file.")
    return download(content, name)


@router.get("/charts/{name}.svg")
def chart(visit: Host, room: str, name: str) -> Response:
    """A chart of a class."""
    return projector.chart(visit.site, visit.hall.overview(room), name)


def file_of_sale(hall: live.Hall, sale: str, name: str) -> bytes | None:
    """A file of a sale that is over, or None if it has none of that name."""
    if name == "results.xlsx":
        return hall.workbook(sale)
    if name == "results.zip":
        return live.zipped(live.result_pages(hall.bids(sale), hall.outcome(sale)))
    files = hall.files(sale)
    return live.zipped(files) if name == "record.zip" else files.get(name)


def _slips(_: live.Hall, overview: live.Overview, links: dict[str, str]) -> str:
    return TEMPLATES.get_template("desk/slips.html").render(overview=overview, links=links)

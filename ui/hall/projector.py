"""The page for the wall. Its key opens nothing else, and it shows no name."""

from typing import Any

from fastapi import APIRouter, Response

from mechanisms import live
from ui.hall.limits import Rejected
from ui.hall.news import news
from ui.hall.site import Site
from ui.hall.visit import Visit, Visitor

router = APIRouter(prefix="/wall/{slot}")
_ENDED = "This projector's link has ended. Open the projector page again from the desk."


@router.get("")
def wall(visit: Visitor, slot: str) -> Response:
    """The code while people can join, the hashes as they are published, and a class's charts."""
    overview = _overview(visit, slot)
    return visit.page(
        "wall.html",
        overview=overview,
        notices=[visit.hall.notice(sale) for sale in overview.sales],
        rounds=summary(visit.site, overview)["rounds"],
        home=f"{visit.site.root}/wall/{slot}",
        news=_news(overview),
    )


@router.get("/news")
def wall_news(visit: Visitor, slot: str) -> dict[str, Any]:
    """Whether the page is still true."""
    return _news(_overview(visit, slot))


@router.get("/charts/{name}.svg")
def wall_chart(visit: Visitor, slot: str, name: str) -> Response:
    """A chart of the class."""
    return chart(visit.site, _overview(visit, slot), name)


def summary(site: Site, overview: live.Overview) -> dict[str, list[dict[str, Any]]]:
    """The settled rounds of a class, which are read again only at a new stage."""
    if overview.kind != "class":
        return {"bids": [], "rounds": []}
    name = "summary", overview.id, overview.round, overview.state
    return site.cached(name, lambda: site.hall.summary(overview.id))


def chart(site: Site, overview: live.Overview, name: str) -> Response:
    """`welfare`, `revenue`, or the bids against the values in the round of that number."""
    data = summary(site, overview)
    latest = data["rounds"][-1] if data["rounds"] else None
    drawn = (
        site.cached(("charts", overview.id, repr(latest)), lambda: site.solve(_charts, data))
        if latest
        else {}
    )
    if name not in drawn:
        raise Rejected(404, "There is no such chart.")
    return Response(drawn[name], media_type="image/svg+xml")


def _charts(_: live.Hall, data: dict[str, list[dict[str, Any]]]) -> dict[str, bytes]:
    from auction.charts import classroom, files

    rounds = data["rounds"]
    charts = {
        str(each["round"]): classroom.bids_and_values(data["bids"], each) for each in rounds[-3:]
    }
    charts["welfare"] = classroom.welfare_by_round(rounds)
    charts["revenue"] = classroom.revenue_by_round(rounds)
    return {name: files.drawn(each, "svg") for name, each in charts.items()}


def _overview(visit: Visit, slot: str) -> live.Overview:
    visit.site.rates.count(key := visit.cookies.get(f"wall_{slot}", ""))
    try:
        return visit.hall.overview(visit.hall.projected(key))
    except live.Refusal:
        raise Rejected(401, _ENDED) from None


def _news(overview: live.Overview) -> dict[str, Any]:
    return news((overview.state, overview.round, overview.code), overview)

"""The host's first page, and what the other pages of the desk share."""

from fastapi import APIRouter, Response

from auction import InputError
from mechanisms import live
from ui.hall.desk import choices
from ui.hall.display import causes
from ui.hall.visit import HOST_COOKIE, Host, Visit

router = APIRouter(prefix="/desk")


@router.get("")
def home(visit: Host) -> Response:
    """Every sale and class, and the way to a new one."""
    visit.fields["claim"] = "on"
    return visit.page("desk/home.html", rooms=visit.hall.rooms())


@router.post("/classes")
def open_class(visit: Host) -> Response:
    """Open a class."""
    title, who = visit.fields.get("title", ""), choices.bidders(visit.fields)
    try:
        opened = visit.site.forms(
            visit.fields["token"], lambda: visit.hall.open_class(title, **who)
        )
    except InputError as error:
        return visit.page(
            "desk/home.html", 422, rooms=visit.hall.rooms(), problems=[*causes(error)]
        )
    return enter(visit, opened)


def enter(visit: Visit, opened: live.Sale) -> Response:
    """Go to a new sale or class, and keep its links to hand out."""
    if not (keys := link_keys(visit, opened.id)):
        keys.update(opened.keys)
    return visit.redirect(f"/desk/rooms/{opened.id}")


def link_keys(visit: Visit, room: str) -> dict[str, str]:
    """The keys of the links that this host has made since the hall started, by name."""
    return visit.site.links.setdefault((visit.cookies[HOST_COOKIE], room), {})

"""The hall's pages, for hosts, bidders and a projector. `serve()` starts them."""

from ui.hall.server import serve

__all__ = ["serve"]

"""The hall's pages, for hosts, bidders and a projector, and its API. `serve()` starts them."""

from ui.hall.server import serve

__all__ = ["serve"]

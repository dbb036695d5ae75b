"""The ways in which the hall says no."""

from auction import AuctionError


class Refusal(AuctionError):
    """Not allowed with this key, or at this stage. The message is fit to show to whoever asked."""


class StoreError(AuctionError):
    """The database could not be read or written, so nothing was confirmed."""

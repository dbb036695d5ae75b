"""The ways in which the hall says no."""

from auction import AuctionError


class Refusal(AuctionError):
    """Not allowed with this key, or at this stage. The message is fit to show to whoever asked."""


class StoreError(AuctionError):
    """The database could not be read or written, so nothing was confirmed."""


class DamagedStoreError(StoreError):
    """The store does not hold what the hall put there."""

    def __str__(self) -> str:
        return f"The store is damaged: {self.args[0]}. Restore it from a backup."

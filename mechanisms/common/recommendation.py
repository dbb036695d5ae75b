"""What a mechanism says of itself to a seller who asks for advice."""

from collections.abc import Sequence
from typing import NamedTuple


class Recommendation(NamedTuple):
    """The `share` of the best welfare to expect, or 0 if it may not finish, and the reasons `why`.

    Of the mechanisms that support a market and are truthful there, the highest share is advised.
    A share that is `proven`, as all of the welfare is, goes before any that is only usual.
    """

    share: float
    why: Sequence[str]
    proven: bool = False

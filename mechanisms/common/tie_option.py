"""The option of the exact mechanisms that says how hard to try to settle ties."""

from mechanisms.common.option import Option

TIES = Option(
    "ties",
    "Give ties to the earlier bid",
    "Whether to settle ties by the order of the bids however long that takes.",
    "word",
    {"quickly": "if that is quick", "always": "always"},
    unset="quickly",
)

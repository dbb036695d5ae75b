"""The answers that several questions offer."""

from auction.formats.common.questions import Answer

BUY = Answer("you are buying, and the lowest costs win", {"side": "buy"})
SELL = Answer("you are selling, and the highest bids win", {"side": "sell"})
PER_UNIT = Answer("each price is for one unit", {"price_per": "unit"})
PER_BUNDLE = Answer("each price is for the whole quantity", {"price_per": "bundle"})
SEVERAL = Answer("each may win several", {"language": "or"})
ONE = Answer("each may win only one", {"language": "xor"})
WHOLE_NAMES = Answer("each cell names one lot", {"separator": ""})
NOT_QUOTING = Answer("0 means that there is no offer", {"zero": "no-bid"})
FREE = Answer("0 means free of charge", {"zero": "free"})
ONE_LOT = Answer("every row bids on the same lot", {"one_lot": True})

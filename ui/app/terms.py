"""The field's words, and the help that goes beside each."""

from typing import NamedTuple

from auction import Auction
from ui.app.markup import Html, tag


class Words(NamedTuple):
    """What one side of a market calls things. Each is a regular noun in lower case."""

    bidder: str
    bid: str
    value: str
    supply: str
    reserve: str


WORDS = {
    "sell": Words("bidder", "bid", "value", "supply", "reserve price"),
    "buy": Words("supplier", "offer", "cost", "need", "price elsewhere"),
}

HELP = {
    "bid": "The most that a bidder would pay for a bundle.",
    "bundle": "Items that a bidder wants together.",
    "bundle cap": "The most units in one bundle, announced before bidding. Lavi-Swamy divides "
    "every LP share by it.",
    "cost": "The least that a supplier would take for a bundle.",
    "draw": "The one point of the timeline that the seed picks. The bids that cover it win.",
    "expected revenue": "Revenue, averaged over every possible draw.",
    "expected welfare": "Welfare, averaged over every possible draw.",
    "gain": "The utility of the lie, less the honest utility. Lying pays if it is above zero.",
    "honest utility": "What the bidder's winnings are worth to it, less what it pays, when it bids "
    "its true values. For a lottery, the average over every draw.",
    "lp bound": "The welfare if items could be split into fractions. No allocation gives more.",
    "lp share": "How much of a bid the linear program (LP) accepts when items may be split: "
    "from 0, none of it, to 1, all of it.",
    "mechanism": "The rule that turns bids into winners and payments.",
    "need": "The units of an item that are to be bought.",
    "odds": "The chance that a bid wins in the draw.",
    "optimum": "The highest welfare of any allocation.",
    "paid to suppliers": "The sum of the payments to the winning suppliers.",
    "pays": "What a winner is charged. Losers pay nothing.",
    "price elsewhere": "What one unit costs from outside the auction: the reserve price. It "
    "limits the pay of a supplier that no one can replace.",
    "proven share": "The least share of the optimum that the mechanism gives on any such market.",
    "reserve price": "The least that the seller takes for one unit of an item.",
    "revenue": "The sum of the winners' payments.",
    "savings": "What buying everything elsewhere would cost, less the total paid.",
    "seed": "The number that fixes every random choice. Keep it secret until bidding has closed.",
    "share": "Expected welfare as a part of the optimum, or of the LP bound where the optimum "
    "was not found in time.",
    "suppliers' cost": "The sum of the winning offers.",
    "supply": "The units of an item that are for sale.",
    "total paid": "The payments to suppliers, and the price of what is bought elsewhere.",
    "truthful": "No bidder can gain by lying, if payments are real money and the rules are "
    "announced first. 'In expectation' means on average over the draw.",
    "utility": "What a bidder's winnings are truly worth to it, less what it pays. For a lottery, "
    "the average over every draw.",
    "utility of the lie": "What the bidder's winnings are truly worth to it, less what it pays, "
    "when it lies. For a lottery, the average over every draw.",
    "welfare": "The sum of the winning bids: the value that the auction creates.",
}


def words_for(market: Auction) -> Words:
    """A seller's words, or a buyer's."""
    return WORDS[market.rules.side]


def term(word: str, text: str = "") -> Html:
    """A word, or `text` in its place, with its help on hover and on focus. Others stay plain."""
    if (meaning := HELP.get(word.lower())) is None:
        return tag("span", "", text or word)
    return tag("span", "term", text or word, data_help=meaning, tabindex="0")

"""What people call a column that binds: a capacity, a reserve, a tier or a budget."""

from auction.formats.sheets.cells.headings import COUNTS, PRICES, heading_words, vocabulary

_LEAST = vocabulary("min minimum from lower mindest minimo mínima minimale ab von desde")
_MOST = vocabulary("max maximum to upto upper limit cap máximo máxima maximale bis hasta")
_UNITS = COUNTS | vocabulary("order orders unit pcs pieces weight lots items wins awards size")
_TIERS = vocabulary("tier tiers break breaks breakpoint bracket threshold slab staffel")
_MONEY = PRICES | vocabulary("spend spending value charge")
_SIGNS = {
    "budget": vocabulary("budget budgets presupuesto orçamento бюджет 预算 預算"),
    "capacity": vocabulary("capacity capacities kapazität capacité capacidad capacidade 产能 產能"),
    "from": vocabulary("moq mindestmenge mindestbestellmenge mindestabnahme 起订量 最小起订量"),
    "reserve": vocabulary("reserve floor openbid startpreis mindestpreis mindestgebot 底价 起拍价"),
    "fixed": vocabulary("fixed setup tooling mobilization mobilisation fixkosten grundgebühr"),
    "supply": vocabulary("demand needed required requirement bedarf"),
}
_STOCK = vocabulary("available availability stock supply inventory bestand")
_OPENING = vocabulary("starting start opening open base asking ceiling")
NOT_LIMITS = vocabulary(
    "date time day days week weeks month months lead id increment step score rating percent pct "
    "temperature temp age year years utilization"
)
TITLES = vocabulary(
    "title titel titre título lottitle itemtitle lotname itemname productname partname "
    "description lotdescription itemdescription"
)
_FALLBACKS = vocabulary("ceiling spot fallback")
_GENERAL = _LEAST | _MOST | _UNITS | _TIERS | _MONEY | _STOCK | _OPENING | {"total", "usd", "eur"}
LIMIT_WORDS = _GENERAL.union(*_SIGNS.values())


def likely_roles(heading: str, buying: bool = False) -> list[str]:
    """The binding roles that a heading suggests, the likeliest first.

    >>> likely_roles("break_min_kg"), likely_roles("Starting bid"), likely_roles("Max lead time")
    (['from'], ['reserve'], [])
    """
    words = set(heading_words(heading))
    money = bool(words & _MONEY) and not words & _UNITS - {"unit", "order"}
    if "capacity" not in words and words & NOT_LIMITS:
        return []
    for role, signs in _SIGNS.items():
        if words & signs and not (role == "reserve" and "floor" in words and not money):
            more = {"capacity": ["supply"], "budget": ["reserve"] * buying}
            return [role, *more.get(role, [])]
    if words & _STOCK:
        return ["capacity", "supply"] if buying else ["supply", "capacity"]
    if money:
        if words & {"spend", "spending", "credit"} and words & _MOST:
            return ["budget"]
        limit = _OPENING | (_MOST if buying else frozenset()) | _LEAST
        return ["reserve"] if words & limit else []
    if words & (_UNITS | _TIERS) or len(words) == 1:
        if words & _LEAST or (words & _TIERS and words & _OPENING):
            return ["from"]
        if words & _MOST or (words & _TIERS and "end" in words):
            return ["to", "capacity"]
    return ["from", "to"] if words & _TIERS else []


def likely_item_role(heading: str, buying: bool = False) -> str:
    """The same for a list of items, where no column can be an item or a bid.

    >>> likely_item_role("Ceiling"), likely_item_role("Spot rate"), likely_item_role("Weight")
    ('reserve', 'reserve', '')
    """
    words = set(heading_words(heading))
    if words & _FALLBACKS and words <= _FALLBACKS | _GENERAL:
        return "reserve"
    return next(iter(likely_roles(heading, buying)), "")

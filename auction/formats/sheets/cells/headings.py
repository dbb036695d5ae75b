"""What people call each column."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import product


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


def _qualified(nouns: str, qualifiers: str) -> frozenset[str]:
    """Each noun with each qualifier, before it or after."""
    pairs = product(nouns.split(), qualifiers.split())
    return frozenset(key for noun, word in pairs for key in (noun + word, word + noun))


# Each heading is in the form that `heading_key` gives. Where a role has several sets, a heading
# of an earlier set wins over one of a later set.
ONE_ITEM = _words(
    "item element lot good licence license product object slot lane course asset resource itemid "
    "itemname lotid lotno lotnumber lotname goodid productid los artikel gut objekt article lote "
    "lotto articulo kavel"
)
PACKAGE = _words(
    "bundle package combination combo basket set itemset paket bundel kombination paquet paquete "
    "pacchetto pacote pakket combinaison ensemble"
)
ROLES = {
    "bidder": (
        _words(
            "bidder bidders buyer bieter kaufer encherisseur soumissionnaire acheteur postor "
            "licitador licitante comprador offerente bieder"
        ),
        _words("bidderid bidderno biddernumber buyerid bieternr"),
        _words("biddername buyername bietername nameofbidder"),
        _words(
            "agent player participant customer client company companyname firm carrier operator "
            "airline team student user who teilnehmer kunde firma unternehmen entreprise empresa"
        ),
        _words("name nom nombre nome naam"),
    ),
    "bundle": (
        ONE_ITEM
        | PACKAGE
        | _words(
            "bundles packages items elements lots goods licences licenses products objects slots "
            "lanes courses assets resources itemids itemlist bundleitems packageitems lose guter "
            "objekte pakete articles lotes lotti articulos kavels"
        ),
        _qualified(
            "bundle package items lots goods licences licenses",
            "requested wanted desired included selected bidon contents names numbers ids listof",
        ),
    ),
    "value": (
        _words(
            "value price bid amount offer valuation bidvalue bidprice bidamount offerprice "
            "offeramount packageprice bundleprice bundlevalue totalprice totalbid maxbid maxprice "
            "wtp willingnesstopay gebot preis wert betrag angebot gebotspreis gebotsbetrag prix "
            "montant valeur offre precio valor importe oferta puja prezzo valore offerta importo "
            "preco prijs bod bedrag"
        ),
        _qualified("value price bid amount offer", "total final maximum offered bid")
        | _words("gesamtpreis gesamtgebot gebotshohe hochstgebot kaufpreis paketpreis"),
    ),
    "id": (
        _words("bidid bidno bidnr bidnumber bundleid packageid offerid gebotsnr gebotsid"),
        _words("id"),
    ),
    "quantity": (_words("quantity qty units menge anzahl quantite cantidad quantita aantal"),),
}
REMARKS = _words(
    "note notes comment comments remark remarks description memo notiz notizen bemerkung "
    "bemerkungen kommentar anmerkung anmerkungen remarque remarques commentaire nota notas "
    "comentario"
)
NOTES = REMARKS | _words(
    "date time timestamp submitted email phone contact row index no nr datum unnamed0 "
    "starttime completiontime lastmodifiedtime emailaddress zeitstempel horodateur marcatemporal"
)
SUPPLY = ROLES["quantity"][0] | _words(
    "supply supplies capacity stock available availability count copies seats unitsavailable "
    "quantityavailable availableunits availablequantity qtyavailable numberavailable "
    "numberofunits unitsforsale needed need demand required unitsneeded quantityneeded "
    "quantityrequired bedarf bestand kapazitat vorrat stuckzahl capacite capacidad"
)
RESERVE = _words(
    "reserve reserves reserveprice reserveprices minimumprice minprice minimumbid minbid floor "
    "floorprice startingprice mindestpreis mindestgebot prixdereserve preciodereserva"
)
STARTING_PRICES = RESERVE | _words(
    "startingbid openingbid startbid startprice openbid openingprice"
)
FIRST_NAME = _words("firstname givenname forename vorname prenom nombre nome voornaam")
LAST_NAME = _words(
    "lastname surname familyname nachname name nom apellido apellidos cognome achternaam"
)
TOTALS = _words("total totals sum grandtotal summe gesamt gesamtsumme somme totale totaal")
NOT_ITEMS = NOTES | TOTALS | _words("round rank budget runde rang")
_YES = ("x", "yes", "y", "true", "ja", "wahr", "oui", "vrai", "✓", "✔")
_NO = ("", "no", "n", "false", "nein", "falsch", "non", "faux", "-", "–", "—")
TICKS = dict.fromkeys(_YES, 1) | dict.fromkeys(_NO, 0)

_ESTIMATE = re.compile(
    r"(?:(?:engineer|eng\.?|architect|owner|city|county|state|agency|our|internal|cost)"
    r"(?:['\u2019]?s['\u2019]?)?[ _]+){0,2}(?:estimated?|est\.)(?:[ _](?:cost|price|total|value))?",
    re.IGNORECASE,
)
_UNIT = re.compile(r"[(\[].*|[\W_]+(in[\W_]+)?(usd|eur|euros?|gbp|chf|dollars|[$€£¥])\W*$")


def heading_key(cell: str) -> str:
    """A heading without case, accents, spacing or a unit.

    >>> heading_key(" Bid_Amount (USD) "), heading_key("Käufer"), heading_key("Bid #")
    ('bidamount', 'kaufer', 'bidno')
    """
    text = unicodedata.normalize("NFKD", cell[:80].strip()).casefold()
    text = re.sub("#$", "no", _UNIT.sub("", text))
    return "".join(filter(str.isalnum, text))


def heading_words(cell: str) -> list[str]:
    """The words of a heading, without case or accents.

    >>> heading_words("UnitPrice (€)"), heading_words("Coût_total?")
    (['unit', 'price'], ['cout', 'total'])
    """
    text = unicodedata.normalize("NFKD", re.sub("(?<=[a-z])(?=[A-Z])", " ", cell[:200]))
    return re.findall(r"[^\W_]+", re.sub("[\u0300-\u036f]", "", text).casefold())


def vocabulary(text: str) -> frozenset[str]:
    """Words in the form that `heading_words` gives."""
    return frozenset(word for part in text.split() for word in heading_words(part))


def is_estimate(name: str) -> bool:
    """Whether a name among the bidders' is that of the owner's own estimate.

    >>> is_estimate("Engineer's Estimate"), is_estimate("Estimate Builders")
    (True, False)
    """
    return bool(_ESTIMATE.fullmatch(name.strip()[:80]))


def is_total(cell: str) -> bool:
    """Whether a cell labels a total. Its first letter rules out most cells cheaply."""
    return cell[:1] in "TtSsGg " and heading_key(cell) in TOTALS


SUPPLIERS = vocabulary(
    "supplier suppliers vendor vendors contractor contractors subcontractor tenderer tenderers "
    "haulier hauler provider forwarder lieferant anbieter auftragnehmer spediteur spedition "
    "fournisseur prestataire transporteur proveedor contratista transportista fornitore "
    "fornecedor leverancier aannemer inschrijver dostawca wykonawca leverantör поставщик 供应商"
)
COSTS = vocabulary(
    "cost costs quote quotes quoted quotation kosten coût coûts devis coste costo costos custo "
    "cotización offerte koszt"
)
PRICES = COSTS | vocabulary(
    "bid price amount offer pay rate fee ask gebot preis betrag bieten einzelpreis stückpreis "
    "prix montant offre tarif precio oferta puja importe prezzo offerta importo preço valor "
    "prijs bod bedrag cena pris bud цена ставка 价格 出价 报价 価格 入札額"
)


COUNTS = ROLES["quantity"][0] | vocabulary(
    "many volume loads pallets shares tickets seats mw mwh kwh tonnes tons kg "
    "quantidade ilość количество 数量"
)
LABELS = vocabulary("id no nr number num code ref reference nummer numéro")


def headed_as(cells: Sequence[str], role: str) -> list[int]:
    """The columns under a role's best-known heading."""
    keys = list(map(heading_key, cells[:16_384]))
    matches = ([at for at, key in enumerate(keys) if key in words] for words in ROLES[role])
    return next(filter(None, matches), [])

